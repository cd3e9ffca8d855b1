"""Dicut inequalities, for node supplies."""
