"""Random instance families."""
