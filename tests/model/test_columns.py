"""A large table is validated a column at a time, with the same outcome as row by row."""

import json
import math

import pytest

from netwright import InputError, Instance, Scenario
from netwright.formats.json_files import load_json
from netwright.model import table
from netwright.model.instance import TABLES
from tests.support.studies import STUDY

VALUES = [
    *(None, True, False, 0, 1, -1, 2.5, 1e101, 10**400, math.nan, math.inf),
    *("", " ", "7", " Shop ", "a\0", "\ud800", "open", [], {}, ["rye"], {"rye": 2}, [{"capacity": 2, "cost": 1}]),
]


def outcome(data):
    try:
        instance = Instance.model_validate(data)
    except InputError as error:
        return error.errors
    one_by_one = {name: [part.model_dump() for part in getattr(instance, name)] for name in ("nodes", "arcs")}
    assert json.dumps(instance.model_dump() | one_by_one) == json.dumps(instance.model_dump())
    return instance.model_dump_json(), instance.warnings


@pytest.mark.parametrize(
    ("name", "field"), [(name, field) for name, model in TABLES.items() for field in (*model.model_fields, "to", "odd")]
)
def test_columns_and_rows_agree_on_any_value(name, field, monkeypatch):
    for value in VALUES:
        data = STUDY.model_dump()
        data[name][-1][field] = value
        monkeypatch.setattr(table, "_FEW", math.inf)
        by_rows = outcome(data)
        monkeypatch.setattr(table, "_FEW", 0)
        assert outcome(data) == by_rows, value


def test_a_scenario_shares_the_columns_that_it_leaves_alone():
    copy = Scenario(demand_factor=2).apply(STUDY)
    assert copy.columns("arcs")["unit_cost"] is STUDY.columns("arcs")["unit_cost"]
    assert copy.columns("commodities").values("demand") == [2 * each.demand for each in STUDY.commodities]


def test_a_factor_that_takes_a_number_past_its_limit_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"commodities\.\S+\.demand: must be at most"):
        Scenario(demand_factor=1e100).apply(STUDY)


@pytest.mark.parametrize("text", ["a:b", "[" * 99, '":{', "\\", '\\":', ""])
def test_marks_inside_json_strings_are_neither_keys_nor_depth(text):
    quoted = json.dumps(text)
    assert load_json("a", f"{{{quoted}: [{quoted}, {quoted}]}}".encode()) == {text: [text, text]}
    with pytest.raises(InputError, match="appears twice"):
        load_json("a", f"[{{{quoted}: 1, {quoted}: {quoted}}}]".encode())
