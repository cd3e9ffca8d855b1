"""Every kind of workbook gives the same cells, and says what is hidden, merged or in error."""

import io
import struct
import zipfile
from datetime import timedelta

import openpyxl
import pytest
import xlwt

from netwright.errors import InputError, TooLarge
from netwright.formats.grids import Unreadable
from netwright.formats.grids.grid import UNCALCULATED, Area
from netwright.formats.grids.workbooks import read_workbook
from netwright.formats.sheets import Sheet, to_workbook
from netwright.model.limits import Limits

DIVISION = Unreadable("holds the spreadsheet error #DIV/0!")


def grid_of(content):
    return read_workbook("book", content, Limits())[0]


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def rewritten(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({name: change(archive.read(name)) for name in archive.namelist()})


def xlsx(cells, marked=False):
    """`cells` has a value and its format for each row and column. A marked sheet hides row 2 and column B."""
    book = openpyxl.Workbook()
    for (row, column), (value, code) in cells.items():
        book.active.cell(row + 1, column + 1, value).number_format = code
    if marked:
        book.active.row_dimensions[2].hidden = book.active.column_dimensions["B"].hidden = True
        book.active.merge_cells("A1:A2")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def single_quoted(cells, marked=False):
    return rewritten(xlsx(cells, marked), lambda part: part.replace(b'"', b"'") if b"<sheetData" in part else part)


def xls(cells, marked=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for (row, column), (value, code) in cells.items():
        if value == "#DIV/0!":
            sheet.row(row).set_cell_error(column, value)
        else:
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    if marked:
        sheet.row(1).hidden = sheet.col(1).hidden = True
        sheet.merged_ranges.append((0, 1, 0, 0))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsb(cells, marked=False):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    codes = [code for _, code in cells.values()]
    styles = record(615, struct.pack("<I", len(codes)))
    styles += b"".join(record(44, struct.pack("<H", 164 + i) + text(code)) for i, code in enumerate(codes))
    styles += record(617, struct.pack("<I", len(codes)))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, 164 + i)) for i in range(len(codes)))
    sheet = record(129) + record(148, bytes(16)) + record(60, struct.pack("<II8xH", 1, 1, marked)) + record(145)
    for style, ((row, column), (value, _)) in enumerate(cells.items()):
        sheet += record(0, struct.pack("<I7xB5x", row, 0x10 * (marked and row == 1)))
        place = struct.pack("<II", column, style)
        sheet += record(3, place + b"\x07") if value == "#DIV/0!" else record(5, place + struct.pack("<d", value))
    sheet += record(146) + record(176, struct.pack("<IIII", 0, 1, 0, 0)) * marked
    book = record(156, bytes(8) + text("r1") + text("Sheet")) + record(144) + record(157, bytes(26)) + record(132)
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationships><Relationship Id="r1" Type="{kinds}/%s" Target="%s"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link % ("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link % ("worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": styles,
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def ods(rows):
    body = f'<office:spreadsheet><table:table table:name="Sheet">{rows}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:body>{body}</office:body></office:document-content>",
        }
    )


def ods_row(attributes, text, row=""):
    cell = f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
    return f"<table:table-row {row}>{cell}</table:table-row>"


KINDS = [xlsx, single_quoted, xls, xlsb]


@pytest.mark.parametrize("saved", KINDS)
def test_errors_and_what_is_hidden_or_merged(saved):
    grid = grid_of(saved({(0, 0): (7, "0"), (0, 1): ("#DIV/0!", "0"), (1, 1): (2, "0")}, marked=True))
    assert grid.rows == [[7, DIVISION], [7, 2]]
    assert (grid.hidden_rows, grid.hidden_columns, grid.merged) == ({1}, {1}, [Area(0, 0, 1, 0)])


@pytest.mark.parametrize("saved", KINDS)
def test_a_format_never_changes_a_number(saved):
    labels = {'0.0,"k"': "", '#,##0.0,, "t"': "", '[>999]0,"t";0': "", '#,##0 "kg"': "kg", "[Red]0 \\m": "m", "0%": "%"}
    (cells,) = grid_of(saved({(0, column): (500, code) for column, code in enumerate(labels)})).rows
    assert [(cell, getattr(cell, "label", "")) for cell in cells] == [(500, label) for label in labels.values()]


@pytest.mark.parametrize("saved", KINDS)
def test_a_duration_may_be_longer_than_a_day(saved):
    codes = ["h:mm", "[h]:mm:ss", "[Red]hh:mm", "[$-F400]h:mm:ss\\ AM/PM", "[mm]:ss"]
    (cells,) = grid_of(saved({(0, column): (1.5, code) for column, code in enumerate(codes)})).rows
    assert cells == [timedelta(hours=36)] * len(codes)


@pytest.mark.parametrize("saved", KINDS)
def test_a_date_stays_a_date(saved):
    assert str(grid_of(saved({(0, 0): (45000, "d mmm yyyy h:mm")})).rows[0][0]).startswith("2023-03-15")


def test_what_an_opendocument_cell_shows():
    number = 'office:value-type="float" office:value="500"'
    rows = [
        ods_row('office:value-type="time" office:time-value="PT36H00M00S"', "12:00"),
        ods_row('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"),
        *(ods_row(number, text) for text in ("0.5 t", "500,00 kg", "00500")),
    ]
    duration, error, scaled, labelled, code = (cell for (cell,) in grid_of(ods("".join(rows))).rows)
    assert (duration, error, scaled, labelled, code) == (timedelta(hours=36), DIVISION, 500, 500, 500)
    assert (hasattr(scaled, "label"), labelled.label, code.text) == (False, "kg", "00500")


@pytest.mark.parametrize(
    ("saved", "flag", "cell"), [(b"", b"0", UNCALCULATED), (b"0", b"1", UNCALCULATED), (b"0", b"0", 0), (b"5", b"1", 5)]
)
def test_a_formula_that_was_never_calculated(saved, flag, cell):
    def change(part):
        return part.replace(b"<v />", b"<v>%b</v>" % saved).replace(
            b'fullCalcOnLoad="1"', b'fullCalcOnLoad="%b"' % flag
        )

    assert grid_of(rewritten(xlsx({(0, 0): ("=2+3", "0")}), change)).rows == [[cell]]


@pytest.mark.parametrize(
    ("saved", "far", "place"),
    [
        (xlsx, (1999, 16383), "row 2,000 and column XFD"),
        (single_quoted, (1048575, 0), "row 1,048,576 and column A"),
        (xls, (65535, 255), "row 65,536 and column IV"),
        (xlsb, (1999, 16383), "row 2,000 and column XFD"),
    ],
)
def test_a_far_cell_is_refused_with_its_place(saved, far, place):
    with pytest.raises(TooLarge, match=place):
        grid_of(saved({(0, 0): (1, "0"), far: (1, "0")}))


@pytest.mark.parametrize("text", ["1", "1 kg"])
def test_a_cell_repeated_without_end_is_refused(text):
    cell = 'office:value-type="float" office:value="1" table:number-columns-repeated="1000"'
    with pytest.raises(TooLarge, match="row 9,000"):
        grid_of(ods(ods_row(cell, text, 'table:number-rows-repeated="9000"')))


def test_a_cell_may_not_hide_in_another_row():
    with pytest.raises(InputError, match="outside its row"):
        grid_of(rewritten(xlsx({(0, 0): (1, "0")}), lambda part: part.replace(b'<c r="A1"', b'<c r="XFD900001"')))


def test_written_text_reads_back_equal():
    texts = ["Plant_x0020_A", "_x005F_x0041_", "_x0041\x01", "a\x00\x01\x1fb", "a\r\nb\rc\td", " a ", "=1+1", "#N/A"]
    texts += ["a\ufffe\uffffb", "a\x85\u2028😀", "<&>"]
    assert grid_of(to_workbook({"names": Sheet(texts, [texts])})).rows == [texts, texts]


def test_a_long_sheet_keeps_its_places_types_and_formats():
    rows = [[f" <{at}> & ", at / 3, at % 2 == 0, None if at % 5 else at] for at in range(5003)]
    sheets = {"empty": Sheet(["id"], []), "long": Sheet(["id", "cost", "open", "count"], rows, {"cost": "0.0%"})}
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook(sheets)))["long"]
    assert list(map(list, sheet.values)) == [sheets["long"].header, *rows]
    assert [cell.data_type for cell in sheet[5002]] == ["s", "n", "b", "n"]
    assert sheet["B5004"].number_format == "0.0%"
