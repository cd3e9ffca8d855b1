"""The marks of an .xlsx workbook's sheets, transitional or strict."""

import posixpath
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from netwright.formats.grids.grid import UNCALCULATED, Area, failed
from netwright.formats.grids.marks import LAST_COLUMN, Marks
from netwright.formats.grids.number_formats import NumberFormat, formats_by_style

_TRUE = ("1", "true")
_CHUNK_BYTES = 1 << 14
# A row is held whole as a tree, at some twenty times its size.
_MOST_CHUNKS_A_ROW = 800


def xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    path = next((name for name in archive.namelist() if name.lower().endswith("workbook.xml")), "xl/workbook.xml")
    book = fromstring(archive.read(path))
    parts = relationships(archive, path)
    formats = {}
    for part in parts.values():
        if part.endswith("styles.xml") and part in archive.namelist():
            styles = fromstring(archive.read(part))
            codes = {int(each.get("numFmtId")): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
            used = [int(xf.get("numFmtId", 0)) for xf in styles.iterfind("{*}cellXfs/*")]
            formats = {str(style): shown for style, shown in formats_by_style(codes, used).items()}
    # Programs that cannot calculate save 0 as each formula's value, and leave this flag for one that can.
    is_stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    return {
        sheet.get("name"): _marks(_entries(archive, parts[value]), formats, is_stale)
        for sheet in book.iterfind("{*}sheets/*")
        for key, value in sheet.items()
        if key.endswith("}id") and value in parts
    }


def relationships(archive: ZipFile, book: str) -> dict[str, str]:
    """The path in the archive of each part that the workbook refers to."""
    folder, name = posixpath.split(book)
    listed = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        each.get("Id"): posixpath.normpath(posixpath.join(folder, each.get("Target"))).lstrip("/") for each in listed
    }


def _entries(archive: ZipFile, part: str) -> Iterator[Element]:
    """A sheet's rows, columns and merged areas, each taken off the tree once it is whole.

    `iterparse` would report every cell too, which takes half as long again. Here it only refuses entities.
    """
    with archive.open(part) as stream:
        next(iterparse(stream, ["start"], forbid_dtd=True))
        stream.seek(0)
        builder = TreeBuilder()
        top = builder.start("top", {})
        parser = XMLParser(target=builder)
        waiting = 0
        while chunk := stream.read(_CHUNK_BYTES):
            parser.feed(chunk)
            waiting += 1
            for section in top.iterfind("*/*"):
                if whole := section[:-1]:
                    yield from whole
                    del section[:-1]
                    waiting = 0
            if waiting > _MOST_CHUNKS_A_ROW:
                raise ValueError("a row is too long")
        parser.close()
        yield from top.iterfind("*/*/*")


def _marks(entries: Iterator[Element], formats: dict[str, NumberFormat], is_stale: bool) -> Marks:
    marks = Marks()
    row = -1
    for entry in entries:
        tag = entry.tag.rpartition("}")[2]
        is_hidden = entry.get("hidden") in _TRUE
        if tag == "row":
            row = int(entry.get("r", row + 2)) - 1
            if is_hidden:
                marks.hidden_rows.add(row)
            _note_cells(marks, row, entry, formats, is_stale)
        elif tag == "col" and is_hidden:
            marks.hidden_columns.update(range(int(entry.attrib["min"]) - 1, min(int(entry.attrib["max"]), LAST_COLUMN)))
        elif tag == "mergeCell":
            corners = entry.attrib["ref"].split(":")
            marks.merged.append(Area(*_place(corners[0]), *_place(corners[-1])))
    return marks


def _note_cells(marks: Marks, row: int, cells: Element, formats: dict[str, NumberFormat], is_stale: bool) -> None:
    formula, value = (cells.tag.removesuffix("row") + tag for tag in "fv")
    number = str(row + 1)
    column = -1
    last = 0
    filled = 0
    for cell in cells:
        place = cell.get("r")
        column = _column(place.removesuffix(number)) if place else column + 1
        if len(cell):
            filled += 1
            if column > last:
                last = column
            is_formula = cell[0].tag == formula
            if is_formula or cell.get("t") == "e" or cell.get("s", "0") in formats:
                kind = cell.get("t", "n")
                text = cell.findtext(value) or ""
                # A formula that gave empty text is typed as text; one that was never calculated is not.
                if is_formula and (text in ("", "0") if is_stale else not text and kind != "str"):
                    marks.cells.append((row, column, UNCALCULATED))
                elif kind == "e":
                    marks.cells.append((row, column, failed(text)))
                elif kind == "n" and text and (shown := formats.get(cell.get("s", "0"))):
                    marks.cells.append((row, column, shown.apply(float(text))))
    if filled:
        marks.reach(row, last, filled)


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=LAST_COLUMN)
def _column(letters: str) -> int:
    if not letters.isalpha() or len(letters) > 3:
        raise ValueError("a cell names a place outside its row")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1
