"""Workbooks of every kind. calamine reads the values; it leaves out errors, formats and what is hidden."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from netwright.errors import Fault, InputError
from netwright.formats.grids.grid import Grid
from netwright.formats.grids.marks import check_sizes
from netwright.formats.grids.ods import ods_marks
from netwright.formats.grids.xlsx import xlsx_marks
from netwright.model.limits import Limits

OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"


def read_workbook(file: str, content: bytes, limits: Limits) -> list[Grid]:
    """The visible and hidden sheets, with the values that their formulas last gave."""
    is_old = content.startswith(OLD_OFFICE_MAGIC)
    if is_old and "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(Fault("is protected by a password; save it without one", file=file))
    with damage_reported(file, "workbook"):
        if is_old:
            from netwright.formats.grids.xls import read_xls

            return list(read_xls(file, content, limits))
        return list(_sheets(file, content, limits))


@contextmanager
def damage_reported(file: str, kind: str) -> Iterator[None]:
    """Libraries raise whatever their parsers do, and a panic in Rust is not even an Exception."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(Fault(f"is not a readable {kind} ({str(error)[:200]})", file=file)) from None


def _sheets(file: str, content: bytes, limits: Limits) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            marks = ods_marks(archive, file, limits)
        elif "xl/workbook.bin" in archive.namelist():
            from netwright.formats.grids.xlsb import xlsb_marks

            marks = xlsb_marks(archive)
        else:
            marks = xlsx_marks(archive)
    check_sizes(file, marks, limits)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                grid = Grid([], file, sheet.name, hidden=sheet.visible != SheetVisibleEnum.Visible)
                yield marks[sheet.name].apply(grid, book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
