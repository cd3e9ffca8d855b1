"""Improve the incumbent by solving a part of the problem again, with the same cuts."""

import numpy as np

from netwright.core.arrays import Floats, flags_at
from netwright.core.design import Design
from netwright.heuristics.routing import route
from netwright.methods.lagrangian.arc_flows.tree import ArcTree, Effort
from netwright.model.options import LpEngine
from netwright.presolve.subproblem import Subproblem
from netwright.search.context import Context
from netwright.search.work import MILLISECOND


class Settings:
    """The parts, and their trees."""

    effort = Effort(most_rounds=20, window=2, worthwhile=0.1, probes=0, plunge=0.7)
    nodes = 40
    gap = 1e-4
    first_sizes = 40.0, 2.0  # arcs, and commodities
    growth = 1.1  # by which a size rises after a tree that ends, and falls after one that does not
    noise = 0.3  # an arc's difference is multiplied by a random number between this and 1
    setup_work = 10 * MILLISECOND


class Neighbourhoods:
    """One thread's. Two kinds take turns: all commodities over a few more arcs, and a few commodities over all arcs."""

    def __init__(self, context: Context, engine: LpEngine, level: Floats) -> None:
        self._context = context
        self._engine = engine
        self._level = level
        self._sizes = list(Settings.first_sizes)
        self._turns = 0

    def turn(self) -> float:
        """Returns its work."""
        context = self._context
        design = self._context.incumbent
        kind = self._turns % len(self._sizes)
        if design is None:
            return Settings.setup_work
        self._turns += 1
        part = (self._by_arcs, self._by_commodities)[kind](design, int(self._sizes[kind] + context.rng.random()))
        if part.problem.arc_count == 0:
            return Settings.setup_work
        inner = context.child(restricted=context.problem).relaxed(part.problem, translate=part.widen)
        inner.gap = Settings.gap
        inner.offer(part.seed())
        known = inner.objective
        search = ArcTree(inner, part.problem.status, self._engine, Settings.effort)
        search.tree.work(search.first, Settings.nodes)
        change = Settings.growth if search.tree.is_exhausted or inner.is_closed else 1 / Settings.growth
        self._sizes[kind] = min(max(change * self._sizes[kind], 1.0), context.problem.arc_count)
        if inner.incumbent is not None and inner.objective < known:
            found = part.widen(inner.incumbent)
            is_open = found.open_arcs(context.problem)
            context.offer(route(context.problem, is_open, self._engine, context, seeds=found.paths).design)
        return Settings.setup_work + search.first.work

    def _by_commodities(self, design: Design, size: int) -> Subproblem:
        """A random one, and others that are the likelier the more nodes they share with those chosen."""
        problem = self._context.problem
        paths = design.paths
        visits = np.zeros((problem.commodity_count, problem.node_count))
        visits[paths.step_commodity(), problem.graph.head[paths.steps]] = 1.0
        chosen = np.zeros(problem.commodity_count, np.bool_)
        for _ in range(min(size, len(chosen))):
            weight = (1 + visits @ visits[chosen].any(axis=0)) * ~chosen
            chosen[self._context.rng.choice(len(chosen), p=weight / weight.sum())] = True
        return Subproblem(problem, design, chosen, problem.usable)

    def _by_arcs(self, design: Design, size: int) -> Subproblem:
        """Those on which the design and the fractional design differ most may change."""
        problem = self._context.problem
        is_open = design.open_arcs(problem)
        difference = abs(is_open - self._level) * self._context.rng.uniform(Settings.noise, 1, len(is_open))
        is_freed = flags_at(len(is_open), np.argsort(-difference)[:size])
        everyone = np.ones(problem.commodity_count, np.bool_)
        return Subproblem(problem, design, everyone, is_open | is_freed, is_open & ~is_freed)
