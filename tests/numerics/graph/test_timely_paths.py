import math

import numpy as np
import pytest
from hypothesis import given, settings

from netwright import Instance
from netwright.core.design import path_unit_costs
from netwright.heuristics.routing import in_time
from netwright.numerics.graph.timely_paths import cheapest_timely_paths
from netwright.presolve.to_core import to_core
from tests.support.brute_force import _all_paths
from tests.support.instances import instances


def priced(instance):
    problem = to_core(instance)
    order, prices = np.arange(problem.commodity_count), np.zeros(problem.arc_count)
    return problem, *cheapest_timely_paths(problem.graph, problem.arcs, problem.commodities, prices, order)


@settings(max_examples=100)
@given(instances(timed=True, nodes=(5, 7), arcs=(10, 20), commodities=(3, 6)))
def test_it_finds_the_cheapest_of_the_paths_that_arrive_in_time(instance):
    problem, cost, paths = priced(instance)
    assert cost.tolist() == pytest.approx([each[0][0] if each else math.inf for each in _all_paths(instance)])
    assert in_time(problem, paths).all()
    assert path_unit_costs(problem, paths) == pytest.approx(np.where(cost < math.inf, cost, 0))


def test_a_search_with_too_many_labels_gives_a_bound_and_a_path_in_time():
    """Each leg is paid for in money or in time, so none of the 2^30 paths dominates another."""
    arcs = [
        {"from": leg, "to": leg + 1, field: 2.0**leg} for leg in range(30) for field in ("unit_cost", "transit_time")
    ]
    commodity = {"origin": 0, "destination": 30, "demand": 1, "max_transit_time": 2.0**29 + 12345}
    problem, cost, paths = priced(Instance.model_validate({"arcs": arcs, "commodities": [commodity]}))
    assert 0 < cost[0] <= 2.0**30 - 1 - commodity["max_transit_time"] <= path_unit_costs(problem, paths)[0]
    assert in_time(problem, paths).all()
