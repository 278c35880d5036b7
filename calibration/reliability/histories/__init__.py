"""β of a member that ages, or is known to have survived. `integral.py` leads."""
