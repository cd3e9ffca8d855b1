"""Annealing over which arcs are open, with all demand routed afresh after each move."""
