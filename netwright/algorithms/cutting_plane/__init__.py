"""Design under shortest-path routing."""
