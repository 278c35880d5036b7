"""The wording of every warning. `notice.py` says what a warning is; each other file words those of one subject."""
