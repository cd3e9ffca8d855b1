"""The path LP, by column and row generation."""
