"""Routing and design heuristics that several algorithms share."""
