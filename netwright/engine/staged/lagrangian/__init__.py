"""The Lagrangian relaxation of a problem in two stages, for blocks whose LPs are too slow to solve again and again."""
