import numpy as np
import pytest

from netwright import Instance
from netwright.core.sizes import sizes_of
from netwright.engine.heuristics.routing_costs import routing_of
from netwright.engine.pricing import _price_design
from netwright.presolve.to_core import to_core


@pytest.mark.parametrize(("lower", "least"), [([0, 0], 0), ([1, 0], 2), ([0, 1], 3), ([1, 1], 5)])
def test_the_bound_keeps_the_cost_of_any_size_that_is_fixed(lower, least):
    arc = {"from": "a", "to": "b", "modules": [{"capacity": 4, "cost": 3}, {"capacity": 10, "cost": 6}]}
    demand = {"origin": "a", "destination": "b", "demand": 13}
    problem = to_core(Instance.model_validate({"arcs": [arc], "commodities": [demand]}))
    sizes, step_price = sizes_of(problem), np.zeros(2)
    bounds = np.array(lower, float), np.full(2, 4.0)
    assert _price_design(routing_of(problem, sizes), sizes, *bounds, np.array([2.0, 3.0]), step_price, True) == least
    assert step_price[0] == (0 if least else 0.5)
