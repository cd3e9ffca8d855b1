"""Running jobs: the runner, its solver process and the dispatchers."""
