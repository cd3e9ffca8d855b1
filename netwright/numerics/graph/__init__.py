"""Shortest paths, flows and connectivity."""
