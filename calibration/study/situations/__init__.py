"""The table of design situations."""
