"""Exact P_f of many cases at once, by integrating along lines through their design points."""
