import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from netwright.numerics.graph.max_flow import drain, fill, mark_side, new_max_flow
from netwright.numerics.graph.one_way import one_way_graph
from tests.support.instances import SEEDS

NODES, ARCS = 6, 16


@settings(max_examples=40, deadline=None)
@given(SEEDS)
def test_the_flow_and_both_sides_match_the_least_of_all_cuts(seed):
    rng = np.random.default_rng(seed)
    tail = rng.integers(NODES, size=ARCS)
    head = (tail + rng.integers(1, NODES, size=ARCS)) % NODES
    graph, state = one_way_graph(NODES, tail, head), new_max_flow(rng.integers(4, size=ARCS) / 3, NODES)
    sides = np.array(list(itertools.product([False, True], repeat=NODES)))

    def capacity_out_of(side):
        return state.capacity[side[tail] & ~side[head]].sum()

    for source in range(NODES - 1, 0, -1):  # one state serves flow after flow
        state.is_sink[:] = np.arange(NODES) < min(source, 2)
        least = min(capacity_out_of(side) for side in sides if side[source] and not side[state.is_sink].any())
        assert 99 - fill(graph, state, source, 99.0) == pytest.approx(least)
        assert capacity_out_of(state.inside) == pytest.approx(least)
        mark_side(graph, state, source, False)
        assert capacity_out_of(~state.inside) == pytest.approx(least)
        drain(state)
        assert not state.flow.any()
