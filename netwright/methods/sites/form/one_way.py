"""Relax a network with cycles to one whose goods flow one way, so that the search for sites can bound it.

Within each strong component, a step is *forward* if it leads further from where goods enter. A node on a cycle where
goods set out, such as a plant that takes returns, gets a second node for what arrives, so that passing through it is
never forward. Only forward steps are kept. The part of a path up to its last other step becomes one *shortcut*, at the
least cost and time that such a part can have, and free of every capacity and fixed cost on its way.

So each design has a counterpart that costs no more. Where transfers are dearer than direct lanes, as they usually are,
no shortcut is left and the two optima are one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netwright.core.arrays import CLOSED, Flags, Floats, Ints
from netwright.core.design import Design, Openings
from netwright.core.openings import used_openings
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.sizes import limited_arcs
from netwright.numerics.graph.dijkstra import NO_NODE, dijkstra, new_labels
from netwright.numerics.graph.distances import all_distances
from netwright.presolve.appended import appended
from netwright.presolve.relaxations import without_minimums

# Starts × steps: past this, finding the shortcuts would take seconds.
_MOST_PAIRS = 100_000_000


def one_way_relaxation(problem: Problem) -> "OneWay | None":
    """None if there is no cycle, or too many starts. The problem has no modules."""
    graph = problem.graph
    is_usable = problem.usable[graph.arc] & problem.sites.usable[graph.tail] & problem.sites.usable[graph.head]
    links = np.ones(is_usable.sum()), (graph.tail[is_usable], graph.head[is_usable])
    _, component = connected_components(coo_array(links, shape=(problem.node_count,) * 2), connection="strong")
    origins = problem.commodities.origin[problem.commodities.origin >= 0]
    starts = np.unique(np.concatenate([origins, problem.sources.node, np.flatnonzero(problem.supply > 0)]))
    is_one_way = component.max() + 1 == problem.node_count and not problem.arcs.undirected.any()
    if is_one_way or len(starts) * len(graph.arc) > _MOST_PAIRS:
        return None
    return OneWay(problem, is_usable, component, starts)


class OneWay:
    """The nodes and arcs of `problem` begin with the given ones. `shortcuts` are the last of its arcs."""

    def __init__(self, given: Problem, is_usable: Flags, component: Ints, starts: Ints) -> None:
        graph, nodes = given.graph, given.node_count
        self._given, self._starts = given, starts
        # Each step is an arc of its own here, so that it can have its own cost.
        self._steps = graph._replace(arc=np.arange(len(graph.arc)))
        self._split = starts[np.bincount(component)[component[starts]] > 1]
        self._arrival = np.arange(nodes)
        self._arrival[self._split] = nodes + np.arange(len(self._split))

        is_forward = is_usable & self._leads_on(is_usable, component)
        # Of the two steps along an arc, only one can keep it.
        is_forward[given.arc_count :] &= ~is_forward[graph.arc[given.arc_count :]]
        self._step_of = np.arange(given.arc_count)
        self._step_of[graph.arc[is_forward]] = np.flatnonzero(is_forward)
        self._is_kept = is_forward[self._step_of]
        self._turns = np.flatnonzero(is_usable & (~is_forward | np.isin(graph.tail, self._split)))

        self._cost = np.where(
            is_usable, self._unit_costs(np.min)[graph.arc] + given.sites.unit_cost[graph.head], np.inf
        )
        time = np.where(is_usable, given.arcs.transit_time[graph.arc], np.inf)
        self.problem = self._with_shortcuts(self._least_after_turn(self._cost), self._least_after_turn(time))

    def _leads_on(self, is_usable: Flags, component: Ints) -> Flags:
        """The steps that leave their component, lead further into it, or arrive at a start."""
        tail, head = self._steps.tail, self._steps.head
        crosses = component[tail] != component[head]
        depth = np.full(len(component), np.inf)
        depth[head[crosses & is_usable]] = 1.0
        depth[self._starts] = 0.0
        while (reached := head[is_usable & np.isfinite(depth[tail]) & np.isinf(depth[head])]).size:
            depth[reached] = depth[np.isfinite(depth)].max(initial=0.0) + 1
        return crosses | (depth[tail] < depth[head]) | (np.isin(head, self._split) & (depth[tail] > 0))

    def _unit_costs(self, pick: Callable[..., Floats]) -> Floats:
        """Of each arc, the least or the most that any commodity pays."""
        arcs, products = self._given.arcs, self._given.products
        by_commodity = pick(arcs.cost_table, axis=1)[arcs.cost_row]
        return arcs.base_cost + by_commodity + pick(products.arc_cost, axis=1)[products.arc_row]

    def _least_after_turn(self, length: Floats) -> Floats:
        """Starts × nodes: the least length of a path that ends in a step which is not forward for it."""
        tail, head = self._steps.tail[self._turns], self._steps.head[self._turns]
        through = all_distances(self._steps, length, self._starts, False)[:, tail] + length[self._turns]
        is_first_step = (self._starts[:, None] == tail) & np.isin(self._turns, self._step_of[self._is_kept])
        through[is_first_step] = np.inf
        least = np.full((self._given.node_count, len(self._starts)), np.inf)
        np.minimum.at(least, head, through.T)
        least[self._starts, np.arange(len(self._starts))] = np.inf
        return least.T

    def _with_shortcuts(self, cost: Floats, time: Floats) -> Problem:
        given, arcs, graph = self._given, self._given.arcs, self._given.graph
        tail, head = graph.tail[self._step_of], graph.head[self._step_of]
        cost = np.maximum(cost - given.sites.unit_cost, 0.0)
        # A shortcut beside a lane that is as good, and that no rule touches, would only make ties.
        is_free = (arcs.fixed_cost == 0) & (arcs.capacity >= given.total_demand) & ~limited_arcs(given)
        lanes = np.flatnonzero(self._is_kept & is_free & np.isin(tail, self._starts))
        beside = np.searchsorted(self._starts, tail[lanes]), head[lanes]
        is_as_fast = (arcs.transit_time[lanes] <= time[beside]) | (not given.has_transit_limits)
        is_as_good = is_as_fast & (self._unit_costs(np.max)[lanes] <= cost[beside])
        cost[beside[0][is_as_good], beside[1][is_as_good]] = np.inf
        start, end = np.nonzero(np.isfinite(cost))
        self._ends = self._starts[start], end

        # A source at a commodity's own destination reaches it by a free arc.
        added, count = len(self._split), given.arc_count
        self.shortcuts = count + added + np.arange(len(end))

        directed = np.zeros(count, np.bool_)
        kept = replace(
            without_minimums(given),
            arcs=arcs._replace(capacity=np.where(self._is_kept, arcs.capacity, 0.0), undirected=directed),
            commodities=given.commodities._replace(destination=self._arrival[given.commodities.destination]),
            duplex=directed,
        )
        return appended(
            kept,
            np.concatenate([tail, self._split, self._ends[0]]),
            self._arrival[np.concatenate([head, self._split, end])],
            added,
            transit_time=np.pad(time[start, end], (added, 0)),
            base_cost=np.pad(cost[start, end], (added, 0)),
        )

    def without_shortcuts(self) -> Problem:
        """A restriction of the given problem, but for its minimums and for what arrives at a start."""
        status = self.problem.status.copy()
        status[self.shortcuts] = CLOSED
        return self.problem.with_status(status)

    def back(self, design: Design) -> Design:
        """With a cheapest path in place of each shortcut. It may break a rule that the shortcut was free of."""
        given, paths = self._given, design.paths
        ways = {arc: self._way(arc) for arc in np.unique(paths.steps[paths.steps >= given.arc_count]).tolist()}
        steps, start, step_of = paths.steps.tolist(), paths.start.tolist(), self._step_of.tolist()
        routes = []
        for path, commodity in enumerate(paths.commodity.tolist()):
            arcs = steps[start[path] : start[path + 1]]
            rest = [step_of[arc] for arc in arcs if arc not in ways]
            routes.append((commodity, self._joined(ways[arcs[0]], rest) if arcs and arcs[0] in ways else rest))
        routed = Design(Paths.of(routes), design.amount, design.rejected)
        stated, used = design.openings(self.problem), used_openings(given, routed, np.empty(0, np.int64))
        open_arcs, open_sites = stated.arcs[: given.arc_count], stated.sites[: given.node_count]
        return replace(routed, opened=Openings(open_arcs | used.arcs, open_sites | used.sites, used.modules))

    def _joined(self, way: list[int], rest: list[int]) -> list[int]:
        """One path after the other, without the loop that they make if they meet early."""
        later = {int(self._steps.head[step]): position for position, step in enumerate(rest)}
        for position, step in enumerate(way):
            if (meeting := later.get(int(self._steps.head[step]))) is not None:
                return way[: position + 1] + rest[meeting + 1 :]
        return way + rest

    def _way(self, arc: int) -> list[int]:
        if arc < self.problem.arc_count - len(self.shortcuts):
            return []
        start, node = (int(ends[arc - self.shortcuts[0]]) for ends in self._ends)
        labels, way = new_labels(self._steps), []
        dijkstra(self._steps, self._cost, start, NO_NODE, False, labels)
        while node != start:
            way.append(int(labels.via[node]))
            node = int(self._steps.tail[way[-1]])
        return way[::-1]
