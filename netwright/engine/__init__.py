"""Branch, cut and price on paths, with whole counts of modules. It takes every feature but `shortest_path`."""
