import pytest

import netwright
from netwright.generators import FAMILIES


def generate(name, **fields):
    return FAMILIES[name].generate(FAMILIES[name].parameters(**fields))


@pytest.mark.parametrize(
    ("name", "fields", "nodes", "arcs"),
    [
        ("grid", {"width": 5, "height": 4}, 20, 62),
        ("complete", {"nodes": 6, "sources": 2, "sinks": 4}, 6, 30),
        ("random", {"nodes": 15, "arcs": 40}, 15, 40),
        ("lot_sizing", {"periods": 15, "levels": 8}, 121, 232),
    ],
)
def test_a_family_is_balanced_feasible_and_repeatable(name, fields, nodes, arcs):
    instance = generate(name, **fields)
    assert (len(instance.nodes), len({(arc.tail, arc.head) for arc in instance.arcs})) == (nodes, arcs)
    assert sum(node.supply for node in instance.nodes) == 0
    assert instance == generate(name, **fields) != generate(name, **fields, seed=1)
    assert netwright.solve(instance, algorithm="dicut", gap=1, threads=1).has_design


def test_stock_has_no_fixed_cost():
    instance = generate("lot_sizing", periods=4, levels=2)
    assert [arc.fixed_cost > 0 for arc in instance.arcs] == [True] * 8 + [False] * 6


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"arcs": 5}, "arcs"),
        ({"sinks": 99}, "sinks"),
        ({"demand": 3}, "demand"),
        ({"max_fixed_cost": 1}, "max_fixed_cost"),
    ],
)
def test_impossible_requests_name_their_field(fields, path):
    with pytest.raises(netwright.InputError) as caught:
        generate("random", **fields)
    assert caught.value.errors[0].path == path
