"""Scenarios, and sweeps: many scenarios of one instance, with one table of their results."""
