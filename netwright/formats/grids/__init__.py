"""From a file to grids of cells, as its author sees them."""

from netwright.formats.grids.grid import Grid, Row, Shown, Unreadable, cell_of

__all__ = ["Grid", "Row", "Shown", "Unreadable", "cell_of"]
