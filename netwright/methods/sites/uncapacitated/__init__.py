"""Sites with no capacity, and at most one on a path. Their tree needs very many nodes, so those are made cheap."""
