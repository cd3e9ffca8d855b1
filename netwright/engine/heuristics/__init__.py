"""Designs for networks whose capacity is bought in whole modules."""
