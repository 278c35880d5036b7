"""The scatter of a structural model's responses."""
