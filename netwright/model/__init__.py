"""What users give and get, and the array form that solvers use."""
