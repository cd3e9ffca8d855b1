"""Flows on a graph of *states* for each commodity: a state is a node, at some time or on some numbered path."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design
from netwright.core.network import build_graph
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.compact.formulation import require_room
from netwright.methods.compact.shares import Shares
from netwright.numerics.graph.decomposition import decompose_flow

SOURCE = 0
SINK = 1


class Moves(NamedTuple):
    """Move `m` takes `step[m]` from state `tail[m]` to `head[m]`. None enters SOURCE or leaves SINK."""

    tail: Ints
    head: Ints
    step: Ints

    @property
    def state_count(self) -> int:
        return 1 + int(max(self.tail.max(initial=SINK), self.head.max(initial=SINK)))


class StateFlows:
    """Adds the columns and rows. `columns[k]` are the shares of commodity `k` on its moves."""

    def __init__(self, problem: Problem, moves: list[Moves], strong: bool) -> None:
        sizes = [len(each.step) for each in moves]
        require_room(sum(sizes))
        self._problem = problem
        self._moves = moves
        self._shares = Shares(problem)
        self.model = builder = self._shares.model
        commodity = np.repeat(np.arange(len(moves)), sizes)
        step = np.concatenate([each.step for each in moves])
        column = builder.add_shares(problem.commodities.demand[commodity], self._shares.step_costs(commodity, step))
        self._shares.link(commodity, step, column, strong)
        self.columns = np.split(column, np.cumsum(sizes)[:-1])
        for row, each, columns in zip(self._shares.rows, moves, self.columns, strict=True):
            balance = np.concatenate([[row, -1], builder.add_rows(each.state_count - 2, 0.0, 0.0)])
            builder.add_entries(balance[each.tail], columns, 1.0)
            builder.add_entries(balance[each.head[each.head != SINK]], columns[each.head != SINK], -1.0)

    def decode(self, values: Floats) -> Design | None:
        routes = []
        shares = []
        dust = self._problem.least_share
        for commodity, (moves, columns) in enumerate(zip(self._moves, self.columns, strict=True)):
            used = np.flatnonzero(values[columns] > dust)
            graph = build_graph(moves.state_count, moves.tail[used], moves.head[used], np.zeros(len(used), np.bool_))
            supply = np.zeros(moves.state_count)
            supply[SOURCE] = 1.0
            supply[SINK] = -1.0
            start, taken, share = decompose_flow(graph, values[columns[used]], supply, dust)
            walks = np.split(moves.step[used[taken]], start[1:])[:-1]
            routes += [(commodity, self._without_loops(walk.tolist())) for walk in walks]
            shares += share.tolist()
        return self._shares.design(values, Paths.of(routes), np.array(shares, dtype=np.float64))

    def _without_loops(self, walk: list[int]) -> list[int]:
        """A walk may meet a node at two times; leaving out what lies between is no slower and no dearer."""
        graph = self._problem.graph
        path = []
        last_from = {graph.tail[step]: step for step in walk}
        node = graph.tail[walk[0]]
        while node in last_from:
            path.append(last_from[node])
            node = graph.head[path[-1]]
        return path
