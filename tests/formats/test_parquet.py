"""pyarrow writes these files, and another library reads them."""

import datetime
import io
from decimal import Decimal

import pandas
import pyarrow
import pyarrow.parquet
import pytest

from netwright.errors import InputError, TooLarge
from netwright.formats.grids.parquet import read_parquet
from netwright.model.limits import Limits

DAY, MOMENT = datetime.date(2030, 2, 1), datetime.datetime(2030, 2, 1, 12, 30)
COLUMNS = {
    "text": (pyarrow.array(["007", None, "Zürich"]), ["007", "", "Zürich"]),
    "long text": (pyarrow.array(["a", "", "b"], pyarrow.large_string()), ["a", "", "b"]),
    "category": (pyarrow.array(["b", None, "a"]).dictionary_encode(), ["b", "", "a"]),
    "bytes": (pyarrow.array([b"Oslo", None, b"\xff"]), ["Oslo", "", "\ufffd"]),
    "whole": (pyarrow.array([2**53 + 1, None, -3]), [2**53 + 1, "", -3]),
    "unsigned": (pyarrow.array([2**32 - 1, 0, 1], pyarrow.uint32()), [2**32 - 1, 0, 1]),
    "float": (pyarrow.array([0.1, float("nan"), float("inf")]), [0.1, "", float("inf")]),
    "money": (pyarrow.array([Decimal("1234.57"), None, Decimal("-0.07")]), [1234.57, "", -0.07]),
    "wide money": (pyarrow.array([Decimal("0.3"), None, 5], pyarrow.decimal256(60, 30)), [0.3, "", 5.0]),
    "flag": (pyarrow.array([True, None, False]), [True, "", False]),
    "day": (pyarrow.array([DAY, None, DAY]), [DAY, "", DAY]),
    "moment": (pyarrow.array([MOMENT, None, MOMENT], pyarrow.timestamp("ns")), [MOMENT, "", MOMENT]),
    "nothing": (pyarrow.nulls(3), ["", "", ""]),
    "list": (pyarrow.array([["a", "b"], None, []]), ['["a", "b"]', "", "[]"]),
}


def written(columns, **options):
    pyarrow.parquet.write_table(pyarrow.table(columns), stream := io.BytesIO(), **options)
    return stream.getvalue()


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
def test_each_type_keeps_its_values(compression):
    content = written({name: array for name, (array, _) in COLUMNS.items()}, compression=compression, row_group_size=2)
    columns = zip(*read_parquet("t.parquet", content, Limits()).rows, strict=True)
    assert {name: cells for name, *cells in columns} == {name: cells for name, (_, cells) in COLUMNS.items()}


def test_a_long_table_is_read_whole():
    rows = read_parquet("t.parquet", written({"n": range(5000)}, row_group_size=1500), Limits()).rows
    assert [cell for (cell,) in rows] == ["n", *range(5000)]


@pytest.mark.parametrize("coded", [False, True])
def test_a_small_file_may_not_unpack_past_the_limit(coded):
    names = pyarrow.array(["x" * 1000] * 3000)
    content = written({"name": names.dictionary_encode() if coded else names})
    assert len(content) < 20_000
    with pytest.raises(TooLarge, match="unpacks to more than"):
        read_parquet("t.parquet", content, Limits(unpacked_bytes=1_000_000))


def test_too_many_rows_are_refused():
    with pytest.raises(TooLarge, match="rows"):
        read_parquet("t.parquet", written({"n": range(5000)}), Limits(nodes=10, arcs=10, commodities=10))


def test_a_footer_that_names_billions_of_columns_is_an_error_and_no_crash():
    footer = b"\x15\x02\x19\xfc\xff\xff\xff\xff\x07"
    with pytest.raises(InputError, match="is not a readable Parquet file"):
        read_parquet("t.parquet", b"PAR1" + footer + len(footer).to_bytes(4, "little") + b"PAR1", Limits())


def test_a_struct_is_a_column_for_each_of_its_fields():
    content = written({"cost": [{"fixed": 5, "per": {"unit": 2}}, None]})
    assert read_parquet("t.parquet", content, Limits()).rows == [("cost fixed", "cost per unit"), (5, 2), ("", "")]


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pandas.Index(["a", "b"], name="depot"), ["depot", "a", "b"]),
        (pandas.Index(["a", "b"]), ["", "a", "b"]),
        (pandas.RangeIndex(2, name="depot"), ["depot", 0, 1]),
        (pandas.RangeIndex(1, 3), ["", 1, 2]),
        (pandas.RangeIndex(2), ["cost", 5, 6]),
    ],
)
def test_the_index_of_a_frame_is_its_first_column(index, first):
    rows = read_parquet("t.parquet", pandas.DataFrame({"cost": [5, 6]}, index).to_parquet(), Limits()).rows
    assert ([row[0] for row in rows], [row[-1] for row in rows]) == (first, ["cost", 5, 6])
