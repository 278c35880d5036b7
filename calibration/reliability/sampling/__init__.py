"""P_f of one limit state by simulation. `auto.py` is the general method, which sets each against the others."""
