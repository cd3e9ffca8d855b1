import pytest

from tests.support.faults import refusal
from tests.support.network_files import DIMACS, asked, fields, read


def test_a_lower_bound_always_holds():
    instance = read(DIMACS)
    assert [node.supply for node in instance.nodes] == [7, 0, -7, 0]
    expected = [(2, "open", 9, 4), (0, "candidate", None, 1), (0, "candidate", 5, 2)]
    assert (fields(instance.arcs, "min_flow", "status", "capacity", "unit_cost"), instance.warnings) == (expected, [])


def test_supplies_that_do_not_balance_are_asked_about():
    assert asked(DIMACS, ("n 1 7", "n 1 9")) == {"supplies": ["at most"]}
    assert read(DIMACS, ("n 1 7", "n 1 9"), mapping={"settings": {"supplies": "at most"}}).nodes[0].supply == 9


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [
        (("p min", "p max"), 2, "'p max 4 3'; only minimum-cost"),
        (("min 4 3", "min 4 4"), 2, "declares 4 arcs, but lists 3"),
        (("n 3", "n 1"), 4, "already has a supply"),
        (("2 9 4", "2 9 -4"), 5, "unit_cost: must be at least 0"),
        (("2 9 4", "12 9 4"), 5, "above the capacity"),
        (("2 9 4", "2 9 4 100"), 5, "6 values"),
        (("a 1 2", "a 2 2"), 5, "to itself"),
        (("a 1 3", "a 1 5"), 7, "no node 5"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name(change, line, words):
    fault = refusal(read, DIMACS, change).errors[0]
    assert fault.row == line and words in fault.message
