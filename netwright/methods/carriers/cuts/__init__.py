"""Cuts for carriers who take shortest paths."""
