"""The search on a table of costs, against every choice of sites."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import netwright
from netwright.core.arrays import FREE, OPEN
from netwright.methods.sites import search
from netwright.methods.sites.form import tiers_of
from netwright.methods.sites.uncapacitated.bound import Scratch, Steps
from netwright.methods.sites.uncapacitated.descent import Stack, descend
from netwright.methods.sites.uncapacitated.table import Table, table_of
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from netwright.search.portfolio import Portfolio
from tests.support.instances import SEEDS

SITES, CUSTOMERS = 10, 24
CHOICES = np.array(list(product((False, True), repeat=SITES)))


def drawn(seed):
    """Fixed costs, and the cost of each customer from each site. Half have ties, and most lack some lanes."""
    rng = np.random.default_rng(seed)
    fixed_cost, cost = rng.uniform(15, 20, SITES), rng.uniform(0, 9, (SITES, CUSTOMERS))
    cost[rng.random(cost.shape).argsort(axis=0) >= rng.choice([3, 5, SITES])] = np.inf
    return (fixed_cost.round(), cost.round()) if seed % 2 else (fixed_cost, cost)


def costs_of(choices, fixed_cost, cost):
    return choices @ fixed_cost + np.where(choices[:, :, None], cost, np.inf).min(axis=1).sum(axis=1)


def as_instance(fixed_cost, cost, site=(), plant=(), **fields):
    """Two plants, of which the second is never worth using. Each customer wants 2."""
    nodes = [{"id": f"d{at}", "fixed_cost": each, **dict(site)} for at, each in enumerate(fixed_cost)]
    nodes += [{"id": "near", **dict(plant)}, {"id": "far"}, *({"id": f"c{at}"} for at in range(CUSTOMERS))]
    arcs = [{"from": f"d{i}", "to": f"c{j}", "unit_cost": cost[i, j] / 2} for i, j in np.argwhere(cost < np.inf)]
    arcs += [{"from": tail, "to": f"d{at}"} for tail in ("near", "far") for at in range(SITES)]
    commodities = [{"destination": f"c{at}", "demand": 2} for at in range(CUSTOMERS)]
    sources = [{"node": "near"}, {"node": "far", "unit_cost": 1}]
    return netwright.Instance(nodes=nodes, arcs=arcs, commodities=commodities, sources=sources, **fields)


@settings(max_examples=200)
@given(SEEDS)
def test_every_choice_is_in_an_open_node_or_costs_at_least_what_was_ruled_out(seed):
    rng, (fixed_cost, cost) = np.random.default_rng(seed), drawn(seed)
    costs, most_nodes = costs_of(CHOICES, fixed_cost, cost), int(rng.integers(1, 30))
    target = costs.min() * rng.choice([0.97, 1.0, 1.03, np.inf])
    steps = Steps(rng.uniform(0.1, 1, CUSTOMERS), rng.uniform(0.01, 0.2, SITES), 1.0)
    scratch = Scratch(*np.zeros((4, CUSTOMERS)), *np.zeros((2, SITES)))
    stack = Stack(np.full((30, SITES), FREE, np.int8), np.zeros((30, CUSTOMERS)), np.zeros((30, SITES)), np.zeros(30))
    design = np.empty(SITES, np.int8)
    size, _, _, ruled_out, has_design = descend(
        Table(fixed_cost, cost), steps, stack, scratch, design, target, most_nodes
    )
    bounds = np.full(len(CHOICES), ruled_out)
    for fixings, bound in zip(stack.fixings[:size], stack.bound, strict=False):
        bounds[((fixings == FREE) | (fixings == CHOICES)).all(axis=1)] = bound
    assert (bounds <= costs + 1e-9).all()
    assert costs_of(design[None] == OPEN, fixed_cost, cost) < target + 1e-9 if has_design else ruled_out >= target


@pytest.mark.parametrize(("routing", "threads", "gap"), [("split", 1, 0), ("single_path", 2, 0), ("split", 1, 0.02)])
def test_its_tree_alone_proves_the_optimum(routing, threads, gap, monkeypatch):
    monkeypatch.setattr(search, "Portfolio", lambda context, activities: Portfolio(context, activities[:1]))
    searched = 0
    for seed in range(20):
        least = costs_of(CHOICES, *drawn(seed)).min()
        problem = to_core(as_instance(*drawn(seed), routing=routing))
        search.search_sites(context := Context(problem, threads=threads, gap=gap), tiers_of(problem))
        assert context.is_closed and context.lower_bound <= least + 1e-6
        assert context.objective * (1 - gap) <= least + 1e-6
        searched += "table_turns" in context.statistics
    assert searched > 4


@pytest.mark.parametrize(
    ("fields", "is_table"),
    [
        ({}, True),
        ({"site": {"capacity": 2 * CUSTOMERS}}, True),
        ({"site": {"capacity": 2 * CUSTOMERS - 1}}, False),
        ({"site": {"min_flow": 1}}, False),
        ({"plant": {"capacity": 5}}, False),
        ({"plant": {"fixed_cost": 5}}, False),
        ({"plant": {"fixed_cost": 5, "status": "open"}}, True),
        ({"limits": [{"nodes": ["d0", "d1"], "max_open": 1}]}, False),
    ],
)
def test_there_is_a_table_only_if_nothing_else_ties_the_customers_together(fields, is_table):
    fixed_cost, cost = drawn(0)
    problem = to_core(as_instance(fixed_cost, cost, **fields))
    table = table_of(problem, tiers_of(problem))
    assert (table is not None) == is_table
    assert table is None or table.cost[:SITES] == pytest.approx(cost)
