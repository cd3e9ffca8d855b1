"""From an instance to its layers, from those to a problem in two stages, and the way back."""
