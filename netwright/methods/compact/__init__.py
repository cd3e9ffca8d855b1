"""Compact models, handed to a general MIP solver: the algorithm `mip`."""
