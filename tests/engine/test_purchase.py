import numpy as np
from hypothesis import given

import netwright
from netwright.core.sizes import sizes_of
from netwright.engine.heuristics.purchase import counts_for
from netwright.presolve.to_core import to_core
from tests.support.instances import SEEDS


@given(SEEDS)
def test_an_arc_that_takes_one_module_buys_the_cheapest_that_fits(seed):
    rng = np.random.default_rng(seed)
    capacity, cost, load = rng.integers(1, 12, 8), rng.integers(0, 9, 8), float(rng.integers(1, 13))
    modules = [{"capacity": size, "cost": price} for size, price in zip(capacity.tolist(), cost.tolist(), strict=True)]
    instance = netwright.Instance(
        nodes=[{"id": "A"}, {"id": "B"}],
        arcs=[{"from": "A", "to": "B", "modules": modules, "max_modules": 1}],
        commodities=[{"origin": "A", "destination": "B", "demand": 12}],
    )
    sizes = sizes_of(to_core(instance))
    counts = counts_for(sizes, np.array([load]))
    if load > capacity.max():
        assert counts is None
    else:
        assert counts.sum() == 1 and counts @ sizes.capacity >= load
        assert counts @ sizes.cost == cost[capacity >= load].min()
