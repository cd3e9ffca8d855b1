"""Stored instances and their scenarios."""
