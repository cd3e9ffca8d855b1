"""Workbooks of Excel 97 to 2003. xlrd gives their formats and hidden rows along with the values."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from netwright.formats.grids.grid import Area, Grid, failed
from netwright.formats.grids.marks import Marks, check_sizes
from netwright.formats.grids.number_formats import NumberFormat, formats_by_style
from netwright.model.limits import Limits


def read_xls(file: str, content: bytes, limits: Limits) -> Iterator[Grid]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = {key: each.format_str for key, each in book.format_map.items() if each.format_str}
    formats = formats_by_style(codes, [style.format_key for style in book.xf_list])
    sheets = {}
    for sheet in book:
        marks = sheets[sheet.name] = Marks(
            hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
            merged=[Area(top, left, below - 1, after - 1) for top, below, left, after in sheet.merged_cells],
        )
        for row in range(sheet.nrows):
            for column, value in enumerate(sheet.row_values(row)):
                if value != "":
                    marks.reach(row, column)
                    marks.cells.append((row, column, _value(sheet.cell(row, column), formats, book.datemode)))
        check_sizes(file, sheets, limits)
        yield marks.apply(Grid([], file, sheet.name, hidden=bool(sheet.visibility)), [])


def _value(cell: Any, formats: dict[int, NumberFormat], calendar: int) -> Any:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and cell.xf_index in formats:
        return formats[cell.xf_index].apply(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, calendar)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return failed(cell.value)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
