"""What every algorithm searches with: the context, the tree and branching."""
