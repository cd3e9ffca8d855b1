import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from netwright.engine.paths import generation, restricted
from netwright.engine.paths.master import PathMaster
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.rows import DESIGN, commodity_and_arc
from netwright.engine.paths.search import run
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from netwright.search.relaxation import Node
from tests.support.brute_force import design_cost, designs, optimum
from tests.support.instances import SEEDS, random_instance


@settings(max_examples=25)
@given(seed=SEEDS)
def test_with_every_arc_fixed_the_master_gives_the_cost_of_the_design(seed):
    instance = random_instance(seed, "split", timed=seed % 3 > 0, arcs=(7, 10), commodities=(2, 5))
    problem, every = to_core(instance), designs(instance)
    pools = None
    for design in random.Random(seed).choices(every[len(every) // 2 :], k=4):
        master = PathMaster(Context(problem), pools=pools)
        pools, fixings = master.pools, np.isin(np.arange(problem.arc_count), list(design)).astype(np.int8)
        assert master.solve(Node(fixings, depth=1)).bound == pytest.approx(design_cost(instance, design), abs=1e-6)


@pytest.mark.parametrize("routing", ["split", "single_path"])
@settings(max_examples=15)
@given(seed=SEEDS)
def test_no_row_cuts_off_a_design(routing, seed):
    problem = to_core(random_instance(seed, routing, nodes=(5, 6), arcs=(16, 20), commodities=(5, 8)))
    master, rng = PathMaster(Context(problem)), np.random.default_rng(seed)
    master.solve(Node(problem.status.copy()))
    rows = master.pools.row_pool.rows
    for _ in range(6):
        costs = {name: rng.random(problem.arc_count) * most for name, most in (("fixed_cost", 40), ("base_cost", 9))}
        other = replace(problem, arcs=problem.arcs._replace(**costs))
        context = Context(other, gap=1)
        run(context, BranchAndPriceParameters(flow_inequalities=False, cover_inequalities="off"))
        if (design := context.incumbent) is not None:
            assert all(activity(problem, design, rows, row) >= rows.lower[row] - 1e-6 for row in master.pools.cuts)


def activity(problem, design, rows, row):
    entries = slice(rows.start[row], rows.start[row + 1])
    (commodity, arc), value = commodity_and_arc.py_func(rows.column[entries]), rows.value[entries]
    total = value @ ((commodity == DESIGN) & design.open_arcs(problem)[arc])
    for path, steps in enumerate(np.split(design.paths.steps, design.paths.start[1:])[:-1]):
        owner = design.paths.commodity[path]
        met = (commodity == owner) & np.isin(arc, problem.graph.arc[steps])
        total += value[met].min(initial=0) * design.amount[path] / problem.commodities.demand[owner]
    return total


def test_a_bound_holds_when_the_clock_ends_pricing_after_one_commodity(monkeypatch):
    instance = random_instance(3, "split", arcs=(9, 10), commodities=(4, 5))
    context = Context(problem := to_core(instance))
    monkeypatch.setattr(generation, "batches", lambda order, *_: [order[:1]])
    assert PathMaster(context).solve(Node(problem.status.copy())).bound <= optimum(instance) < np.inf


def test_an_engine_that_was_left_behind_is_not_touched_again(monkeypatch):
    instance = random_instance(3, "split", arcs=(9, 10), commodities=(4, 5))
    master = PathMaster(Context(problem := to_core(instance)), BranchAndPriceParameters(lp_engine="clp"))
    abandoned = []
    with monkeypatch.context() as patch:
        patch.setattr(restricted, "solve_in_time", lambda lp, *_: abandoned.append(lp))
        assert master.solve(Node(problem.status.copy())).values is None
    monkeypatch.setattr(abandoned[0], "_run", None)
    assert 0 < master.solve(Node(problem.status.copy())).bound <= optimum(instance) * (1 + 1e-9)
