"""The search for the best factors, and their rounding."""
