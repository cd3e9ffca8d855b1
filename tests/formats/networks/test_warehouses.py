import pytest

import netwright
from tests.support.faults import refusal
from tests.support.network_files import WAREHOUSES, asked, fields, read


def test_a_listed_cost_is_that_of_the_whole_demand():
    instance = read(WAREHOUSES)
    assert fields(instance.nodes[:3], "id", "capacity", "fixed_cost") == [
        ("f1", 50, 700),
        ("f2", 40, 0),
        ("c1", None, 0),
    ]
    assert [source.node for source in instance.sources] == ["f1", "f2"]
    assert fields(instance.arcs[:3], "tail", "head", "unit_cost") == [
        ("f1", "c1", 2),
        ("f2", "c1", 3.5),
        ("f1", "c2", 3),
    ]
    assert fields(instance.commodities, "origin", "destination", "demand")[2] == (None, "c3", 25)
    assert (instance.name, instance.warnings) == ("depots", [])


def test_the_word_capacity_takes_the_users_default():
    word = (" 50 700", " capacity 700")
    assert asked(WAREHOUSES, word) == {"capacity": ["unlimited"]}
    instance = read(WAREHOUSES, word, defaults={"capacity": "8000"})
    assert (instance.nodes[0].capacity, instance.warnings) == (8000, [])
    assert read(WAREHOUSES, word, defaults={"capacity": "unlimited"}).nodes[0].capacity is None
    assert "no effect" in refusal(lambda: read(WAREHOUSES, defaults={"capacity": 8000})).errors[0].message


def test_demands_listed_before_the_costs_are_not_taken_for_costs():
    files = {"p1": "2 4\n50 700\n40 0\n10 4 25 1\n20 12 50 2\n35 6 100 3\n"}
    assert "all the demands before the costs" in str(refusal(read, files))


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [((" 50 100\n", " 50\n"), 10, "has 15 numbers, but this has 14"), ((" 12 6", " 12 -6"), 8, "at least 0")],
)
def test_a_fault_names_its_line(change, line, words):
    fault = refusal(read, WAREHOUSES, change).errors[0]
    assert fault.row == line and words in fault.message


def test_a_published_file(shared):
    instance = netwright.read(shared / "data/warehouses/cap41.txt")
    assert (len(instance.sources), len(instance.arcs), instance.warnings) == (16, 800, [])
    assert sum(k.demand for k in instance.commodities) == 58268


@pytest.mark.parametrize("separator", [" ", "\n"])
def test_lines_may_break_anywhere(separator):
    text = "# three customers\n" + separator.join(WAREHOUSES["depots.txt"].split())
    assert read({"depots.txt": text}, mapping={"settings": {"order": "by customer"}}) == read(WAREHOUSES)
