"""Variable loads from records of their maxima."""
