"""CSV and its kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from netwright.errors import Fault, InputError
from netwright.formats.grids.columnar import ColumnRows, regular_columns
from netwright.formats.grids.grid import Grid, Row, most_rows
from netwright.model.limits import Limits

_DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 60_000
_SAMPLE_ROWS = 100
# From here on, a regular table is kept by columns.
_LARGE_CHARACTERS = 3_000_000
# The csv module stops at 131,072 characters, and a road's geometry may be longer. This is the most that it takes.
_LONGEST_CELL = 2**31 - 1


def read_delimited(file: str, text: str, recognised: Callable[[Row], int], limits: Limits) -> Grid:
    """The delimiter is the one under which `recognised` finds the most headers in a row, or else the most even."""
    csv.field_size_limit(_LONGEST_CELL)
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() - 1 :]
        if delimiter not in _DELIMITERS:
            raise InputError(Fault("the separator must be a comma, a semicolon, a tab or a bar", file=file, row=1))
    else:
        lines = list(islice(filter(str.strip, re.split(r"[\r\n]+", text[:_SAMPLE_CHARACTERS])), _SAMPLE_ROWS))
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(lines, candidate, recognised))
        if _is_spaced(lines):
            delimiter = " "
            text = re.sub(r"(?m) +(?=\r?$)", "", text)
    grid = Grid([], file, delimiter=delimiter)
    if len(text) > _LARGE_CHARACTERS and (columns := regular_columns(_rows(text.rstrip("\r\n"), delimiter, limits))):
        grid.check_size(len(columns[0]), len(columns), limits)
        grid.rows = ColumnRows(columns)
        return grid
    rows: list[Row] = []
    try:
        rows.extend(_rows(text, delimiter, limits))
    except csv.Error:
        # A space after a closing quote is harmless. Any other slip with quotes could swallow whole rows.
        rows.clear()
        try:
            rows.extend(_rows(re.sub(rf'" +(?=[{delimiter}\r\n]|\Z)', '"', text), delimiter, limits))
        except csv.Error as error:
            message = f"a double quote that opens here is not closed where its cell ends ({error})"
            raise InputError(grid.fault(message, len(rows) + 1)) from None
    grid.rows = rows
    grid.check_size(len(rows), max(map(len, rows), default=0), limits)
    return grid


def _rows(text: str, delimiter: str, limits: Limits) -> Iterator[list[str]]:
    # StringIO would hold four bytes for each character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    return islice(csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True), most_rows(limits) + 1)


def _fit(lines: list[str], delimiter: str, recognised: Callable[[Row], int]) -> tuple[bool, int, int, int]:
    rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
    split = [row for row in rows if len(row) > 1]
    if not split:
        return False, 0, 0, 0
    width, count = Counter(map(len, split)).most_common(1)[0]
    # A wrong delimiter leaves the right one inside the cells, the header's too. Commas are at home in a cell.
    others = [other for other in ";\t" if other != delimiter]
    is_mixed = [any(other in cell for cell in row for other in others) for row in rows]
    clean = 2 * sum(is_mixed) < len(rows) or (count == len(rows) and not is_mixed[0])
    return clean, max(map(recognised, split)), count, width


def _is_spaced(lines: list[str]) -> bool:
    """Whether these are columns set apart by spaces alone, rather than a list of names."""
    if len(lines) < 2 or any(delimiter in line for line in lines for delimiter in _DELIMITERS):
        return False
    rows = [line.split() for line in lines]
    return len(set(map(len, rows))) == 1 and len(rows[0]) > 2 and all(row[-1][-1].isdigit() for row in rows[1:])
