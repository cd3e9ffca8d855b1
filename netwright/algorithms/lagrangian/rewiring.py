"""Annealing over the open arcs, guided by the fractional design, in runs that grow longer."""

import math

from netwright.algorithms.lagrangian.designs import Designer
from netwright.heuristics.rewiring import Rewirer
from netwright.model.arrays import Flags, Floats
from netwright.search.context import Context

# Work is in estimated nanoseconds.
_FIRST_RUN, _GROWTH = 1e9, 2.5
_LONGEST_SHARE = 0.2
_MENDING_SHARE = 0.05
_CANDIDATE = 0.003


class GuidedRewiring:
    def __init__(self, context: Context, designer: Designer, level: Floats) -> None:
        self._context, self._designer, self._level = context, designer, level
        self._longest = _LONGEST_SHARE * 1e9 * context.time_limit
        self._length = min(max(_FIRST_RUN, designer.route_work), self._longest)

    def turn(self) -> float:
        context, start, work = self._context, self._context.incumbent, self._length
        if start is None or start.costs(context.problem)[0] <= context.problem.forced_cost * (1 + 1e-9):
            return work
        self._length = min(_GROWTH * work, self._longest)
        rewirer = Rewirer(context, start, self._level > _CANDIDATE, self._level)
        if not self._fits(rewirer.cool(work)):
            self._fits(rewirer.mend(_MENDING_SHARE * work))
            work += _MENDING_SHARE * work + self._designer.route_work
        return work + self._designer.route_work

    def _fits(self, is_open: Flags) -> bool:
        """Route over these arcs. They fit unless the LP proves otherwise."""
        paid = float(self._context.problem.arcs.fixed_cost @ is_open)
        return self._context.should_stop() or self._designer.route(is_open, paid).bound < math.inf
