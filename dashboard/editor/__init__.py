"""The Study page's form: a study as tables and texts, and their way back into a study."""
