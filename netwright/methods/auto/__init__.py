"""Chooses and combines the other methods."""
