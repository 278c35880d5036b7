"""The pages, one a file, in the order that `shell.py` gives them."""
