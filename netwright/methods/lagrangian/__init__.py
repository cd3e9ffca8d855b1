"""Lagrangian branch-and-cut for split commodities."""
