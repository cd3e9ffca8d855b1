"""Reading and writing files."""

from netwright.formats.reading import read, read_files

__all__ = ["read", "read_files"]
