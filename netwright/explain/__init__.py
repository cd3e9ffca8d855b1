"""Answers in the user's terms: infeasibility, the cost to serve, and ties."""
