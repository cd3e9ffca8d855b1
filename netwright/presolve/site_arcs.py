"""Sites as arcs, with modules, products and limits kept as they are.

A site becomes two nodes and an arc between them; routes start at the first and end at the second. Where it caps some
products, parallel arcs follow: one for each of those, and one for all the rest. An undirected arc reaches a site
through a *port*, a node of its own that leads to the first of the two and is led to from the second.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from netwright.core.arrays import FREE, flags_at
from netwright.core.design import Design, Openings, path_ends
from netwright.core.paths import Paths
from netwright.core.planning import OpenLimit, Products, Sites
from netwright.core.problem import Problem
from netwright.presolve.appended import appended
from netwright.presolve.step import Step, steps_back


def sites_as_arcs(problem: Problem) -> Step:
    """The new arcs and nodes follow the problem's own."""
    assert not problem.has_sources
    rewriting = _Rewriting(problem)
    step = Step(rewriting.problem, rewriting.back)
    return step if problem.has_supplies else step._replace(forward=rewriting.forward)


class _Rewriting:
    def __init__(self, given: Problem) -> None:
        self._given = given
        self._sites = np.flatnonzero(given.sites.is_site)
        self._nodes = given.node_count
        own = given.arc_count
        sites = given.sites
        products = given.products
        # Each new arc's tail, head, capacity and row of product costs. The sites' own come first.
        self._added: list[tuple[int, int, float, int]] = []
        self._exit = np.arange(given.node_count)
        self._cost_rows = list(products.arc_cost)
        for site in self._sites.tolist():
            self._exit[site] = self._new_node()
            self._added.append((site, self._exit[site], sites.capacity[site], 0))
        for site in np.unique(products.capped_node).tolist():
            self._cap_products(site)
        tail = given.tail.copy()
        head = given.head.copy()
        is_two_way = given.arcs.undirected
        tail[~is_two_way] = self._exit[tail[~is_two_way]]
        for ends in (tail, head):
            two_way = np.flatnonzero(is_two_way)
            for arc in two_way[sites.is_site[ends[two_way]]].tolist():
                site = ends[arc]
                ends[arc] = self._new_node()
                self._added += [(self._exit[site], ends[arc], np.inf, 0), (ends[arc], site, np.inf, 0)]
        added_tail, added_head, capacity, cost_row = np.array(self._added).T
        site_arc = own + np.cumsum(sites.is_site) - 1
        rest = replace(
            given,
            commodities=given.commodities._replace(destination=self._exit[given.commodities.destination]),
            supply=given.supply.clip(min=0),
            sites=Sites.none(given.node_count),
            products=Products(products.of_commodity, products.arc_row, np.array(self._cost_rows)),
            limits=tuple(
                OpenLimit(limit.nodes[:0], np.append(limit.arcs, site_arc[limit.nodes]), *limit[2:])
                for limit in given.limits
            ),
        )
        self.problem = appended(
            rest,
            np.append(tail, added_tail).astype(np.int64),
            np.append(head, added_head).astype(np.int64),
            self._nodes - given.node_count,
            capacity=capacity,
            fixed_cost=self._of_sites(sites.fixed_cost, 0),
            base_cost=self._of_sites(sites.unit_cost, 0),
            status=self._of_sites(sites.status, FREE),
            min_flow=self._of_sites(sites.min_flow, 0),
            product_row=cost_row,
        )
        self.problem.supply[self._exit] += given.supply.clip(max=0)

    def _new_node(self) -> int:
        self._nodes += 1
        return self._nodes - 1

    def _cap_products(self, site: int) -> None:
        products = self._given.products
        middle = self._exit[site]
        caps = products.capped_node == site
        kinds = np.arange(products.kinds)
        self._exit[site] = self._new_node()
        admitted = [kinds == product for product in products.capped_product[caps]]
        for is_admitted, capacity in zip(
            [*admitted, ~np.any(admitted, axis=0)], [*products.capacity[caps], np.inf], strict=True
        ):
            self._added.append((middle, self._exit[site], capacity, len(self._cost_rows)))
            self._cost_rows.append(np.where(is_admitted, 0.0, np.inf))

    def _of_sites(self, of_nodes: np.ndarray, rest: float) -> np.ndarray:
        """For each new arc, its site's value if it is the site's own, and otherwise `rest`."""
        return np.pad(of_nodes[self._sites], (0, len(self._added) - len(self._sites)), constant_values=rest)

    def back(self, design: Design) -> Design:
        given = self._given
        opened = design.openings(self.problem)
        own = self._given.arc_count
        stands_for = np.insert(np.arange(len(given.graph.arc)), own, np.full(len(self._added), -1))
        sites = flags_at(given.node_count, self._sites[opened.arcs[own:][: len(self._sites)]])
        kept = Openings(opened.arcs[:own], sites, opened.modules)
        return Design(steps_back(design.paths, stands_for), design.amount, design.rejected, kept)

    def forward(self, design: Design) -> Design:
        given = self._given
        graph = self.problem.graph
        own = self._given.arc_count
        paths = design.paths
        leaving: dict[Any, list[int]] = {}
        for position, (tail, *_) in enumerate(self._added):
            leaving.setdefault(tail, []).append(position)

        def between(node: int, end: int, product: int) -> list[int]:
            """The new arcs from one node to another. Only the last of them can have a choice of heads."""
            if node == end:
                return []
            ways = [each for each in leaving[node] if self._cost_rows[self._added[each][3]][product] == 0]
            way = next((each for each in ways if self._added[each][1] == end), ways[0])
            return [own + way, *between(self._added[way][1], end, product)]

        moved = paths.steps + len(self._added) * (paths.steps >= own)
        routes = []
        ends = zip(paths.commodity.tolist(), *path_ends(given, paths), pairwise(paths.start.tolist()), strict=True)
        for commodity, node, last, (first, end) in ends:
            product = given.products.of_commodity[commodity]
            steps = list[int]()
            for step in moved[first:end].tolist():
                steps += [*between(node, graph.tail[step], product), step]
                node = graph.head[step]
            routes.append((commodity, steps + between(node, self._exit[last], product)))
        opened = design.openings(given)
        arcs = np.append(opened.arcs, self._of_sites(opened.sites, True))
        no_sites = np.zeros(self._nodes, np.bool_)
        return Design(Paths.of(routes), design.amount, design.rejected, Openings(arcs, no_sites, opened.modules))
