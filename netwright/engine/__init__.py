"""Branch, cut and price on paths, under the names `branch_and_price` and `modules`.

It takes every feature but `shortest_path`.
"""
