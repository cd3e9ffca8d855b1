"""Inequalities on the design, drawn from the blocks read as a network."""
