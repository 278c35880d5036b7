"""What an experienced member of the committee would object to in a proposal. `objections.py` gathers it."""
