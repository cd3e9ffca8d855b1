"""A first design for any mix of sites, sources, modules, minimums and limits."""
