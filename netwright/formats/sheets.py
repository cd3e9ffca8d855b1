"""Writes tables as CSV, a zip of CSV files, or a formatted workbook. Text always stays text."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from netwright.errors import InputError
from netwright.formats.tables.values import FORMULA

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767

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
    from openpyxl import Workbook

    for name, sheet in sheets.items():
        longest = max((len(_escaped(cell)) for row in sheet.rows for cell in row if isinstance(cell, str)), default=0)
        if len(sheet.rows) >= SHEET_ROWS or longest > CELL_CHARACTERS:
            raise InputError(f"the {name} table has more rows, or a longer cell, than a workbook holds; use CSV")
    workbook = Workbook(write_only=True)
    for name, sheet in sheets.items():
        _fill(workbook.create_sheet(name), sheet)
    stream = io.BytesIO()
    workbook.save(stream)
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
    return _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _fill(worksheet: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    def cell_of(value: Any, number_format: str | None) -> Any:
        if isinstance(value, str):
            # The reader takes an apostrophe off text that would otherwise be a formula.
            guard = "'" if value.startswith("'") and FORMULA.match(value) else ""
            cell = WriteOnlyCell(worksheet, guard + _escaped(value))
            cell.data_type = "s"
        elif isinstance(value, float):
            # Given a float, openpyxl would write 16 digits, one short of what it takes to read it back.
            cell = WriteOnlyCell(worksheet, repr(value).removesuffix(".0"))
            cell.data_type = "n"
        else:
            return value
        if number_format:
            cell.number_format = number_format
        return cell

    header = []
    for position, name in enumerate(sheet.header):
        values = (row[position] for row in sheet.rows[:200])
        widest = max((len(value) if isinstance(value, str) else 11 for value in values), default=11)
        column = worksheet.column_dimensions[get_column_letter(position + 1)]
        column.width = min(max(len(name) + 4, widest + 2), 70)
        if sheet.formats.get(name) == "@":
            column.number_format = "@"
        cell = cell_of(name, None)
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")
        if name in sheet.notes:
            cell.comment = Comment(sheet.notes[name], "Netwright", height=90, width=320)
        header.append(cell)
    worksheet.freeze_panes = "A2"
    worksheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(sheet.rows) + 1}"
    worksheet.append(header)
    formats = [sheet.formats.get(name) for name in sheet.header]
    for row in sheet.rows:
        worksheet.append(list(map(cell_of, row, formats)))
