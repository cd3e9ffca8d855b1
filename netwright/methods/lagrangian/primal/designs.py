"""From a choice of arcs to a design: screen it with the dual, route it by LP, and repair it if it does not fit."""

import math

import numpy as np

from netwright.core.arrays import FREE, Fixings, Flags, Floats, flags_at
from netwright.core.paths import Paths
from netwright.heuristics.routing import Routing, route
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.dual import Dual
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.lp.rows import Rows
from netwright.presolve.relaxations import with_tolls


class Settings:
    """Screening, diving and repair."""

    most_remembered = 200_000  # arc sets that have been tried; then all are forgotten
    too_slight = 1e-4  # the dual falls short of a routing's cost by more than this, so a smaller lead is none
    whole = 0.02  # in a dive, an arc within this of 0 or 1 is decided
    rounded_up = 0.3  # and one above this is opened when its turn comes
    dive_share = 0.15  # of the undecided arcs, for each step
    toll = 10  # in a repair, a full arc outside the design pays this many times its fixed cost


class Designer:
    """One thread's; `tried` is shared, and holds the hashes of the arc sets that have been looked at."""

    def __init__(self, dual: Dual, parameters: LagrangianParameters, tried: set[int]) -> None:
        self._context = dual.context
        self._dual = dual
        self._parameters = parameters
        self._tried = tried
        self._engine = parameters.lp_engine
        self._problem = problem = dual.context.problem
        count = problem.commodity_count
        # Fitted to the times of routing LPs, which grow faster than the square of the commodities.
        self.route_work = 1e6 + 5e4 * count * (1 + count / 400) * max(1.0, count / 1000) ** 0.7

    def route(self, is_open: Flags, paid: float, seeds: Paths | None = None) -> Routing:
        """Offer the best routing over these arcs, unless with `paid` in fixed costs it cannot beat the incumbent."""
        context = self._context
        seeds = context.incumbent.paths if seeds is None and context.incumbent else seeds
        routing = route(self._problem, is_open, self._engine, context, cutoff=context.objective - paid, seeds=seeds)
        context.offer(routing.design)
        context.count("routings")
        self._dual.work += self.route_work
        self._learn(is_open, routing)
        return routing

    def consider(self, is_open: Flags, repair: bool = False) -> None:
        """Try these arcs as a design, if they are new and the dual, which this moves, does not rule them out."""
        key = hash(np.packbits(is_open).tobytes())
        if key in self._tried or self._context.should_stop():
            return
        if len(self._tried) >= Settings.most_remembered:
            self._tried.clear()
        self._tried.add(key)
        objective = self._context.objective
        if objective < math.inf and not repair:
            fixings = is_open.astype(np.int8)
            estimate = self._dual.climb(fixings, presets.NODE, objective)
            if estimate < objective:
                estimate = self._dual.climb(fixings, presets.CLOSING, objective)
            if estimate >= objective * (1 - Settings.too_slight):
                return
        routing = self.route(is_open, 0.0 if repair else float(self._problem.arcs.fixed_cost[is_open].sum()))
        if repair and routing.bound == math.inf:
            self._repair(is_open)

    def dive(self, fixings: Fixings, limit: float) -> Flags | None:
        """Round the arcs a few at a time, the surest and dearest first. Gives up once the cost reaches `limit`."""
        dual = self._dual
        level = dual.average
        fixings = fixings.copy()
        while not self._context.should_stop():
            if dual.climb(fixings, presets.DIVE, limit) >= limit:
                break
            undecided = np.flatnonzero((fixings == FREE) & (np.minimum(level, 1 - level) > Settings.whole))
            if not len(undecided):
                return level > 0.5
            doubt = np.minimum(level / Settings.rounded_up, (1 - level) / (1 - Settings.rounded_up))[undecided]
            order = np.argsort(-self._problem.arcs.fixed_cost[undecided] / doubt)
            chosen = undecided[order[: 1 + int(Settings.dive_share * len(undecided))]]
            fixings[chosen] = level[chosen] > Settings.rounded_up
        return None

    def _learn(self, is_open: Flags, routing: Routing) -> None:
        problem = self._problem
        dual = self._dual
        is_dear = problem.arcs.fixed_cost @ is_open + routing.bound > self._context.cutoff
        if routing.is_proof and self._parameters.feasibility_cuts:
            helpful = np.flatnonzero(self._shortcuts(is_open, routing.prices))
            self._context.count("feasibility_cuts", dual.add_cuts(Rows.one(helpful, 1.0, 1.0)))
        elif self._parameters.optimality_cuts and is_dear:
            free = np.flatnonzero(problem.status == FREE)
            dual.add_cuts(Rows.one(free, np.where(is_open[free], -1.0, 1.0), 1.0 - is_open[free].sum()))

    def _shortcuts(self, is_open: Flags, prices: Floats) -> Flags:
        """The closed arcs that shorten a way from some origin, at the prices that proved the rest too few.

        While they all stay closed the proof stands, so one of them must open.
        """
        problem = self._problem
        graph = self._problem.graph
        origins = np.unique(problem.commodities.origin[np.isinf(problem.commodities.rejection_cost)])
        distance = all_distances(graph, np.where(is_open & problem.usable, prices, np.inf), origins, False)
        shortens = (distance[:, graph.tail] < distance[:, graph.head]).any(axis=0)
        return flags_at(problem.arc_count, graph.arc[shortens]) & ~is_open & problem.usable

    def _repair(self, is_open: Flags) -> None:
        """Route over every arc, charging the others' fixed costs by the unit, and then over the arcs that this used."""
        problem = self._problem
        arcs = problem.arcs
        carried = np.clip(arcs.capacity, 1e-300, problem.total_demand)
        toll = np.where(is_open | ~problem.usable, 0.0, Settings.toll * arcs.fixed_cost / carried)
        tolled = with_tolls(problem, toll)
        design = route(tolled, problem.usable, self._engine, self._context).design
        self._dual.work += 2 * self.route_work
        if design is not None:
            self._context.offer(design)
            self.route(design.open_arcs(problem), 0.0)
