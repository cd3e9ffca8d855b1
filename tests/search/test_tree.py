"""The tree search, on parallel arcs whose relaxation is a covering knapsack."""

import itertools
import math
import threading

import numpy as np
import pytest

from netwright import Instance
from netwright.core.arrays import FREE
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.presolve.to_core import to_core
from netwright.search.branching import ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome
from netwright.search.tree import Tree

FIXED = np.array([31.5, 17.25, 44.0, 23.5, 39.75, 12.5, 28.0, 35.25, 19.0, 26.5])
CAPACITY = np.array([9.0, 5, 13, 7, 11, 3, 8, 10, 6, 7])
DEMAND = 37.5
OPTIMUM = min(
    FIXED @ choice for choice in itertools.product((0, 1), repeat=len(FIXED)) if np.dot(CAPACITY, choice) >= DEMAND
)


def parallel_arcs(demand=DEMAND):
    arcs = [{"from": "a", "to": "b", "fixed_cost": f, "capacity": u} for f, u in zip(FIXED, CAPACITY, strict=True)]
    commodities = [{"origin": "a", "destination": "b", "demand": demand}]
    return to_core(Instance.model_validate({"arcs": arcs, "commodities": commodities}))


class Covering:
    def __init__(self, context, after_each=lambda: None):
        self.context, self.after_each = context, after_each

    def solve(self, node):
        level, missing = (node.fixings == 1) * 1.0, self.context.problem.total_demand
        missing -= CAPACITY @ level
        for arc in np.argsort(FIXED / CAPACITY):
            if node.fixings[arc] == FREE and missing > 1e-9:
                level[arc] = min(1, missing / CAPACITY[arc])
                missing -= level[arc] * CAPACITY[arc]
        self.after_each()
        if missing > 1e-9:
            return Outcome(math.inf)
        if (level == level.round()).all():
            used = np.flatnonzero(level)
            amount = CAPACITY[used] * DEMAND / CAPACITY[used].sum()
            self.context.offer(Design(Paths.of((0, [arc]) for arc in used), amount, np.zeros(1)))
        return Outcome(FIXED @ level, level)

    probe = solve


def new_tree(context, rule="reliability", **options):
    branching = WeightedBranching(CAPACITY) if rule == "weighted" else ReliabilityBranching(context, FIXED)
    return Tree(context, Node(context.problem.status.copy()), branching, **options)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("rule", ["weighted", "reliability"])
def test_proves_the_optimum(rule, threads):
    context = Context(parallel_arcs())
    new_tree(context, rule).run([Covering(context) for _ in range(threads)])
    assert context.objective == context.lower_bound == OPTIMUM


def test_proves_infeasibility():
    context = Context(parallel_arcs(demand=100))
    new_tree(context).run([Covering(context)])
    assert (context.incumbent, context.lower_bound) == (None, math.inf)


def test_the_bound_holds_wherever_the_search_is_stopped():
    for calls in range(1, 40):
        stop, count = threading.Event(), itertools.count(1)
        context = Context(parallel_arcs(), stop=stop)

        def stop_in_time(stop=stop, count=count, calls=calls):
            if next(count) >= calls:
                stop.set()

        new_tree(context).run([Covering(context, stop_in_time)])
        assert 0 < context.lower_bound <= OPTIMUM <= context.objective
        assert "bounds_withdrawn" not in context.statistics


def test_a_gap_leaves_the_bound_of_what_was_pruned():
    context = Context(parallel_arcs(), gap=0.2)
    new_tree(context).run([Covering(context)])
    assert 0.8 * context.objective <= context.lower_bound < OPTIMUM


def test_with_no_memory_it_goes_depth_first_and_still_proves():
    context, open_nodes = Context(parallel_arcs()), []
    tree = new_tree(context, "weighted", memory=0)
    tree.run([Covering(context, lambda: open_nodes.append(tree.best_node()))])
    assert len(open_nodes) > 20
    assert not any(open_nodes)
    assert context.lower_bound == OPTIMUM


def test_an_error_on_one_thread_stops_all_and_is_raised():
    context, count = Context(parallel_arcs()), itertools.count()
    with pytest.raises(ZeroDivisionError):
        new_tree(context).run([Covering(context, lambda: 1 / (next(count) - 9)) for _ in range(2)])
    assert context.lower_bound <= OPTIMUM


def test_a_design_that_does_not_hold_is_refused():
    context = Context(parallel_arcs())
    assert not context.offer(Design(Paths.of([(0, [2])]), np.array([DEMAND]), np.zeros(1)))
    assert (context.incumbent, context.statistics) == (None, {"designs_refused": 1})


def test_a_restricted_child_shares_designs_but_not_bounds():
    context = Context(parallel_arcs())
    status = context.problem.status.copy()
    status[[1, 2, 8]] = 0
    child = context.child(restricted=context.problem.with_status(status))
    new_tree(child).run([Covering(child)])
    assert context.objective == child.lower_bound > OPTIMUM
    assert context.lower_bound == 0
