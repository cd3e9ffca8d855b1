"""Parallel arcs that differ only in capacity and fixed cost are one arc with modules.

That is exact where flow may split. Arcs that hold and cost 1, 2, 4, ... times as much as another, or any multiples from
which every count can be made up, are all one module.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Ints, flags_at
from netwright.core.design import Design, Openings
from netwright.core.network import build_graph, grouped, runs, starts
from netwright.core.paths import Paths
from netwright.core.planning import Modules
from netwright.core.problem import Problem
from netwright.core.sizes import limited_arcs
from netwright.model.features import FREE_COMMODITIES, ONE_FLOW, PLANNING, Feature, Scope
from netwright.presolve.step import Step

_SCOPE = Scope((FREE_COMMODITIES | ONE_FLOW | PLANNING) - {Feature.SINGLE_PATH, Feature.MIN_FLOW, Feature.RETURNING})
# Two products of floats this close, relatively, are equal.
_ROUNDING = 1e-15
# A part of a path under this share of an arc's capacity is rounding in a sum, and stays with its neighbour.
_SLIVER = 1e-14


def parallel_groups(problem: Problem) -> Ints:
    """For each arc, the first of those that it can be merged with."""
    arcs = problem.arcs
    count = problem.arc_count
    if not _SCOPE.takes(problem.features) or not count:
        return np.arange(count)
    tail = problem.tail
    head = problem.head
    is_turned = arcs.undirected & (tail > head)
    is_plain = (problem.status == FREE) & problem.usable & ~problem.modules.on_arc & ~limited_arcs(problem)
    is_plain &= np.isinf(problem.modules.max_total)
    # An arc that could hold all the flow alone needs no twin, and the methods for such arcs are quicker.
    is_plain &= (arcs.capacity[is_plain] < problem.most_flow).any()
    if not is_plain.any():
        return np.arange(count)
    traits = [
        np.where(is_turned, head, tail),
        np.where(is_turned, tail, head),
        arcs.undirected,
        problem.duplex,
        arcs.base_cost,
        _first_alike(arcs.cost_table)[arcs.cost_row],
        _first_alike(problem.products.arc_cost)[problem.products.arc_row],
        arcs.transit_time * problem.has_transit_limits,
        np.where(is_plain, -1, np.arange(count)),
    ]
    return _first_alike(np.column_stack(traits))


def _first_alike(rows: np.ndarray) -> Ints:
    if not rows.shape[1]:
        return np.zeros(len(rows), np.int64)
    _, first, group = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first[group.ravel()]


def parallel_as_modules(problem: Problem) -> Step | None:
    """None if no two arcs can be merged."""
    leader = parallel_groups(problem)
    if (leader == np.arange(len(leader))).all():
        return None
    merging = _Merging(problem, leader)
    return Step(merging.problem, merging.back, merging.forward)


class _Module(NamedTuple):
    capacity: float
    cost: float
    multiples: dict[int, int]  # how many of it each of its arcs is, the least first


def _modules_of(arcs: list[int], capacities: list[float], costs: list[float]) -> list[_Module]:
    found: list[_Module] = []
    for capacity, cost, arc in sorted(zip(capacities, costs, arcs, strict=True)):
        for module in found:
            multiple = round(capacity / module.capacity)
            misses = abs(multiple * module.capacity - capacity) > _ROUNDING * capacity
            misses |= abs(multiple * module.cost - cost) > _ROUNDING * cost
            if not misses and multiple <= 1 + sum(module.multiples.values()):
                module.multiples[arc] = multiple
                break
        else:
            found.append(_Module(capacity, cost, {arc: 1}))
    return found


class _Merging:
    def __init__(self, given: Problem, leader: Ints) -> None:
        self._given = given
        kept, self._group = np.unique(leader, return_inverse=True)
        start, members = grouped(self._group, len(kept))
        self._kept = kept
        is_merged = np.diff(start) > 1
        self._is_member = is_merged[self._group]
        self._capacity = np.where(np.isinf(given.arcs.capacity), given.most_flow or 1.0, given.arcs.capacity)
        self._added: list[_Module] = []
        owner: list[int] = []
        for group in np.flatnonzero(is_merged).tolist():
            own = members[start[group] : start[group + 1]]
            found = _modules_of(own.tolist(), self._capacity[own].tolist(), given.arcs.fixed_cost[own].tolist())
            self._added += found
            owner += [group] * len(found)
        modules = given.modules
        added = np.array([(*each[:2], sum(each.multiples.values())) for each in self._added])
        arc = np.append(self._group[modules.arc], owner)
        self._order = np.argsort(arc, kind="stable")  # the given modules come first in what this sorts
        listed = modules.capacity, modules.cost, modules.max_count
        columns = (np.append(*pair)[self._order] for pair in zip(listed, added.T, strict=True))
        arcs = given.arcs.take(kept)
        graph = build_graph(given.node_count, given.graph.tail[kept], given.graph.head[kept], arcs.undirected)
        self.problem = replace(
            given,
            graph=graph,
            arcs=arcs._replace(
                fixed_cost=np.where(is_merged, 0.0, arcs.fixed_cost),
                capacity=np.where(is_merged, np.inf, arcs.capacity),
            ),
            status=given.status[kept],
            duplex=given.duplex[kept],
            min_flow=given.min_flow[kept],
            products=given.products._replace(arc_row=given.products.arc_row[kept]),
            modules=Modules(grouped(arc, len(kept))[0], modules.max_total[kept], arc[self._order], *columns),
            limits=tuple(limit._replace(arcs=self._group[limit.arcs]) for limit in given.limits),
        )

    def forward(self, design: Design) -> Design:
        given = self._given
        graph = self.problem.graph
        opened = design.openings(self._given)
        arc = self._group[given.graph.arc[design.paths.steps]]
        tail = given.graph.tail[design.paths.steps]
        paths = design.paths._replace(steps=np.where(graph.tail[arc] == tail, arc, graph.reverse[arc]))
        counts = [sum(n for arc, n in module.multiples.items() if opened.arcs[arc]) for module in self._added]
        is_open = np.bincount(self._group, opened.arcs) > 0
        modules = np.append(opened.modules, counts).astype(np.int64)[self._order]
        return Design(paths, design.amount, design.rejected, Openings(is_open, opened.sites, modules))

    def back(self, design: Design) -> Design:
        given = self._given
        opened = design.openings(self.problem)
        counts = opened.modules[np.argsort(self._order)]
        is_open = opened.arcs[self._group] & ~self._is_member
        for module, left in zip(self._added, counts[len(given.modules.arc) :].tolist(), strict=True):
            for arc, multiple in reversed(module.multiples.items()):
                if multiple <= left:
                    is_open[arc] = True
                    left -= multiple
        paths, amount = self._spread(design, np.flatnonzero(is_open & self._is_member))
        is_used = flags_at(given.arc_count, given.graph.arc[paths.steps])
        is_open &= is_used | ~self._is_member
        return Design(paths, amount, design.rejected, Openings(is_open, opened.sites, counts[: len(given.modules.arc)]))

    def _spread(self, design: Design, bought: Ints) -> tuple[Paths, np.ndarray]:
        """Fill the bought arcs of each group one after another, splitting a path wherever one is full."""
        given = self._given
        graph = self.problem.graph
        paths = design.paths
        start, order = grouped(self._group[bought], len(self._kept))
        bought = bought[order]
        owner = paths.owner()
        amount = design.amount
        arc = graph.arc[paths.steps]
        lanes, by_lane = grouped(np.where(self.problem.duplex[arc], paths.steps, arc), len(graph.arc))
        # For each step of a path: how much is on its lane before it, and where on that scale each arc ends.
        before = np.zeros(len(arc))
        ends = {}
        cut_path = [np.arange(len(amount))]
        cut_at = [amount]
        for lane in np.flatnonzero((np.diff(lanes) > 0) & (np.diff(start)[graph.arc] > 1)).tolist():
            entries = by_lane[lanes[lane] : lanes[lane + 1]]
            group = graph.arc[lane]
            entries = entries[np.argsort(amount[owner[entries]], kind="stable")]  # so that small sums stay exact
            filled = np.append(0.0, np.cumsum(amount[owner[entries]]))
            before[entries] = filled[:-1]
            ends[lane] = full = np.cumsum(self._capacity[bought[start[group] : start[group + 1] - 1]])
            full = full[full < filled[-1]]
            at = np.searchsorted(filled, full, side="right") - 1
            is_inside = np.minimum(full - filled[at], filled[at + 1] - full) > _SLIVER * full
            cut_path.append(owner[entries[at]][is_inside])
            cut_at.append((full - filled[at])[is_inside])
        path, high = np.unique(np.column_stack([np.concatenate(cut_path), np.concatenate(cut_at)]), axis=0).T
        path = path.astype(np.int64)
        low = np.where(np.diff(path, prepend=-1) == 0, np.roll(high, 1), 0.0)
        sizes = np.diff(paths.start)[path]
        entry = runs(paths.start[path], sizes)
        middle = before[entry] + np.repeat((low + high) / 2, sizes)
        group = arc[entry]
        place = start[group]
        lane_of = np.where(self.problem.duplex[group], paths.steps[entry], group)
        lanes, by_lane = grouped(lane_of, len(graph.arc))
        for lane, full in ends.items():
            entries = by_lane[lanes[lane] : lanes[lane + 1]]
            place[entries] += np.searchsorted(full, middle[entries])
        chosen = np.where(np.diff(start)[group] > 0, np.append(bought, 0)[place], self._kept[group])
        is_forward = given.graph.tail[chosen] == graph.tail[paths.steps[entry]]
        steps = np.where(is_forward, chosen, given.graph.reverse[chosen])
        return Paths(paths.commodity[path], starts(sizes), steps), high - low
