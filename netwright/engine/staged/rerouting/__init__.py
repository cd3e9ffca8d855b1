"""Designs by ruin and recreate on the paths of all blocks at once."""
