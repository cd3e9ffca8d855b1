import io
import zipfile

import networkx
import openpyxl
import pandas
import pytest

import netwright
from netwright.formats import read_files
from tests.support.faults import places, refusal

ARCS = """id,from,to,fixed_cost,unit_cost,capacity,undirected
L1,Zürich,007,12500.5,2.25,1200,yes
L2,007,NA,900,1.5,,no
L3,007,NA,800,3,40,no
"""
DEMANDS = "origin,destination,demand\nZürich,NA,12.5\n"


def read(arcs=ARCS, demands=DEMANDS, nodes=None, **options):
    texts = {"arcs.csv": arcs, "commodities.csv": demands, "nodes.csv": nodes}
    files = [(name, text.encode() if isinstance(text, str) else text) for name, text in texts.items() if text]
    return read_files(files, **options)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return [("plan.xlsx", stream.getvalue())]


def test_clean_tables_keep_ids_as_text_and_parallel_arcs_apart():
    instance = read()
    assert [(a.id, a.tail, a.head, a.fixed_cost, a.capacity, a.undirected) for a in instance.arcs] == [
        ("L1", "Zürich", "007", 12500.5, 1200, True),
        ("L2", "007", "NA", 900, None, False),
        ("L3", "007", "NA", 800, 40, False),
    ]
    assert instance.warnings == []


EUROPEAN = ARCS.replace(",", ";").replace(".", ",")
SAVED = {
    "a byte-order mark": ARCS.encode("utf-8-sig"),
    "UTF-16 and tabs": ARCS.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": ARCS.encode("utf-16-be"),
    "Windows-1252": ARCS.encode("cp1252"),
    "decomposed accents": ARCS.replace("ü", "u\u0308"),
    "CRLF": ARCS.replace("\n", "\r\n"),
    "bare CR": ARCS.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "points between thousands": EUROPEAN.replace("12500", "12.500").replace("1200", "1.200"),
    "spaces between thousands": EUROPEAN.replace("12500,5", "12\xa0500,50 €").replace("1200", "1 200"),
    "commas between thousands": ARCS.replace("12500.5", '"$12,500.50"').replace("1200", '"1,200"'),
    "a declared separator": "sep=;\n" + EUROPEAN,
    "padded cells": ARCS.replace(",", " , ").replace("L1 ", '"L1" '),
    "a title": 'Lanes for 2031\n"From the planners, with thanks"\n\n' + ARCS,
    "empty rows and columns": "\n,,\n" + "".join(f",{line},,\n,,,\n" for line in ARCS.splitlines()),
    "other headers": "Lane ID,SOURCE,Target,Fixed Cost (€),unit-cost [€/t],Capacity (t),Two way"
    + ARCS[ARCS.index("\n") :],
    "another order": "\n".join(",".join(reversed(line.split(","))) for line in ARCS.splitlines()),
    "TRUE and 0": ARCS.replace("yes", "TRUE").replace("no", "0"),
    "inf": ARCS.replace(",,", ",inf,"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_same_instance(form):
    assert read(SAVED[form]) == read()


def test_tables_are_known_by_other_titles_or_by_their_headers():
    demands = b"Source,Target,Quantity\nZ\xc3\xbcrich,NA,12.5"
    for names in (("Lanes.CSV", "demands.csv"), ("export1.txt", "export2.txt")):
        instance = read_files(list(zip(names, (ARCS.encode(), demands), strict=True)))
        assert (instance.arcs, instance.commodities) == (read().arcs, read().commodities)


def test_a_macos_zip_is_read_without_its_extra_files():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {"arcs.csv": ARCS, "commodities.csv": DEMANDS, ".DS_Store": "\0\1"}.items():
            archive.writestr(f"plan/{name}", content)
            archive.writestr(f"__MACOSX/plan/._{name}", "\0\5\26\7")
    instance = read_files([("plan.zip", stream.getvalue())])
    assert (instance.name, instance.arcs, instance.warnings) == ("plan", read().arcs, [])


def test_a_workbook_s_numbers_are_ids_without_a_decimal_part():
    files = workbook(
        Lanes=[["Network"], [], ["From", "To", "Undirected"], [1.0, "2", True]],
        Demands=[["From", "To", "Quantity"], ["1.0", 2, 3]],
    )
    instance = read_files(files)
    assert [node.id for node in instance.nodes] == ["1", "2"] and instance.arcs[0].undirected


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("=2*3", "formula with no saved value")])
def test_a_failed_formula_is_not_taken_for_an_unlimited_capacity(cell, words):
    files = workbook(arcs=[["from", "to", "capacity"], [1, 2, cell]], demands=[["from", "to", "demand"], [1, 2, 3]])
    (fault,) = refusal(read_files, files).errors
    assert (fault.file, fault.sheet, fault.row, fault.column) == ("plan.xlsx", "arcs", 2, "capacity")
    assert words in fault.message


@pytest.mark.parametrize(
    ("arcs", "point", "comma"),
    [('from,to,fixed_cost\nA,B,"1,234"', 1234, 1.234), ("from;to;fixed_cost\nA;B;1.234", 1.234, 1234)],
)
def test_an_ambiguous_number_is_refused_until_the_decimal_mark_is_given(arcs, point, comma):
    demands = "origin,destination,demand\nA,B,1"
    error = refusal(read, arcs, demands)
    assert places(error) == [("arcs.csv", 2, "fixed_cost")] and "ambiguous" in str(error)
    assert [read(arcs, demands, decimal=mark).arcs[0].fixed_cost for mark in ("point", "comma")] == [point, comma]


def test_other_numbers_settle_the_decimal_mark():
    bare = read("from;to;fixed_cost\nA;B;1,234\nA;B;2,5", "origin;destination;demand\nA;B;1")
    assert bare.arcs[0].fixed_cost == 1.234


@pytest.mark.parametrize("row", ["L2,007,NA,900,1,5,40,no", "L2,007,NA,900,1,5,,"])
def test_an_unquoted_decimal_comma_does_not_shift_the_columns(row):
    assert "has 8 cells" in str(refusal(read, ARCS.replace("L2,007,NA,900,1.5,,no", row)))


def test_an_unclosed_quote_does_not_swallow_rows():
    assert places(refusal(read, ARCS.replace("L2", '"L2'))) == [("arcs.csv", 3, None)]


@pytest.mark.parametrize(
    ("header", "words"),
    [("Fixed cost,Fixed charge", "could each be fixed_cost"), ("Cost,Price", "for each unit, for each truck")],
)
def test_columns_that_both_look_like_a_cost_are_refused_until_mapped(header, words):
    arcs = ARCS.replace("fixed_cost,unit_cost", header)
    assert words in str(refusal(read, arcs))
    assert read(arcs, columns=dict(zip(header.split(","), ("fixed_cost", "unit_cost"), strict=True))) == read()


def test_a_misspelt_header_is_asked_about_with_the_likely_field_first():
    (question,) = refusal(read, ARCS.replace("capacity", "capacty")).questions
    assert (question.key, question.choices[0]) == ("arcs.capacty", "capacity")


def test_a_mapping_may_name_its_table_fill_two_fields_and_ignore_a_column():
    columns = {"arcs.fixed_cost": "length, fixed_cost", "capacity": "ignore"}
    instance = read(columns=columns, defaults={"transit_time": "2"})
    assert {(arc.length == arc.fixed_cost, arc.capacity, arc.transit_time) for arc in instance.arcs} == {
        (True, None, 2)
    }
    assert instance.warnings == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"capacty": "length"}}, "did you mean 'capacity'"),
        ({"columns": {"capacity": "lenght"}}, "did you mean 'length'"),
        ({"defaults": {"undirected": "perhaps"}}, "yes or no"),
        ({"decimal": "dot"}, "'point' or 'comma'"),
    ],
)
def test_a_slip_in_the_reading_options_is_refused(options, words):
    assert words in str(refusal(read, **options))


def test_all_the_errors_come_at_once_each_in_its_place():
    arcs = ARCS.replace("900", "lots").replace("800", "-8")
    error = refusal(read, arcs, DEMANDS.replace("Zürich", "Zurich") + "007,NA,\n", "id\nZürich\n007\nNA")
    assert places(error) == [
        ("arcs.csv", 3, "fixed_cost"),
        ("arcs.csv", 4, "fixed_cost"),
        ("commodities.csv", 3, "demand"),
        ("commodities.csv", 2, "origin"),
    ]
    assert "'Zurich' is 'Zürich'" in error.errors[3].message


def test_arcs_with_no_demand_are_refused():
    assert "there is no demand" in str(refusal(read, demands=None))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_albany_roads_solve_unedited(shared, tmp_path, suffix):
    (tmp_path / "shipments.csv").write_text("origin,destination,demand\n1,3,2\n3,2,1\n")
    files = [shared / f"data/samples/Albany-Data.{suffix}", tmp_path / "shipments.csv"]
    mapping = {"columns": {"accident consequences": "unit_cost"}, "leave_out_rest": True}
    instance = netwright.read(files, mapping=mapping, defaults={"undirected": True})
    assert (len(instance.arcs), instance.arcs[0].length) == (149, 11.5)
    roads = pandas.read_csv(shared / "data/samples/Albany-Data.csv")
    graph = networkx.from_pandas_edgelist(roads, "start_node", "end_node", True, networkx.MultiGraph)
    risk = dict(networkx.single_source_dijkstra_path_length(graph, 3, weight="accident consequences"))
    assert netwright.solve(instance).objective == pytest.approx(2 * risk[1] + risk[2])
