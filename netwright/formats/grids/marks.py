"""What a sheet shows beyond its values."""

from dataclasses import dataclass, field
from typing import Any

from netwright.errors import TooLarge
from netwright.formats.grids.grid import Area, Grid, column_letters, most_cells
from netwright.model.limits import Limits

LAST_COLUMN = 16_384
# A sheet takes memory and time for its whole rectangle. A workbook may have this many empty cells, and ten more for
# each filled one. A row costs as much as several cells.
_SPARE_CELLS = 4_000_000
_SPARE_FOR_EACH = 10
_CELLS_A_ROW = 8


@dataclass
class Marks:
    """Rows and columns count from 0. `height` and `width` reach the last of the `filled` cells."""

    height: int = 0
    width: int = 0
    filled: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    # In place of what the reader of values gives: errors, durations, and numbers whose format says something.
    cells: list[tuple[int, int, Any]] = field(default_factory=list)

    def reach(self, row: int, column: int, cells: int = 1) -> None:
        self.height = max(self.height, row + 1)
        self.width = max(self.width, column + 1)
        self.filled += cells

    def apply(self, grid: Grid, rows: list[list[Any]]) -> Grid:
        """Gives the grid these rows, as they are shown."""
        height = self.height
        width = self.width
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for row, column, value in self.cells:
            rows[row][column] = value
        cells_left = height * width
        for area in self.merged:
            if area.top < height and area.left < width and (value := rows[area.top][area.left]) != "":
                area = area._replace(bottom=min(area.bottom, height - 1), right=min(area.right, width - 1))
                span = max(0, area.right - area.left + 1)
                cells_left -= span * max(0, area.bottom - area.top + 1)
                if cells_left < 0:
                    raise TooLarge(grid.fault("has merged cells that overlap"))
                for cells in rows[area.top : area.bottom + 1]:
                    cells[area.left : area.left + span] = [value] * span
                grid.merged.append(area)
        grid.rows = rows
        grid.hidden_rows = self.hidden_rows
        grid.hidden_columns = self.hidden_columns
        return grid


def check_sizes(file: str, sheets: dict[str, Marks], limits: Limits) -> None:
    """To be called before memory is set aside for the sheets."""
    spare = _SPARE_CELLS
    cells = 0
    for name, marks in sheets.items():
        grid = Grid([], file, name)
        grid.check_size(marks.height, marks.width, limits)
        spare += _SPARE_FOR_EACH * marks.filled - marks.height * (marks.width + _CELLS_A_ROW)
        cells += marks.height * marks.width
        if spare < 0 or cells > most_cells(limits):
            reach = f"row {marks.height:,} and column {column_letters(marks.width - 1)}"
            raise TooLarge(grid.fault(f"has too many cells, out to {reach}; delete any that lie far from the table"))
