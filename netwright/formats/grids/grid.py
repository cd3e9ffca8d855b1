"""A sheet or a delimited file as rows of cells."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from netwright.errors import Fault, TooLarge
from netwright.formats.archives import path_of
from netwright.model.limits import Limits

Row = Sequence[Any]


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that has no value, with the reason."""

    reason: str

    def __str__(self) -> str:
        return "#ERROR"


UNCALCULATED = Unreadable(
    "holds a formula with no saved value; open the workbook in a spreadsheet program and save it again"
)
_ERRORS: dict[object, str] = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}


def failed(error: str | int) -> Unreadable:
    """From an error's text, or its number in a binary workbook."""
    return Unreadable(f"holds the spreadsheet error {_ERRORS.get(error, error)}")


class Shown(float):
    """A number whose format adds something: `text` with its leading zeros, or a `label` such as € or kg."""

    __slots__ = ("label", "text")
    label: str
    text: str

    @classmethod
    def of(cls, value: float, text: str, label: str) -> Self:
        shown = cls(value)
        shown.text = text
        shown.label = label
        return shown


class Area(NamedTuple):
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """A cell is text, or in a workbook also a number, a truth value, a date or `Unreadable`. An empty cell is "".

    Every cell of a `merged` area holds the area's value.
    """

    rows: Sequence[Row]
    file: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    # Its first row is known to be the header of its only table, as in a data frame.
    is_frame: bool = False

    @property
    def title(self) -> str:
        return self.sheet or path_of(self.file or "").stem

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.file, self.sheet and f"sheet {self.sheet}")))

    def fault(self, message: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(message, file=self.file, sheet=self.sheet, row=row, column=column)

    def check_size(self, rows: int, columns: int, limits: Limits) -> None:
        if rows > most_rows(limits):
            raise TooLarge(self.fault(f"has more than the limit of {most_rows(limits):,} rows"))
        # A lone cell far to the right costs the file a few bytes, but a whole column of memory.
        if rows * columns > most_cells(limits):
            raise TooLarge(self.fault("has too many cells; delete any that lie far from the table"))


def most_rows(limits: Limits) -> int:
    # Twice over, since some programs leave an empty line after every row.
    return 2 * max(limits.nodes, limits.arcs, limits.commodities) + 1000


def most_cells(limits: Limits) -> int:
    return limits.unpacked_bytes // 16


def column_letters(position: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def cell_of(value: Any) -> Any:
    """A value of a data frame, a Parquet file or a map's properties."""
    if isinstance(value, dict | list):
        return json.dumps(value, default=str)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and abs(value) > 2**63:
        return str(value)
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else value
