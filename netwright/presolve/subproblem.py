"""A neighbourhood as a small problem of its own: some commodities, some arcs, and the capacity that the rest leave."""

import numpy as np

from netwright.core.arrays import FREE, OPEN, Flags, taken_from
from netwright.core.design import Design
from netwright.core.network import build_graph
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.model.features import FREE_COMMODITIES, Scope

_SCOPE = Scope(FREE_COMMODITIES)
# An arc with less than this share of its capacity left is full.
_DUST = 1e-9


class Subproblem:
    """Reroute `commodities` over `arcs`. The arcs of other commodities, and the `settled` ones, are open for free."""

    def __init__(
        self, whole: Problem, design: Design, commodities: Flags, arcs: Flags, settled: Flags | None = None
    ) -> None:
        assert _SCOPE.takes(whole.features)
        self._design = design
        self._commodities = np.flatnonzero(commodities)
        self._is_moved = commodities[design.paths.commodity]
        staying = np.flatnonzero(~self._is_moved)
        self._rest = Design(design.paths.take(staying), design.amount[staying], design.rejected)
        room = whole.arcs.capacity - self._rest.load(whole)
        is_paid = self._rest.open_arcs(whole) if settled is None else self._rest.open_arcs(whole) | settled
        kept = np.flatnonzero(arcs & whole.usable & ((room > _DUST * whole.arcs.capacity) | np.isinf(room)))
        source = whole.arcs
        graph = whole.graph
        self._whole_step = np.concatenate([kept, graph.reverse[kept[source.undirected[kept]]]])
        self._own_step = np.full(len(graph.arc), -1)
        self._own_step[self._whole_step] = np.arange(len(self._whole_step))
        self.problem = Problem.plain(
            graph=build_graph(whole.node_count, graph.tail[kept], graph.head[kept], source.undirected[kept]),
            arcs=source.take(kept)._replace(
                fixed_cost=np.where(is_paid, 0.0, source.fixed_cost)[kept],
                capacity=room[kept],
                cost_table=np.ascontiguousarray(source.cost_table[:, self._commodities]),
            ),
            commodities=taken_from(whole.commodities, self._commodities),
            supply=whole.supply,
            routing=whole.routing,
            status=np.where(is_paid, OPEN, FREE)[kept].astype(np.int8),
        )

    def seed(self) -> Design | None:
        """The design's own answer, if its arcs are all here."""
        moved = np.flatnonzero(self._is_moved)
        paths = self._design.paths.take(moved)
        steps = self._own_step[paths.steps]
        if (steps < 0).any():
            return None
        paths = Paths(np.searchsorted(self._commodities, paths.commodity), paths.start, steps)
        return Design(paths, self._design.amount[moved], self._design.rejected[self._commodities])

    def widen(self, answer: Design) -> Design:
        """The design of the whole problem that an answer gives."""
        paths = Paths(
            self._commodities[answer.paths.commodity], answer.paths.start, self._whole_step[answer.paths.steps]
        )
        rejected = self._design.rejected.copy()
        rejected[self._commodities] = answer.rejected
        return Design(self._rest.paths.join(paths), np.concatenate([self._rest.amount, answer.amount]), rejected)
