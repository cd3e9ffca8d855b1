"""The augmented Lagrangian method, which keeps the flows as well as their prices."""
