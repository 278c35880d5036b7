"""The pages, one a file, in the order that `shell.py` gives them.

Streamlit would take a folder called "pages" for scripts of its own, and a link to a page would open a blank one.
"""
