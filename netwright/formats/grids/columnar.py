"""Large delimited files that are one regular table. Keeping them by columns saves time and memory."""

import csv
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

# So few rows stay in the processor's cache while they are turned into columns.
_ROWS_AT_ONCE = 256
# A column with more distinct cells than this holds ids or costs, which seldom repeat.
_MOST_SHARED = 150_000


class Packed(Sequence[str]):
    """Texts in an array, where a short one takes a fifth of the memory of an object."""

    def __init__(self, array: Any) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[str]:
        return iter(self.array)

    def __contains__(self, text: object) -> bool:
        return text in self.array

    def __getitem__(self, index: Any) -> Any:
        return Packed(self.array[index]) if isinstance(index, slice) else self.array[index]


class ColumnRows(Sequence[Any]):
    """The rows of a grid that is kept as columns."""

    def __init__(self, columns: list[Sequence[str]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Any]:
        return map(list, zip(*self.columns, strict=True))

    def __getitem__(self, index: Any) -> Any:
        cells = [column[index] for column in self.columns]
        return list(zip(*cells, strict=True)) if isinstance(index, slice) else cells


def regular_columns(rows: Iterator[list[str]]) -> list[Sequence[str]] | None:
    """None unless the rows can be read, and are all equally long. A column's equal cells become one object."""
    try:
        columns: list[list[Any]] = [[[cell]] for cell in next(rows, [])]
        distinct: list[dict[str, str]] = [{} for _ in columns]
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            for pieces, seen, cells in zip(columns, distinct, zip(*some, strict=True), strict=True):
                is_varied = len(seen) > _MOST_SHARED
                pieces.append(np.array(cells, "T") if is_varied else tuple(map(seen.setdefault, cells, cells)))
    except (csv.Error, ValueError):
        return None
    return [
        Packed(np.concatenate([np.asarray(piece, "T") for piece in pieces]))
        if isinstance(pieces[-1], np.ndarray)
        else list(chain(*pieces))
        for pieces in columns
    ]
