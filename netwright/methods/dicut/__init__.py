"""Branch and cut for node supplies, with dicut inequalities, dual ascent and Steiner reductions."""
