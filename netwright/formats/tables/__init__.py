"""The steps from a grid of cells to the records of an instance."""

from netwright.formats.tables.column import Column
from netwright.formats.tables.table import Table

__all__ = ["Column", "Table"]
