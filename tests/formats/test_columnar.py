"""A large delimited file is kept by columns, and reads as a small one would."""

import pytest

from netwright.errors import InputError
from netwright.formats import read_files
from netwright.formats.grids import columnar, delimited
from netwright.formats.grids.columnar import ColumnRows
from netwright.model.limits import Limits
from tests.support.planners import SHOPS, study
from tests.support.sheets import csv_files

TABLE = "from,to,cost\r\n" + "".join(f'a{row % 7}, "b, ""{row}""\nc",{row}\r\n' for row in range(600))


def rows_of(text):
    return delimited.read_delimited("t.csv", text, lambda row: 0, Limits()).rows


@pytest.mark.parametrize(
    ("ending", "by_columns"),
    [
        ("", True),
        ("\n\n", True),
        (",,", True),
        ("a,b", False),
        ("a,b,1,2", False),
        ("\na,b,1", False),
        ('"a" ,b,1', False),
    ],
)
def test_it_gives_the_same_rows(monkeypatch, ending, by_columns):
    small = rows_of(TABLE + ending)
    monkeypatch.setattr(delimited, "_LARGE_CHARACTERS", 0)
    large = rows_of(TABLE + ending)
    assert isinstance(large, ColumnRows) == by_columns
    assert list(filter(None, large)) == list(filter(None, small)) and large[600] == ["a4", 'b, "599"\nc', "599"]


def test_an_open_quote_is_still_an_error(monkeypatch):
    monkeypatch.setattr(delimited, "_LARGE_CHARACTERS", 0)
    with pytest.raises(InputError, match="row 602"):
        rows_of(TABLE + 'a,b,"1')


def test_columns_that_seldom_repeat_are_packed_and_read_the_same(monkeypatch):
    files = csv_files(**study(Customers=SHOPS + "|Total,50"))
    small = read_files(files)
    monkeypatch.setattr(delimited, "_LARGE_CHARACTERS", 0)
    monkeypatch.setattr(columnar, "_ROWS_AT_ONCE", 2)
    monkeypatch.setattr(columnar, "_MOST_SHARED", 1)
    assert isinstance(rows_of(TABLE).columns[2], columnar.Packed)
    assert read_files(files) == small
