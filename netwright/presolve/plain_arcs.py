"""Sites, sources, product costs, modules and duplex links as plain arcs, for the methods that know nothing else.

Sources and sites become arcs as in `hubs` and `site_arcs`. Modules become
parallel arcs that hold 1, 2, 4, ... of them, so that any count can be made up. That is not exact for a single path,
which could not span two of those arcs, and `max_modules` would tie them together.

A duplex arc becomes a funnel: both ends lead into one directed arc that bears the
costs, and from there arcs lead out to both ends. A simple path leaves by the end that it did not enter from.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Floats, Ints
from netwright.core.design import Design
from netwright.core.network import Arcs, build_graph
from netwright.core.openings import used_openings
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.model.features import REWRITABLE
from netwright.presolve.hubs import sources_as_arcs
from netwright.presolve.site_arcs import sites_as_arcs
from netwright.presolve.step import Step, steps_back


def as_plain(problem: Problem) -> Step:
    assert REWRITABLE.takes(problem.features)
    if problem.has_sources or problem.has_sites:
        step = sources_as_arcs(problem) if problem.has_sources else sites_as_arcs(problem)
        return step.then(as_plain(step.problem))
    return _Rewriting(problem).step()


class _Link(NamedTuple):
    tail: int
    head: int
    fixed_cost: float = 0.0
    capacity: float = math.inf
    status: int = FREE
    undirected: bool = False
    priced_as: int = -1  # the arc whose unit costs and transit time it bears
    stands_for: int = -1  # the step that a path takes by crossing it
    module: int = -1
    multiple: int = 0  # how many of that module it buys


class _Rewriting:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._node_count = problem.node_count
        self._links = [link for arc in range(problem.arc_count) for link in self._arc(arc)]

    def _new_node(self) -> int:
        self._node_count += 1
        return self._node_count - 1

    def _arc(self, arc: int) -> Iterator[_Link]:
        problem = self._problem
        arcs = self._problem.arcs
        tail = problem.graph.tail[arc]
        head = problem.graph.head[arc]
        has_modules = problem.modules.start[arc] < problem.modules.start[arc + 1]
        whole = _Link(tail, head, arcs.fixed_cost[arc], arcs.capacity[arc], problem.status[arc])
        if problem.duplex[arc]:
            yield from self._funnel(arc, whole._replace(priced_as=arc), has_modules)
            return
        whole = whole._replace(undirected=arcs.undirected[arc], priced_as=arc, stands_for=arc)
        if not has_modules:
            yield whole
        elif (whole.fixed_cost, whole.capacity, whole.status) == (0, math.inf, FREE):
            yield from self._bundles(arc, whole)
        else:
            middle = self._new_node()
            yield whole._replace(head=middle)
            yield from self._bundles(arc, _Link(middle, head, undirected=whole.undirected))

    def _funnel(self, arc: int, whole: _Link, has_modules: bool) -> Iterator[_Link]:
        ends = whole.tail, whole.head
        entry = self._new_node()
        spout = self._new_node()
        yield _Link(whole.tail, entry, stands_for=arc)
        yield _Link(whole.head, entry, stands_for=self._problem.graph.reverse[arc])
        yield whole._replace(tail=entry, head=spout, capacity=math.inf)
        outlets = [spout, spout]
        if has_modules:
            outlets = [self._new_node(), self._new_node()]
            for bundle in self._bundles(arc, _Link(spout, spout)):
                fork = self._new_node()
                yield bundle._replace(head=fork, capacity=math.inf)
                yield from (_Link(fork, outlet, capacity=bundle.capacity) for outlet in outlets)
        for outlet, end in zip(outlets, ends, strict=True):
            yield _Link(outlet, end, capacity=whole.capacity)

    def _bundles(self, arc: int, pattern: _Link) -> Iterator[_Link]:
        modules = self._problem.modules
        most = min(self._problem.total_demand, self._problem.arcs.capacity[arc])
        for module in range(modules.start[arc], modules.start[arc + 1]):
            left = int(min(modules.max_count[module], math.ceil(most / modules.capacity[module])))
            size = 1
            while left > 0:
                size = min(size, left)
                cost = size * modules.cost[module]
                capacity = size * modules.capacity[module]
                yield pattern._replace(fixed_cost=cost, capacity=capacity, module=module, multiple=size)
                left -= size
                size *= 2

    def _column(self, field: str, kind: type = np.int64) -> np.ndarray:
        return np.array([getattr(link, field) for link in self._links], dtype=kind)

    def step(self) -> Step:
        problem = self._problem
        column = self._column
        undirected = column("undirected", np.bool_)
        priced_as = column("priced_as")
        graph = build_graph(self._node_count, column("tail"), column("head"), undirected)
        base_cost, cost_row, cost_table = _unit_costs(problem)
        arcs = Arcs(
            fixed_cost=column("fixed_cost", float),
            capacity=column("capacity", float),
            transit_time=np.append(problem.arcs.transit_time, 0.0)[priced_as],
            length=np.zeros(len(priced_as)),
            undirected=undirected,
            base_cost=np.append(base_cost, 0.0)[priced_as],
            cost_row=np.append(cost_row, 0)[priced_as],
            cost_table=cost_table,
        )
        supply = np.pad(problem.supply, (0, self._node_count - problem.node_count))
        plain = Problem.plain(graph, arcs, problem.commodities, supply, column("status", np.int8), problem.routing)
        forward = column("stands_for")
        module = column("module")
        multiple = column("multiple", float)
        stands_for = np.append(forward, np.append(problem.graph.reverse, -1)[forward[undirected]])

        def back(design: Design) -> Design:
            bought = design.open_arcs(plain) & (module >= 0)
            counts = sum_by(module[bought], multiple[bought], len(problem.modules.cost)).astype(np.int64)
            routed = Design(steps_back(design.paths, stands_for), design.amount, design.rejected)
            return replace(routed, opened=used_openings(problem, routed, counts))

        return Step(plain, back)


def _unit_costs(problem: Problem) -> tuple[Floats, Ints, Floats]:
    """As in `Arcs`, with product costs spelt out for each commodity."""
    arcs = problem.arcs
    products = problem.products
    priced = np.flatnonzero(np.take(products.arc_cost.any(axis=1), products.arc_row))
    if not len(priced) or not problem.commodity_count:
        return arcs.base_cost, arcs.cost_row, arcs.cost_table
    cost_row = arcs.cost_row.copy()
    cost_row[priced] = len(arcs.cost_table) + np.arange(len(priced))
    by_commodity = products.arc_cost[products.arc_row[priced]][:, products.of_commodity]
    return arcs.base_cost, cost_row, np.ascontiguousarray(np.vstack([arcs.cost_table, by_commodity]))
