"""One package a method."""
