"""A sheet is read as its author sees it: its words, units, formats, and what is merged or hidden."""

import io
import random
import zipfile

import pandas
import pytest
import xlwt

from netwright.formats import examine_files, read_files
from tests.support.faults import refusal
from tests.support.sheets import COST, LANES, LAYOUTS, ORDERS, cost_of, csv_files, rows_of, workbook

LANE_ROWS, ORDER_ROWS = LANES.partition("|")[2], ORDERS.partition("|")[2]


def plain():
    return read_files(csv_files(lanes=LANES, orders=ORDERS))


def same(instance):
    return (instance.arcs, instance.commodities) == (plain().arcs, plain().commodities)


@pytest.mark.parametrize(
    ("lanes", "orders"),
    [
        ("Start,Ziel,Fixe Kosten,Variable Kosten,Kapazität", "Quelle,Senke,Bedarf"),
        ("Origine,Destination,Coût fixe,Coût unitaire,Capacité", "Départ,Arrivée,Quantité"),
        ("De,À,Coûts fixes,Coût par unité,Capacité max", "De,Vers,Demande"),
        ("Origen,Destino,Costo fijo,Coste unitario,Capacidad", "Desde,Hasta,Cantidad"),
        ("Origem,Destino,Custo fixo,Custo por unidade,Capacidade", "De,Para,Quantidade"),
        ("Da,A,Costo fisso,Costo unitario,Capacità", "Origine,Destinazione,Domanda"),
        ("Van,Naar,Vaste kosten,Kosten per eenheid,Capaciteit", "Herkomst,Bestemming,Hoeveelheid"),
        ("from_node_id,to_node_id,FixedCost,unitCost,cap", "o_zone_id,d_zone_id,volume"),
        ("Ship From,Ship To,Setup cost,Rate per unit,Max volume", "Pickup,Delivery,Qty"),
        ("Tail,Head,Fixed charge,Variable cost,Upper bound", "Sender,Receiver,Units"),
        ("Node A (from),Node B (to),Build cost,Cost/unit,Limit", "Orig,Dest,Tonnes"),
        ("Ｆｒｏｍ,Ｔｏ,Ｆｉｘｅｄ ｃｏｓｔ,Unit cost,Capacity", "Source ID,Target ID,Flow"),
        ("Lane,,Cost,,Capacity|From,To,Fixed,Per unit,", "From,To,Demand|,,t"),
        ("From,To,Fixed cost,Unit cost,Capacity|,,€,€/t,t", "From,To,Demand (t)"),
    ],
)
@pytest.mark.parametrize("saved", [csv_files, workbook])
def test_headers_in_other_words(lanes, orders, saved):
    assert same(read_files(saved(Sheet1=f"{lanes}|{LANE_ROWS}", Sheet2=f"{orders}|{ORDER_ROWS}")))


@pytest.mark.parametrize(
    "words",
    ["Forced,Existing,Excluded", "fest,Bestand,gesperrt", "ouvert,candidat,fermé", "verplicht,nieuw,gesloten"],
)
def test_status_words(words):
    rows = [f"{row},{word}" for row, word in zip(LANES.split("|"), ["Status", *words.split(",")], strict=True)]
    instance = read_files(csv_files(lanes="|".join(rows), orders=ORDERS))
    assert [arc.status for arc in instance.arcs] == ["open", "candidate", "closed"]


@pytest.mark.parametrize(
    ("lane", "order", "capacity", "unit_cost"),
    [
        ("Capacity (kg),Unit cost (€/kg)|A,B,2000,0.5", "Demand (t)|A,B,1", 2, 500),
        ("Capacity,Unit cost per 100 kg|A,B,3 t,4", "Demand|A,B,500 kg", 3000, 0.04),
        ("Capacity (m3),Cost per litre|A,B,2,3", "Demand (litres)|A,B,1", 2000, 3),
        ("Capacity (t/week),Unit cost|A,B,14,3", "Demand (t/day)|A,B,1", 2, 3),
        ("Capacity,Cost per unit per km,Distance (miles)|A,B,9,1,10", "Demand|A,B,1", 9, 16.09344),
        ("Capacity ('000),Unit cost|A,B,９,１", "Demand|A,B,1", 9000, 1),
    ],
)
def test_units_are_converted(lane, order, capacity, unit_cost):
    (arc,) = read_files(csv_files(lanes=f"From,To,{lane}", orders=f"From,To,{order}")).arcs
    assert (arc.capacity, arc.unit_cost) == pytest.approx((capacity, unit_cost))


def test_units_that_do_not_convert_are_asked_about():
    files = csv_files(lanes="From,To,Unit cost,Capacity (pallets)|A,B,1,4", orders="From,To,Demand (kg)|A,B,1")
    assert '{"pallet": "1 kg"}' in str(refusal(read_files, files))
    assert read_files(files, mapping={"units": {"pallet": "500 kg"}}).arcs[0].capacity == 2000


@pytest.mark.parametrize("lanes", ["Fixed cost (€),Unit cost ($)|A,B,1,2", "Fixed cost|A,B,5 EUR|A,C,6 CHF"])
def test_two_currencies_are_refused(lanes):
    assert "one currency" in str(
        refusal(read_files, csv_files(lanes=f"From,To,{lanes}", orders="From,To,Demand|A,B,1"))
    )


def test_merged_cells_totals_and_footnotes():
    lanes = LANES.replace("Oslo,Graz", ",Graz") + "|Total,,180,,||* Rates of the spring tender"
    reading = examine_files(workbook(lambda book: book["Lanes"].merge_cells("A2:A3"), Lanes=lanes, Orders=ORDERS))
    assert same(reading.instance) and [each.row for each in reading.account.left_out] == [5, 7]


def test_what_is_hidden():
    def hide(book):
        book["Lanes"].sheet_state, book["Lanes new"].row_dimensions[2].hidden, book.active = "hidden", True, 1

    files = workbook(hide, Lanes=LANES.replace("30", "1"), Lanes__new=LANES, Orders=ORDERS)
    assert "hidden rows" in str(refusal(read_files, files))
    assert same(read_files(files, mapping={"hidden_rows": "read"}))
    assert len(read_files(files, mapping={"hidden_rows": "skip"}).arcs) == 2


def test_number_formats():
    def style(book):
        book["Lanes"]["A2"].number_format, book["Lanes"]["D2"].number_format = "00000", "[h]:mm"
        book["Lanes"]["E2"].number_format = '0 "kg"'

    lanes = "From,To,Unit cost,Transit time,Capacity|801,B,1,1.5,500"
    instance = read_files(workbook(style, Lanes=lanes, Orders="From,To,Demand (t),Deadline (days)|00801,B,1,2"))
    (arc,) = instance.arcs
    assert (arc.tail, arc.transit_time, arc.capacity, instance.commodities[0].max_transit_time) == (
        "00801",
        36,
        0.5,
        48,
    )


@pytest.mark.parametrize(
    ("lanes", "words"),
    [
        (LANES + "|Oslo,Graz,30,2,40", "row 5: some rows are the same as earlier ones"),
        (LANES.replace("Graz,Bern", "Gráz,Bern"), "may be another spelling"),
        (LANES.replace("15", "-"), "column Capacity: '-' may be an accountant's zero"),
        ("From,To,Cost|Oslo,Bern,2", "column Cost: nothing says"),
    ],
)
def test_a_doubt_is_one_question(lanes, words):
    (question,) = refusal(read_files, csv_files(lanes=lanes, orders=ORDERS)).questions
    assert words in str(question.fault(""))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ("Казань", "Самара", "Воронеж")),
        ("gbk", ("北京", "广州", "成都")),
        ("cp1250", ("Łódź", "Gdańsk", "Poznań")),
        ("cp932", ("東京", "大阪", "さいたま")),
        ("cp1253", ("Αθήνα", "Πάτρα", "Λάρισα")),
        ("cp1252", ("Málaga", "Besançon", "Köln")),
        ("cp1252", ("Sète", "Lyon", "Paris")),
        ("cp1252", ("Liège", "Sète", "Nîmes")),
        ("cp1252", ("A Coruña", "León", "Cádiz")),
    ],
)
def test_code_pages_are_detected_or_given(encoding, names):
    lanes, orders = LANES, ORDERS
    for old, new in zip(("Oslo", "Bern", "Graz"), names, strict=True):
        lanes, orders = lanes.replace(old, new), orders.replace(old, new)
    files = csv_files(encoding, lanes=lanes, orders=orders)
    for options in ({}, {"encoding": encoding}):
        assert tuple(node.id for node in read_files(files, **options).nodes) == names


def as_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    for title, text in (("Lanes", LANES), ("Orders", ORDERS)):
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows_of(text)):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(stream)
    return [("plan.xls", stream.getvalue())]


def as_ods():
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    def table(title, text):
        rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows_of(text))
        return f'<table:table table:name="{title}">{rows}</table:table>'

    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{table('Lanes', LANES)}{table('Orders', ORDERS)}</office:spreadsheet>"
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest xmlns:manifest='m'/>")
        archive.writestr(
            "content.xml", f"<office:document-content {names}>{body}</office:body></office:document-content>"
        )
    return [("plan.ods", stream.getvalue())]


def as_parquet():
    tables = {"lanes": rows_of(LANES), "orders": rows_of(ORDERS)}
    return [(f"{n}.parquet", pandas.DataFrame(rows[1:], columns=rows[0]).to_parquet()) for n, rows in tables.items()]


def as_xlsx():
    return workbook(Lanes=LANES, Orders=ORDERS)


def as_csv():
    return csv_files(lanes=LANES, orders=ORDERS)


@pytest.mark.parametrize("saved", [as_xls, as_ods, as_parquet])
def test_other_kinds_of_file(saved):
    assert same(read_files(saved())) and cost_of(saved()) == COST


def rezipped(content, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize("saved", [as_xlsx, as_ods])
def test_entities_are_never_expanded(saved):
    ((name, content),) = saved()
    declared = rezipped(content, lambda part: b'<!DOCTYPE a [<!ENTITY e "Oslo">]>' + part if b"Oslo" in part else part)
    reading = examine_files([(name, rezipped(declared, lambda part: part.replace(b">Oslo<", b">&e;<")))])
    assert "Oslo" not in reading.account.model_dump_json()


@pytest.mark.parametrize("saved", [as_csv, as_xlsx, as_xls, as_ods, as_parquet])
def test_any_bytes_give_an_instance_or_an_input_error(saved):
    rng, ((name, content), *others) = random.Random(1), saved()

    def damaged(part):
        part = bytearray(part)
        for _ in range(rng.choice((0, 0, 1, 3))):
            at = rng.randrange(len(part))
            part[at : at + rng.choice((1, 1, 5))] = rng.choice((b"9", b",", b"\n", b"-", b'"', rng.randbytes(1), b""))
        return bytes(part)

    for _ in range(80):
        reading = examine_files(
            [(name, rezipped(content, damaged) if content[:2] == b"PK" else damaged(content)), *others]
        )
        assert (reading.instance is None) == bool(reading.account.errors)


def test_any_cells_give_an_instance_or_an_input_error():
    rng, layouts = random.Random(2), [tables for _, tables in LAYOUTS.values()]
    words = sorted(
        {cell for tables in layouts for text in tables.values() for cell in text.replace("|", ",").split(",")}
    )
    words += [
        "-",
        "inf",
        "1e400",
        "-3",
        "Total",
        "5 kg",
        "€2",
        "n/a",
        "0",
        "Status",
        "Min flow",
        "Lat",
        "Mode",
        "|",
        "||",
    ]
    for _ in range(600):
        tables = {
            name: "|".join(
                ",".join(rng.choice(words) if rng.random() < 0.06 else cell for cell in row.split(","))
                for row in text.split("|")
            )
            for name, text in rng.choice(layouts).items()
        }
        reading = examine_files(csv_files(**tables))
        assert (reading.instance is None) == bool(reading.account.errors)


def test_a_very_long_cell_is_read():
    lanes = f"From,To,Unit cost,Geometry|Oslo,Bern,1,{'x' * 200_000}"
    assert len(read_files(csv_files(lanes=lanes, orders=ORDERS)).arcs) == 1


@pytest.mark.parametrize(
    "extra", ["", '|"Oslo, Fornebu",Bern,1,"2",', "|Total,,180,,", "||Oslo,Bern,1,2,3", "|Oslo,Bern"]
)
def test_a_large_file_is_read_as_a_small_one_is(extra, monkeypatch):
    files = csv_files(lanes=LANES + extra, orders=ORDERS)
    small = examine_files(files)
    monkeypatch.setattr("netwright.formats.grids.delimited._LARGE_CHARACTERS", 0)
    large = examine_files(files)
    assert (large.instance, large.account) == (small.instance, small.account)
