"""A first design in milliseconds: insert the commodities one by one."""

import numpy as np

from netwright.core.arrays import OPEN, Floats, Ints
from netwright.core.design import Design
from netwright.core.openings import arc_room
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.insertion import Loads, Network, insert_all
from netwright.numerics.lp.interface import Limit
from netwright.search.work import batches

# Each further attempt begins with the commodities that did not fit in the last.
_ATTEMPTS = 3


def greedy_design(problem: Problem, opening_cost: Floats | None = None, limit: Limit | None = None) -> Design | None:
    """A design on plain arcs, or None if some commodities do not fit. An arc's `opening_cost` steers the paths."""
    opening_cost = problem.arcs.fixed_cost if opening_cost is None else opening_cost
    greedy = Greedy(problem, limit)
    greedy.charge[: problem.arc_count] = np.where(problem.status == OPEN, 0.0, opening_cost)
    return greedy.design(greedy.room)


class Greedy:
    """Arcs and then nodes: the first to use one pays its `charge`, and each unit its `price`."""

    def __init__(self, problem: Problem, limit: Limit | None) -> None:
        self._problem = problem
        self._limit = limit
        self._order = np.argsort(-problem.commodities.demand, kind="stable")
        self.room = np.append(arc_room(problem), np.where(problem.sites.usable, problem.sites.capacity, 0.0))
        self.charge = np.zeros(len(self.room))
        self.price = np.pad(problem.sites.unit_cost, (problem.arc_count, 0))

    def design(self, room: Floats) -> Design | None:
        """Without its modules. None if some demand that must be served does not fit in this `room`."""
        for _ in range(_ATTEMPTS):
            design = self.inserted(self._order, room)
            stranded = (design.rejected > 0) & np.isinf(self._problem.commodities.rejection_cost)
            if not stranded.any():
                return design
            if self._limit is not None and self._limit.remaining() <= 0:
                break
            self._order = self._order[np.argsort(~stranded[self._order], kind="stable")]
        return None

    def inserted(self, order: Ints, room: Floats) -> Design:
        """Whatever does not fit, or is not reached in time, is left in `rejected` even if it must be served."""
        problem = self._problem
        graph, products, sources, arcs = problem.graph, problem.products, problem.sources, problem.arc_count
        source_at = np.full((problem.node_count, products.kinds), -1)
        source_at[sources.node, sources.product] = np.arange(len(sources.node))
        parts = graph, problem.arcs, problem.commodities, products, problem.modules, sources
        network = Network(*parts, source_at, self.price[:arcs], self.price[arcs:])
        product_room = np.full(source_at.shape, np.inf)
        product_room[products.capped_node, products.capped_product] = products.capacity
        loads = Loads(
            lane=np.where(problem.duplex[graph.arc], np.arange(len(graph.arc)), graph.arc),
            lane_room=room[graph.arc],
            lane_load=np.zeros(len(graph.arc)),
            arc_charge=self.charge[:arcs].copy(),
            node_room=room[arcs:].copy(),
            node_charge=self.charge[arcs:].copy(),
            product_room=product_room,
            source_room=np.append(sources.capacity, np.inf),  # the last is for commodities with an origin
            unserved=problem.commodities.demand.copy(),
        )
        paths, amount = Paths.of([]), np.empty(0)
        # Where there are sites, a search ends after few of the arcs.
        for batch in batches(order, len(graph.arc) / (1 if problem.is_plain else 4), self._limit):
            more, sent = insert_all(network, loads, batch, problem.routing == "split")
            paths, amount = paths.join(more), np.append(amount, sent)
        return Design(paths, amount, loads.unserved)
