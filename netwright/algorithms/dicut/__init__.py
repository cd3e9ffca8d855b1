"""Branch-and-cut with dicut inequalities, for node supplies."""
