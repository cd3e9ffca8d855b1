"""From a choice of arcs to a design: screen it with the dual, route it by LP, and repair it if it does not fit."""

import math
from dataclasses import replace

import numpy as np

from netwright.algorithms.lagrangian import paces
from netwright.algorithms.lagrangian.dual import Dual
from netwright.heuristics.routing import Routing, route
from netwright.model.arrays import CLOSED, FREE, OPEN, Fixings, Flags
from netwright.model.options import LpEngine
from netwright.search.context import Context

_MOST_REMEMBERED = 200_000
_WHOLE = 0.03


class Designer:
    """One thread's; `tried` is shared, and holds the hashes of the arc sets that have been looked at."""

    def __init__(self, context: Context, dual: Dual, engine: LpEngine, tried: set[int]) -> None:
        self._context, self._dual, self._engine, self._tried = context, dual, engine, tried
        self._problem = problem = context.problem
        self.route_work = 1e6 + 5e4 * problem.commodity_count * (1 + problem.commodity_count / 400)

    def route(self, is_open: Flags, paid: float) -> Routing:
        """Offer the best routing over these arcs, unless with `paid` in fixed costs it cannot beat the incumbent."""
        context = self._context
        seeds = context.incumbent.paths if context.incumbent else None
        routing = route(self._problem, is_open, self._engine, context, cutoff=context.objective - paid, seeds=seeds)
        context.offer(routing.design)
        context.count("routings")
        self._dual.work += self.route_work
        return routing

    def consider(self, is_open: Flags, repair: bool = False) -> None:
        """Try these arcs as a design, if they are new and the dual, which this moves, does not rule them out."""
        key = hash(np.packbits(is_open).tobytes())
        if key in self._tried:
            return
        if len(self._tried) >= _MOST_REMEMBERED:
            self._tried.clear()
        self._tried.add(key)
        objective, fixed_cost = self._context.objective, self._problem.arcs.fixed_cost
        if objective < math.inf and not repair:
            fixings = is_open.astype(np.int8)
            estimate = self._dual.climb(fixings, paces.ROUTING, objective)
            if estimate < objective:
                estimate = self._dual.climb(fixings, paces.CLOSING, objective)
            if estimate >= objective * (1 - 1e-4):
                return
        if self.route(is_open, 0.0 if repair else float(fixed_cost[is_open].sum())).bound == math.inf and repair:
            self._repair(is_open)

    def dive(self, fixings: Fixings, boldness: float = 0.15) -> None:
        """Open the arcs that the fractional design favours, a share `boldness` of the undecided at a time."""
        context, dual, fixings = self._context, self._dual, fixings.copy()
        fixed_cost = self._problem.arcs.fixed_cost
        while not context.should_stop():
            level, free = dual.average, fixings == FREE
            undecided = np.flatnonzero(free & (level > _WHOLE) & (level < 1 - _WHOLE))
            if not len(undecided) or level[undecided].max() < 0.1:
                break
            favour = level[undecided] + 0.1 * context.rng.random(len(undecided))
            mass = max(1, int(boldness * level[undecided].sum()))
            fixings[undecided[np.argsort(-favour)[:mass]]] = OPEN
            fixings[free & (level < 0.002) & (dual.reduced_cost > 0.15 * fixed_cost) & (fixings == FREE)] = CLOSED
            dual.price_violated_cuts()
            if dual.climb(fixings, paces.NODE, context.objective) >= context.objective:
                return
        self.consider((fixings == OPEN) | ((fixings == FREE) & (dual.average > 0.5)), repair=True)

    def _repair(self, is_open: Flags) -> None:
        """Route over every arc, charging the others' fixed costs by the unit, and then over the arcs that this used."""
        problem = self._problem
        arcs = problem.arcs
        carried = np.clip(arcs.capacity, 1e-300, problem.total_demand)
        toll = np.where(is_open | ~problem.usable, 0.0, 10 * arcs.fixed_cost / carried)
        tolled = replace(problem, arcs=arcs._replace(base_cost=arcs.base_cost + toll))
        design = route(tolled, problem.usable, self._engine, self._context).design
        self._dual.work += 2 * self.route_work
        if design is not None:
            self._context.offer(design)
            self.route(design.open_arcs(problem), 0.0)
