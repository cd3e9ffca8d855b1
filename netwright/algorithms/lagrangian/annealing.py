"""Ruin and recreate, guided by the fractional design, in runs that grow longer."""

from netwright.algorithms.lagrangian.designs import Designer
from netwright.heuristics.ruin_recreate import COLD, HOT, WARM, WORK_A_SECOND, Annealer
from netwright.model.arrays import Floats
from netwright.search.context import Context

# Nanoseconds in one unit of the annealer's work.
_PACE = 1e9 / WORK_A_SECOND
_FIRST_RUN = 3e8
_BRIEF_WORK = 1e8
_GROWTH = 2.0
_LONGEST_SHARE = 0.2
_CANDIDATE = 0.003
# An LP is worth its time on a run that ends this near the incumbent.
_NEAR = 0.005


def anneal_briefly(context: Context) -> None:
    """A fair design to show while the root of a large problem is bounded, for a small part of that work."""
    problem = context.problem
    Annealer(problem, context.rng).cool(context, min(problem.arc_count * problem.commodity_count, _BRIEF_WORK))


class GuidedAnnealing:
    """Runs start afresh and from the incumbent by turns."""

    def __init__(self, context: Context, designer: Designer, level: Floats, afresh: bool) -> None:
        self._context, self._designer, self._level, self._afresh = context, designer, level, afresh
        self._longest = _LONGEST_SHARE * 1e9 * context.time_limit
        self._length = min(max(_FIRST_RUN, 2e5 * context.problem.commodity_count), self._longest)

    def turn(self) -> float:
        context, problem = self._context, self._context.problem
        start, arcs = context.incumbent, self._level > _CANDIDATE
        if start is None:
            arcs = problem.usable
        else:
            arcs |= start.open_arcs(problem)
        annealer = Annealer(problem, context.rng, start=None if self._afresh else start, guide=self._level, arcs=arcs)
        annealer.cool(context, self._length / _PACE, HOT if self._afresh else WARM, COLD)
        work, best = _PACE * annealer.work, annealer.best()
        if (
            best is not None
            and annealer.best_cost < context.objective * (1 + _NEAR)
            and self._designer.route_work < work
        ):
            self._designer.route(best.open_arcs(problem), 0.0, best.paths)
            work += self._designer.route_work
        self._afresh, self._length = not self._afresh, min(self._length * _GROWTH, self._longest)
        return work
