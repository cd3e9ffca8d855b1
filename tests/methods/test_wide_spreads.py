"""One demand of up to 10^12 beside single units, held against integer arithmetic."""

import csv
import math
from functools import cache

import pytest

import netwright
from netwright.methods.catalog import fitting
from tests.support.spreads import assert_exact_amounts, spread_instance, spread_optimum

KINDS = ("supplies", "split", "split_timed", "single_path", "single_path_timed")
# These must reach the optimum. The others may give the weaker true statement, but never a false one.
EXACT = {"auto", "mip", "dicut"}


@cache
def solved(kind, seed):
    instance = spread_instance(seed, kind)
    return instance, spread_optimum(instance)


def assert_true(instance, least, name):
    solution = netwright.solve(instance, algorithm=name, gap=0, threads=1, time_limit=60 if name in EXACT else 0.5)
    if solution.status == "infeasible":
        assert least == math.inf
    elif solution.has_design:
        assert solution.lower_bound <= least <= solution.objective
        assert_exact_amounts(instance, solution)
    else:
        assert solution.lower_bound <= least
    if name in EXACT:
        expected = ("infeasible", None) if least == math.inf else ("optimal", least)
        assert (solution.status, solution.objective) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_no_unit_is_lost_and_no_bound_is_false(kind):
    for seed in range(12):
        instance, least = solved(kind, seed)
        for name in fitting(instance):
            assert_true(instance, least, name)


@pytest.mark.parametrize("seed", range(8))
def test_carriers_of_one_unit_get_their_arcs(seed):
    instance = spread_instance(seed, "shortest_path")
    # With no capacities and no unit costs, any set of arcs that joins the ends will do.
    least = spread_optimum(instance)
    for name in fitting(instance):
        assert_true(instance, least, name)


@pytest.mark.parametrize("name", ["auto", "mip"])
def test_the_published_spreads(shared, name):
    with (shared / "data/spread/reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        instance = netwright.read(shared / "data/spread" / f"{row['name']}.json")
        assert_true(instance, math.inf if row["status"] == "infeasible" else float(row["value"]), name)


def test_verify_sees_one_unit_too_many_beside_a_trillion():
    huge = 10**12
    arcs = [{"from": "a", "to": "b"}, {"from": "a", "to": "c"}]
    nodes = [{"id": "a", "supply": huge + 1}, {"id": "b", "supply": -huge}, {"id": "c", "supply": -1}]
    solution = netwright.solve(netwright.Instance(nodes=nodes, arcs=arcs))
    short = netwright.Instance(nodes=[{"id": "a", "supply": huge}, *nodes[1:]], arcs=arcs)
    assert any("supply" in fault for fault in netwright.verify(short, solution))
    assert netwright.solve(short).status == "infeasible"
