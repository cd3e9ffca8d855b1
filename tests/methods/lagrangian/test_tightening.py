"""The relaxations past the strong LP's: they pass it, and never the optimum."""

import math
import random

import numpy as np
import pytest

import netwright
from netwright.methods.lagrangian import tightening
from netwright.methods.lagrangian.relaxations import junctions
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.methods.lagrangian.test_rules import at_root
from tests.support.brute_force import optimum
from tests.support.instances import random_instance


def bounds(instance, seed):
    """The root's, the best after the climbs, and then some at multipliers drawn around those."""
    dual = at_root(problem := to_core(instance.model_copy(update={"routing": "split"})))
    climbs = tightening.tightening_of(
        context := Context(to_core(instance)), dual, dual.save(), problem.status.copy(), 1.0
    )
    if climbs is None:
        return [dual.certify(problem.status), 0.0]
    while climbs.next_work:
        climbs.climb()
    found, own = [dual.certify(problem.status), context.statistics.get("tightened_bound", 0.0)], climbs._dual
    for _ in range(3):
        own.volume.best[: own.oracle.size] += np.random.default_rng(seed).normal(0, 0.3, own.oracle.size)
        found.append(own.certify(problem.status))
    return found


@pytest.fixture(autouse=True)
def short_climbs(monkeypatch):
    monkeypatch.setattr(tightening.Settings, "least_iterations", 100)
    monkeypatch.setattr(tightening.Settings, "most_iterations", 500)


def one_way(instance):
    """With nothing that keeps junctions out."""
    fields = instance.model_dump()
    fields["arcs"] = [arc | {"undirected": False} for arc in fields["arcs"]]
    fields["commodities"] = [commodity | {"rejection_cost": None} for commodity in fields["commodities"]]
    return netwright.Instance.model_validate(fields)


@pytest.mark.parametrize(
    ("routing", "change", "ports"),
    [("single_path", lambda each: each, 6), ("single_path", one_way, 6), ("split", one_way, 6), ("split", one_way, 1)],
)
def test_no_bound_passes_the_optimum(routing, change, ports, monkeypatch):
    monkeypatch.setattr(junctions.Settings, "most_ports", ports)
    reached = 0
    for seed in range(30):
        instance = change(random_instance(seed, routing, nodes=(3, 4), arcs=(7, 9), commodities=(3, 4)))
        if (least := optimum(instance)) < math.inf:
            found = bounds(instance, seed)
            assert max(found) <= least * (1 + 1e-9)
            reached += found[1] > 0.9 * least
    assert reached >= 8


def test_whole_commodities_raise_the_bound():
    arcs = [{"from": "a", "to": "b", "fixed_cost": 10, "capacity": 10, "undirected": True}] * 3
    commodities = [{"origin": "a", "destination": "b", "demand": 6}] * 3
    root, tightened, *_ = bounds(netwright.Instance(arcs=arcs, commodities=commodities, routing="single_path"), 0)
    assert root < 20.01 and 29 < tightened <= 30


def test_junctions_raise_the_bound_of_a_sparse_network():
    rng, nodes = random.Random(1), range(40)
    ends = [(node, (node + 1) % len(nodes)) for node in nodes] + [rng.sample(nodes, 2) for _ in range(120)]
    arcs = [{"from": tail, "to": head, "fixed_cost": rng.randint(50, 100), "unit_cost": 1} for tail, head in ends]
    pairs = [rng.sample(nodes, 2) for _ in range(12)]
    commodities = [{"origin": origin, "destination": destination, "demand": 2} for origin, destination in pairs]
    instance = netwright.Instance(arcs=arcs, commodities=commodities)
    root, tightened, *_ = bounds(instance, 0)
    assert 1.003 * root < tightened <= netwright.solve(instance, algorithm="branch_and_price", threads=1).objective
