"""What the solvers compute with: compiled kernels, graph algorithms, and LP and MIP engines."""
