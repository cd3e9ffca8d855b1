"""The built-in dual simplex method."""
