import numpy as np
import pytest

from netwright import Instance
from netwright.core.paths import Paths
from netwright.engine.cuts.thin_cuts import thin_cutsets
from netwright.presolve.to_core import to_core


@pytest.mark.parametrize(("second_lane", "expected"), [(0.5, [([0, 1], True), ([2, 3], False)]), (1.0, [])])
def test_the_cutset_where_one_and_a_half_lanes_carry_the_demand_is_found(second_lane, expected):
    links = [("A", "B", 99), ("B", "C", 10), ("B", "C", 10), ("C", "D", 99)]
    arcs = [{"from": tail, "to": head, "capacity": capacity} for tail, head, capacity in links]
    problem = to_core(Instance(arcs=arcs, commodities=[{"origin": "A", "destination": "D", "demand": 15}]))
    flow = np.array([1, 1, second_lane, 1]), Paths.of([(0, [0, 1, 3]), (0, [0, 2, 3])]), np.array([2, 1]) / 3
    found = thin_cutsets(problem.graph, problem.commodities, problem.arcs.capacity, *flow, 5)
    sets = [found.nodes[first:end].tolist() for first, end in zip(found.start, found.start[1:], strict=False)]
    assert list(zip(sets, found.outward.tolist(), strict=True)) == expected
