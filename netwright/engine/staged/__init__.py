"""Decomposition by block: the engine for sizes, recipes, measures, cases and periods."""
