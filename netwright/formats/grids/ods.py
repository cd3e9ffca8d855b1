"""The marks of an OpenDocument spreadsheet's sheets. Its cells carry the text that they show."""

import re
from datetime import timedelta
from itertools import product
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from pydantic import TypeAdapter

from netwright.formats.grids.grid import UNCALCULATED, Area, Shown, failed
from netwright.formats.grids.marks import Marks, check_sizes
from netwright.formats.numerals import readings
from netwright.model.limits import Limits

_CELLS = ("table:table-cell", "table:covered-table-cell")
# Files repeat an empty row or column to the sheet's very end.
_LONGEST_RUN = 20_000
_DURATION = TypeAdapter(timedelta)


def ods_marks(archive: ZipFile, file: str, limits: Limits) -> dict[str, Marks]:
    walker = _Walker(file, limits)
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = walker.refuse
    parser.StartElementHandler = walker.start
    parser.EndElementHandler = walker.end
    parser.CharacterDataHandler = walker.text.append
    parser.Parse(archive.read("content.xml"), True)
    return walker.sheets


class _Walker:
    def __init__(self, file: str, limits: Limits) -> None:
        self.file = file
        self.limits = limits
        self.sheets: dict[str, Marks] = {}
        self.marks = Marks()
        self.row = self.column = self.rows = 0
        self.cell: dict[str, str] = {}
        self.text: list[str] = []

    def refuse(self, *_: Any) -> None:
        raise ValueError("it declares XML entities, which are never expanded")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self.cell = attributes
            self.text.clear()
        elif tag == "table:table":
            self.marks = self.sheets[attributes.get("table:name", "")] = Marks()
            self.row = self.column = 0
        elif tag == "table:table-column":
            count = int(attributes.get("table:number-columns-repeated", 1))
            if hidden:
                self.marks.hidden_columns.update(range(self.column, self.column + min(count, _LONGEST_RUN)))
            self.column += count
        elif tag == "table:table-row":
            self.rows = int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
            if hidden:
                self.marks.hidden_rows.update(range(self.row, self.row + min(self.rows, _LONGEST_RUN)))

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.rows
        elif tag in _CELLS:
            count = int(self.cell.get("table:number-columns-repeated", 1))
            if any(name.startswith(("office:", "table:formula")) for name in self.cell):
                self._note(count)
            self.column += count
        elif tag == "office:annotation":
            self.text.clear()

    def _note(self, count: int) -> None:
        self.marks.reach(self.row + self.rows - 1, self.column + count - 1)
        rows, columns = (int(self.cell.get(f"table:number-{what}-spanned", 1)) for what in ("rows", "columns"))
        if rows > 1 or columns > 1:
            self.marks.merged.append(Area(self.row, self.column, self.row + rows - 1, self.column + columns - 1))
        if (value := _shown(self.cell, "".join(self.text).strip())) is not None:
            if self.rows * count > 1:
                check_sizes(self.file, self.sheets, self.limits)
            places = product(range(self.row, self.row + self.rows), range(self.column, self.column + count))
            self.marks.cells += [(*place, value) for place in places]


def _shown(cell: dict[str, str], text: str) -> Any:
    """None for a cell that is no more than its value."""
    if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and text.startswith(("#", "Err:"))):
        return failed(text)
    if "office:value-type" not in cell and not text:
        return UNCALCULATED
    if "office:time-value" in cell:
        return _DURATION.validate_python(cell["office:time-value"])
    if "office:value" not in cell:
        return None
    value = float(cell["office:value"])
    if re.fullmatch(r"[A-Za-z-]*0\d[\d -]*", text):
        return Shown.of(value, text, "")
    label = cell.get("office:currency") or re.sub(r"[\d\s.,'()−-]|E[+-]\d+", "", text)
    if not label:
        return None
    # Where thousands are shown, the label is not that of the stored number.
    numbers = readings(re.sub(r"[^\d.,]", "", text).strip(".,"))
    is_whole = label == "%" or any(abs(number - abs(value)) <= 1 for number in numbers if number is not None)
    return Shown.of(value, str(value).removesuffix(".0"), label) if is_whole else None
