"""What one browser holds: its study, and that study's place in the store."""
