"""A document set as a PDF, a Word file or HTML."""
