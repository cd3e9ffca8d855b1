import math

import numpy as np
import pytest
from hypothesis import given, settings

from netwright import Instance
from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.heuristics.carriers.designs import design_on
from netwright.heuristics.completion import offer_around, offer_start
from netwright.presolve.to_core import to_core
from netwright.search.admission import first_fault
from netwright.search.context import Context
from tests.support.brute_force import design_cost, designs, optimum
from tests.support.roads import ROADS, random_roads


@settings(max_examples=25)
@given(ROADS)
def test_carriers_take_the_cheapest_of_their_shortest_paths(instance):
    problem = to_core(instance)
    for arcs in designs(instance)[-12:]:
        is_open = np.isin(np.arange(problem.arc_count), list(arcs))
        design, expected = design_on(problem, is_open), design_cost(instance, arcs)
        assert (design is None) == (expected == math.inf)
        if design:
            assert first_fault(problem, design) is None
            assert design.costs(problem).transport + problem.arcs.fixed_cost[is_open].sum() == pytest.approx(expected)


def test_local_search_reaches_the_optimum_of_small_instances():
    for seed in range(15):
        instance = random_roads(seed)
        context = Context(to_core(instance))
        offer_start(context)
        ArcSearch(context).improve(context.incumbent, 3000, heat=1.0)
        assert context.objective == pytest.approx(optimum(instance))


def test_arcs_that_cut_somebody_off_are_completed():
    for seed in range(10):
        context = Context(problem := to_core(random_roads(seed)))
        offer_around(context, np.arange(problem.arc_count) == 0, "highs")
        assert (context.incumbent is None) == (design_on(problem, problem.usable) is None)


def test_near_ties_that_add_up_to_more_than_a_tie():
    """Each cheap arc ties by itself, but the carrier will take only one of the two."""
    arcs = [
        {"from": tail, "to": head, "length": length, "unit_cost": cost}
        for tail, head, dear in (("a", "b", 5), ("b", "c", 9))
        for length, cost in ((1, dear), (1 + 1.5e-9, 1))
    ]
    commodities = [{"origin": "a", "destination": "c", "demand": 1}]
    problem = to_core(Instance.model_validate({"routing": "shortest_path", "arcs": arcs, "commodities": commodities}))
    assert design_on(problem, problem.usable).cost(problem) == 6
