"""Designs from the dual and its fractional design."""
