"""From the user's instance to the problem that a method solves. Each step is exact, and carries its own way back."""
