"""Undirected Steiner trees: reductions, bounds and local search."""
