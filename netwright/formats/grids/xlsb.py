"""The marks of a binary .xlsb workbook's sheets, through pyxlsb."""

import io
import struct
from typing import Any
from zipfile import ZipFile

from pyxlsb import BIFF12Reader, biff12

from netwright.formats.grids.grid import Area, failed
from netwright.formats.grids.marks import LAST_COLUMN, Marks
from netwright.formats.grids.number_formats import NumberFormat, formats_by_style
from netwright.formats.grids.xlsx import relationships

_FORMAT = 0x2C
_MERGED = 0x1B0
# The fields that pyxlsb passes over, as [MS-XLSB] lays them out.
_LAYOUTS = {biff12.ROW: "<I7xB", biff12.COL: "<II8xB", _MERGED: "<IIII", biff12.XF: "<2xH", biff12.CELLXFS: ""}


class _Fields:
    def read(self, record: Any, kind: int, size: int) -> tuple[Any, ...]:
        if kind == _FORMAT:
            return record.read_short(), record.read_string()
        return struct.unpack_from(_LAYOUTS[kind], record.read(size))


def xlsb_marks(archive: ZipFile) -> dict[str, Marks]:
    def records(part: str) -> Any:
        reader = BIFF12Reader(io.BytesIO(archive.read(part) if part in archive.namelist() else b""))
        reader.handlers = reader.handlers | dict.fromkeys([*_LAYOUTS, _FORMAT], _Fields())
        return reader

    codes = {}
    used: list[int] = []
    for kind, fields in records("xl/styles.bin"):
        if kind == _FORMAT:
            codes[fields[0]] = fields[1]
        elif kind == biff12.CELLXFS:
            used.clear()
        elif kind == biff12.XF:
            used += fields
    parts = relationships(archive, "xl/workbook.bin")
    formats = formats_by_style(codes, used)
    sheets = (sheet for kind, sheet in records("xl/workbook.bin") if kind == biff12.SHEET and sheet.rId in parts)
    return {sheet.name: _marks(records(parts[sheet.rId]), formats) for sheet in sheets}


def _marks(records: Any, formats: dict[int, NumberFormat]) -> Marks:
    marks = Marks()
    row = 0
    for kind, fields in records:
        if biff12.BLANK < kind <= biff12.FORMULA_BOOLERR:
            marks.reach(row, fields.c)
            if kind in (biff12.BOOLERR, biff12.FORMULA_BOOLERR):
                marks.cells.append((row, fields.c, failed(int(fields.v, 16))))
            elif isinstance(fields.v, float) and (shown := formats.get(fields.style & 0xFFFFFF)):
                marks.cells.append((row, fields.c, shown.apply(fields.v)))
        elif kind == biff12.ROW:
            row, flags = fields
            if flags & 0x10:
                marks.hidden_rows.add(row)
        elif kind == biff12.COL and fields[2] & 1:
            marks.hidden_columns.update(range(fields[0], min(fields[1] + 1, LAST_COLUMN)))
        elif kind == _MERGED:
            top, bottom, left, right = fields
            marks.merged.append(Area(top, left, bottom, right))
    return marks
