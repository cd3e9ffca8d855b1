"""Ruin and recreate under simulated annealing, with each arc costing the modules that its load needs.

A move relieves some neighbouring arcs of a module, or makes one arc's next module look free, and puts the commodities
that it took out back over the routes that add least.
"""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.design import Design
from netwright.core.network import runs, starts
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.engine.heuristics.loaded_arcs import ARC, TALLY, Guides, Loading, Routes, clear
from netwright.engine.heuristics.purchase import design_of
from netwright.engine.heuristics.rerouting_moves import Workspace, anneal, lay_routes
from netwright.engine.heuristics.routing_costs import Routing
from netwright.heuristics.annealing import Annealable
from netwright.numerics.graph.dijkstra import new_labels
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.jit.chance import new_stream
from netwright.search.context import Context
from netwright.search.empty_trips import with_empty_trips

Flow = tuple[Paths, Floats]  # with the amount on each path; one with no steps turns its amount away


class Settings:
    parts = 4  # the most routes of a commodity that may split
    step_work = 6.0  # nanoseconds for each unit that the kernels count
    most_relieved = 5  # arcs in one move


def guides_of(routing: Routing) -> Guides:
    destinations, row = np.unique(routing.commodities.destination, return_inverse=True)
    cost = routing.unit_cost.min(axis=0)
    times = np.where(np.isfinite(cost), routing.transit_time, np.inf)
    return Guides(row, *(all_distances(routing.graph, each, destinations, True) for each in (cost, times)))


class Rerouter(Annealable):
    """Its temperature is a share of what a module in use typically costs. `start` may be any paths with amounts."""

    def __init__(
        self,
        context: Context,
        sizes: Sizes,
        routing: Routing,
        guides: Guides,
        start: tuple[Paths, Floats] | None = None,
    ) -> None:
        self.context, self._problem = context, context.problem
        problem, count = context.problem, context.problem.commodity_count
        parts = Settings.parts if problem.routing == "split" else 1
        routes, before, best = (_no_routes(problem, parts) for _ in range(3))
        tally = np.zeros(1, TALLY)
        self._tally = tally[0]
        finite = np.where(np.isfinite(routing.unit_cost), routing.unit_cost, 0.0)
        dearest = sizes.cost @ sizes.most + sizes.setup_cost.sum() + finite.max(axis=0).sum() * problem.total_demand
        rejection = routing.commodities.rejection_cost
        dearest += routing.commodities.demand @ np.where(np.isfinite(rejection), rejection, 0.0)
        self._tally["penalty"], self._tally["best_cost"] = 2 * dearest + 1, np.inf
        arcs, load = np.zeros(problem.arc_count, ARC), np.zeros(len(routing.arc))
        self._loading = Loading(routing, sizes, arcs, load, routes, parts, tally, np.zeros(len(sizes.arc)))
        self._space = Workspace(
            guides,
            new_labels(routing.graph),
            times=np.zeros(problem.node_count),
            out=np.zeros(count, np.int64),
            is_out=np.zeros(count, np.bool_),
            found=np.zeros(count * parts, np.int64),
            before=before,
            best=best,
            charged=np.zeros(Settings.most_relieved, np.int64),
            stream=new_stream(context.rng),
        )
        if start is not None:
            _write(routes, parts, routing.commodities.demand, *start)
        demand = routing.commodities.demand * context.rng.uniform(0.5, 1, count)
        self._waiting, self.is_built = np.lexsort((-demand, routes.number == 0)), False
        self._offered = np.inf
        clear(self._loading)

    @property
    def best_cost(self) -> float:
        """Of the best routes met that overload no arc, or inf."""
        cost = float(self._tally["best_cost"])
        return cost + self._problem.forced_cost if cost < self._tally["penalty"] else np.inf

    def best_design(self) -> Design | None:
        design = design_of(self._problem, self._loading.sizes, *self.best(), None) if self.best_cost < np.inf else None
        return design and with_empty_trips(self._problem, design)

    def best(self) -> tuple[Paths, Floats]:
        routes, parts = self._space.best, self._loading.parts
        slots = runs(np.arange(len(routes.number)) * parts, routes.number)
        lengths = routes.length[slots]
        owner, start = np.repeat(np.arange(len(slots)), lengths), starts(lengths)
        steps = routes.steps[slots[owner], start[owner + 1] - 1 - np.arange(start[-1])].astype(np.int64)
        return Paths(slots // parts, start, steps), routes.amount[slots]

    def advance(self, work: float, temperature: float, progress: float) -> float:
        loading, space, tally = self._loading, self._space, self._tally
        began, units = int(tally["work"]), int(work / Settings.step_work) + 1
        if self.is_built:
            # Running sums drift, and so are made afresh.
            clear(loading)
            lay_routes(loading, space, np.arange(self._problem.commodity_count), units)
            anneal(loading, space, units, temperature * self._module_cost())
        else:
            self._waiting = self._waiting[lay_routes(loading, space, self._waiting, units) :]
            self.is_built, self.is_stuck = not len(self._waiting), not np.isfinite(tally["cost"])
            if self.is_built:
                tally["best_cost"] = tally["cost"]
                for field in Routes._fields:
                    np.copyto(getattr(space.best, field), getattr(loading.routes, field))
        if self.best_cost < min(self.context.objective, self._offered) * (1 - 1e-10):
            self._offered = self.best_cost
            self.context.offer(self.best_design())
        return Settings.step_work * (int(tally["work"]) - began)

    def _module_cost(self) -> float:
        sizes, used = self._loading.sizes, self._loading.arcs["users"] > 0
        first = sizes.start[:-1][used & (sizes.most_total > 0)]
        return float(sizes.cost[first].mean()) if len(first) else 0.0


def routes_of(design: Design) -> tuple[Paths, Floats]:
    """Its paths, and one with no steps for whatever is turned away."""
    rejected = np.flatnonzero(design.rejected > 0)
    empty = Paths(rejected, np.zeros(len(rejected) + 1, np.int64), np.empty(0, np.int64))
    return design.paths.join(empty), np.append(design.amount, design.rejected[rejected])


def table_bytes(problem: Problem) -> int:
    """The memory that the guides and one search's routes take."""
    destinations = len(np.unique(problem.commodities.destination))
    return 16 * destinations * problem.node_count + 12 * Settings.parts * problem.commodity_count * _longest_route(
        problem
    )


def _longest_route(problem: Problem) -> int:
    """One step more than there are nodes to pass through."""
    return 1 + int(((np.diff(problem.graph.out_start) > 0) & (np.diff(problem.graph.in_start) > 0)).sum())


def _no_routes(problem: Problem, parts: int) -> Routes:
    count, slots = problem.commodity_count, problem.commodity_count * parts
    steps = np.zeros((slots, _longest_route(problem)), np.int32)
    return Routes(np.zeros(count, np.int64), np.zeros(slots), np.zeros(slots, np.int64), steps)


def _write(routes: Routes, parts: int, demand: Floats, paths: Paths, amount: Floats) -> None:
    """Keep each commodity's busiest paths, with its whole demand shared among them."""
    order = np.lexsort((-amount, paths.commodity))
    rank = np.arange(len(order)) - np.searchsorted(paths.commodity[order], paths.commodity[order])
    kept = (rank < parts) & (np.diff(paths.start)[order] <= routes.steps.shape[1])
    paths, amount = paths.take(order[kept]), amount[order[kept]]
    routes.number[:] = np.bincount(paths.commodity, minlength=len(demand))
    slots, owner = runs(np.arange(len(demand)) * parts, routes.number), paths.owner()
    routes.amount[slots] = amount * (demand[paths.commodity] / np.bincount(paths.commodity, amount)[paths.commodity])
    routes.length[slots] = np.diff(paths.start)
    routes.steps[slots[owner], paths.start[owner + 1] - 1 - np.arange(len(owner))] = paths.steps
