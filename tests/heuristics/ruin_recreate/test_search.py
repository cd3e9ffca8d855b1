import math

import numpy as np
import pytest
from hypothesis import given, settings

from netwright import Instance
from netwright.heuristics.greedy import greedy_design
from netwright.heuristics.ruin_recreate.search import COLD, HOT, Annealer
from netwright.presolve.to_core import to_core
from netwright.search.admission import first_fault
from netwright.search.context import Context
from tests.support.brute_force import optimum
from tests.support.instances import instances, random_instance

LARGER = {"timed": True, "nodes": (6, 9), "arcs": (25, 40), "commodities": (5, 12)}


def annealed(problem, work=3.3e6, **options):
    annealer = Annealer(Context(problem, seed=1), **options)
    annealer.cool(work, HOT, COLD)
    return annealer


@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_designs_hold_and_cost_what_the_search_thinks(routing):
    @settings(max_examples=60)
    @given(instances(routing, **LARGER))
    def holds(instance):
        problem = to_core(instance)
        start = greedy_design(problem)
        assert start is None or first_fault(problem, start) is None
        annealer = annealed(problem, start=start)
        if (design := annealer.best()) is not None:
            assert first_fault(problem, design) is None
            assert design.cost(problem) <= annealer.best_cost + 1e-6
            assert design.cost(problem) == pytest.approx(annealer.best_cost, rel=0.05)
        assert start is None or annealer.best_cost <= start.cost(problem) + 1e-6

    holds()


def test_nearly_always_finds_the_optimum_of_a_small_instance():
    found = []
    for seed in range(40):
        instance = random_instance(seed, "single_path", timed=True)
        best, cost = optimum(instance), annealed(to_core(instance)).best_cost
        assert cost >= best - 1e-6
        found.append(cost == pytest.approx(best))
    assert sum(found) >= 38


def packing(capacities, demands):
    arcs = [{"from": "a", "to": "b", "capacity": capacity, "fixed_cost": 1} for capacity in capacities]
    commodities = [{"origin": "a", "destination": "b", "demand": demand} for demand in demands]
    return to_core(Instance.model_validate({"routing": "single_path", "arcs": arcs, "commodities": commodities}))


def test_finds_a_packing_that_insertion_misses():
    problem = packing([100] * 4, [51, 27, 22, 44, 33, 23, 41, 31, 28, 38, 36, 26])
    assert greedy_design(problem) is None
    assert annealed(problem, 3.3e7).best_cost == 4


def test_gives_no_design_where_there_is_none():
    assert annealed(packing([10, 10], [6, 6, 6])).best() is None
    assert annealed(packing([10, 10], [11])).is_stuck


def test_keeps_to_the_given_arcs_whatever_the_start_used():
    problem = packing([10] * 4, [6, 6])
    start = greedy_design(problem)
    others = ~start.open_arcs(problem)
    design = annealed(problem, start=start, arcs=others, guide=np.full(4, 0.5)).best()
    assert (design.open_arcs(problem) == others).all()


def test_one_seed_gives_one_result():
    problem = to_core(random_instance(3, "single_path", **LARGER))
    first, second = annealed(problem), annealed(problem)
    assert (first.advance(1e5, HOT, 0), first.best_cost) == (second.advance(1e5, HOT, 0), second.best_cost)
    assert first.best_cost < math.inf


def test_reroutes_what_the_start_delivers_too_late():
    arcs = [{"from": "a", "to": "b", "unit_cost": cost, "transit_time": time} for cost, time in [(1, 9), (2, 1)]]
    commodity = {"origin": "a", "destination": "b", "demand": 1}
    free, timed = (
        to_core(Instance.model_validate({"arcs": arcs, "commodities": [commodity | {"max_transit_time": limit}]}))
        for limit in (None, 5)
    )
    assert annealed(timed, start=greedy_design(free)).best_cost == 2
