"""From tests to a bias and a COV, and what the size of their sample means for φ."""
