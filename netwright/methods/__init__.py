"""The specialised methods, each whole in its own folder, and `auto`, which chooses among them and the engine."""
