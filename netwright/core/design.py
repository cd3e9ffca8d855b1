"""A candidate answer in array form: what is open, the paths, and the amount that each carries."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import OPEN, Flags, Floats, Ints
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem


class Openings(NamedTuple):
    arcs: Flags
    sites: Flags  # of each node
    modules: Ints  # how many are bought of each entry of `Problem.modules`


class Costs(NamedTuple):
    arcs: float
    sites: float
    modules: float
    transport: float
    handling: float
    sourcing: float
    rejection: float


@dataclass(frozen=True, eq=False)
class Design:
    """`opened` states what is open, which may be more than is used: a limit can ask for an idle site.

    Where nothing can call for that, a method may leave it out, and so opens just what its paths use and what is
    always open. A path with no steps serves a commodity from a source at its own destination.
    """

    paths: Paths
    amount: Floats  # of each path, above 0
    rejected: Floats  # of each commodity
    opened: Openings | None = None

    def load(self, problem: Problem) -> Floats:
        return sum_by(problem.graph.arc[self.paths.steps], self.amount[self.paths.owner()], problem.arc_count)

    def peak_load(self, problem: Problem) -> Floats:
        """What each arc's capacity must hold: its load, or on a duplex arc that of the busier direction."""
        if not problem.duplex.any():
            return self.load(problem)
        graph = problem.graph
        count = problem.arc_count
        by_step = sum_by(self.paths.steps, self.amount[self.paths.owner()], len(graph.arc))
        forward = by_step[:count]
        backward = sum_by(graph.arc[count:], by_step[count:], count)
        return np.where(problem.duplex, np.maximum(forward, backward), forward + backward)

    def open_arcs(self, problem: Problem) -> Flags:
        if self.opened is not None:
            return self.opened.arcs.copy()
        is_open = problem.status == OPEN
        is_open[problem.graph.arc[self.paths.steps]] = True
        return is_open

    def openings(self, problem: Problem) -> Openings:
        if self.opened is not None:
            return self.opened
        sites = problem.sites.status == OPEN
        if problem.has_sites:
            sites[visits(problem, self.paths)[1]] = True
        no_modules = np.zeros(len(problem.modules.cost), dtype=np.int64)
        return Openings(self.open_arcs(problem), sites & problem.sites.is_site, no_modules)

    def throughput(self, problem: Problem) -> Floats:
        path, node = visits(problem, self.paths)
        return sum_by(node, self.amount[path], problem.node_count)

    def costs(self, problem: Problem) -> Costs:
        opened = self.openings(problem)
        turned_away = self.rejected > 0
        return Costs(
            arcs=float(problem.arcs.fixed_cost[opened.arcs].sum()),
            sites=float(problem.sites.fixed_cost[opened.sites].sum()),
            modules=float(problem.modules.cost @ opened.modules),
            transport=float((path_unit_costs(problem, self.paths) * self.amount).sum()),
            handling=float(self.throughput(problem) @ problem.sites.unit_cost) if problem.has_sites else 0.0,
            sourcing=float(sourcing_costs(problem, self.paths) @ self.amount) if problem.has_sources else 0.0,
            rejection=float((self.rejected[turned_away] * problem.commodities.rejection_cost[turned_away]).sum()),
        )

    def cost(self, problem: Problem) -> float:
        return sum(self.costs(problem))


def path_unit_costs(problem: Problem, paths: Paths) -> Floats:
    """What the arcs charge for one unit along each path."""
    return paths.total(problem.unit_cost(problem.graph.arc[paths.steps], paths.step_commodity()))


def path_ends(problem: Problem, paths: Paths) -> tuple[Ints, Ints]:
    """The node where each path starts, and the one where it ends."""
    moves = np.diff(paths.start) > 0
    first = np.empty(len(moves), dtype=np.int64)
    first[~moves] = problem.commodities.destination[paths.commodity[~moves]]
    last = first.copy()
    first[moves] = problem.graph.tail[paths.steps[paths.start[:-1][moves]]]
    last[moves] = problem.graph.head[paths.steps[paths.start[1:][moves] - 1]]
    return first, last


def visits(problem: Problem, paths: Paths) -> tuple[Ints, Ints]:
    """The path and the node of every visit. A circle counts once at the node where it starts and ends."""
    first, last = path_ends(problem, paths)
    starting = np.flatnonzero((first != last) | (np.diff(paths.start) == 0))
    return np.concatenate([starting, paths.owner()]), np.concatenate([first[starting], problem.graph.head[paths.steps]])


def path_sources(problem: Problem, paths: Paths) -> Ints:
    """The source that each path draws on; -1 if its commodity has an origin, or if there is none where it starts."""
    commodity = paths.commodity
    source = problem.source_at(path_ends(problem, paths)[0], problem.products.of_commodity[commodity])
    return np.where(problem.commodities.origin[commodity] < 0, source, -1)


def sourcing_costs(problem: Problem, paths: Paths) -> Floats:
    """What its source charges for one unit along each path."""
    return np.append(problem.sources.unit_cost, 0.0)[path_sources(problem, paths)]


def full_unit_costs(problem: Problem, paths: Paths) -> Floats:
    """What one unit pays along each path: transport, handling and sourcing."""
    cost = path_unit_costs(problem, paths)
    if problem.has_sites:
        path, node = visits(problem, paths)
        cost = cost + sum_by(path, problem.sites.unit_cost[node], len(cost))
    return cost + sourcing_costs(problem, paths) if problem.has_sources else cost
