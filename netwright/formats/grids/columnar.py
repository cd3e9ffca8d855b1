"""Large delimited files that are one regular table. Keeping them by columns saves time and memory."""

import csv
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

# So few rows stay in the processor's cache while they are turned into columns.
_ROWS_AT_ONCE = 256
# A column with more distinct cells than this holds ids or costs, which seldom repeat and are slow to look up.
_MOST_SHARED = 150_000


class ColumnRows(Sequence[Any]):
    """The rows of a grid that is kept as columns."""

    def __init__(self, columns: list[list[str]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Any]:
        return map(list, zip(*self.columns, strict=True))

    def __getitem__(self, index: Any) -> Any:
        cells = [column[index] for column in self.columns]
        return list(zip(*cells, strict=True)) if isinstance(index, slice) else cells


def regular_columns(rows: Iterator[list[str]]) -> list[list[str]] | None:
    """None unless the rows can be read, and are all equally long. A column's equal cells become one object."""
    try:
        columns = [[cell] for cell in next(rows, [])]
        distinct: list[dict[str, str]] = [{} for _ in columns]
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            for column, seen, cells in zip(columns, distinct, zip(*some, strict=True), strict=True):
                column += cells if len(seen) > _MOST_SHARED else map(seen.setdefault, cells, cells)
    except (csv.Error, ValueError):
        return None
    return columns
