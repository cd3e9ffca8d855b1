"""Branch and price on paths, with transit limits."""
