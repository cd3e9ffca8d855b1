"""Writes tables as CSV, a zip of CSV files, or a formatted workbook. Text always stays text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from html import escape
from itertools import chain, repeat
from typing import Any

from netwright.errors import InputError
from netwright.formats.tables.values import FORMULA

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
# Past 2 GiB an archive needs ZIP64, which not every spreadsheet opens.
_SHEET_BYTES = 2 * 10**9
_ROWS_AT_ONCE = 5000

# A workbook spells these as _x000D_: what XML cannot hold or would change, and what looks like such a spelling.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass
class Sheet:
    """A table to write. `formats` are spreadsheet number formats, and `notes` comments, by column."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)


def to_csv(sheet: Sheet) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerows(map(_csv_cell, row) for row in (sheet.header, *sheet.rows))
    text = stream.getvalue()
    # Excel needs the mark to see UTF-8, and some scripts trip on it, so it is there only where it matters.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def to_zip(sheets: Mapping[str, Sheet]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, sheet in sheets.items():
            archive.writestr(f"{name}.csv", to_csv(sheet))
    return stream.getvalue()


def to_workbook(sheets: Mapping[str, Sheet]) -> bytes:
    """openpyxl makes the workbook with its headers. The rows are put in as text, in a tenth of the time."""
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    rows = [_rows(name, sheet, _headed(workbook.create_sheet(name), sheet)) for name, sheet in sheets.items()]
    headed = io.BytesIO()
    workbook.save(headed)
    rows_of = {worksheet.path.removeprefix("/"): own for worksheet, own in zip(workbook, rows, strict=True)}
    stream = io.BytesIO()
    with zipfile.ZipFile(headed) as parts, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for path in parts.namelist():
            before, *after = parts.read(path).partition(b"</sheetData>")
            with book.open(path, "w") as part:
                part.writelines(chain([before], rows_of.get(path, ()), after))
    return stream.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str) and FORMULA.match(value) and not value[1:].isdecimal():
        return "'" + value
    return value


def _escaped(text: str) -> str:
    # The reader takes an apostrophe off text that would otherwise be a formula.
    guard = "'" if text.startswith("'") and FORMULA.match(text) else ""
    return guard + _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _headed(worksheet: Any, sheet: Sheet) -> dict[str, int]:
    """Write the header, and give the style of each column by its letters."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    header = []
    styles = {}
    for position, name in enumerate(sheet.header):
        letters = get_column_letter(position + 1)
        values = (row[position] for row in sheet.rows[:200])
        widest = max((len(value) if isinstance(value, str) else 11 for value in values), default=11)
        column = worksheet.column_dimensions[letters]
        column.width = min(max(len(name) + 4, widest + 2), 70)
        if sheet.formats.get(name) == "@":
            column.number_format = "@"
        sample = WriteOnlyCell(worksheet)
        sample.number_format = sheet.formats.get(name, "General")
        styles[letters] = sample.style_id
        cell = WriteOnlyCell(worksheet, _escaped(name))
        cell.data_type = "s"
        cell.font = Font(bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F3A5F")
        if name in sheet.notes:
            cell.comment = Comment(sheet.notes[name], "Netwright", height=90, width=320)
        header.append(cell)
    worksheet.freeze_panes = "A2"
    worksheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(sheet.rows) + 1}"
    worksheet.append(header)
    return styles


def _rows(name: str, sheet: Sheet, styles: dict[str, int]) -> Iterator[bytes]:
    """The XML of the rows under the header, some at a time."""
    too_large = InputError(f"the {name} table has more rows, or a longer cell, than a workbook holds; use CSV")
    if len(sheet.rows) >= SHEET_ROWS:
        raise too_large

    @lru_cache(maxsize=_ROWS_AT_ONCE, typed=True)
    def spelt(value: Any, style: int) -> str:
        """All of a cell that follows its place."""
        if isinstance(value, float):
            return f' s="{style}"><v>{repr(value).removesuffix(".0")}</v></c>'
        if not isinstance(value, str):
            return f' t="{"b" if isinstance(value, bool) else "n"}"><v>{value:d}</v></c>'
        text = _escaped(value)
        if len(text) > CELL_CHARACTERS:
            raise too_large
        space = "" if text == text.strip() else ' xml:space="preserve"'
        return f' s="{style}" t="inlineStr"><is><t{space}>{escape(text, quote=False)}</t></is></c>'

    size = 0
    for start in range(0, len(sheet.rows), _ROWS_AT_ONCE):
        rows = sheet.rows[start : start + _ROWS_AT_ONCE]
        numbers = [str(start + 2 + at) for at in range(len(rows))]
        columns = [
            [
                "" if value is None or value == "" else f'<c r="{letters}{number}"{spelt(value, style)}'
                for number, value in zip(numbers, values, strict=True)
            ]
            for (letters, style), values in zip(styles.items(), zip(*rows, strict=True), strict=True)
        ]
        starts = [f'<row r="{number}">' for number in numbers]
        content = "".join(chain.from_iterable(zip(starts, *columns, repeat("</row>")))).encode()
        size += len(content)
        if size > _SHEET_BYTES:
            raise too_large
        yield content
