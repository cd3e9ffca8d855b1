"""Inequalities for capacity that is bought in whole modules."""
