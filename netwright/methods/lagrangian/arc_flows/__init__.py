"""Branch and cut on the arc model, for split commodities that are larger than the arcs."""
