"""Designs for node supplies."""
