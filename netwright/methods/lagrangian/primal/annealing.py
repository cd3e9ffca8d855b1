"""Ruin and recreate, and rewiring, each guided by the fractional design and ended by a routing LP."""

import math

from netwright.core.arrays import Floats
from netwright.heuristics.annealing import Cycles, Run
from netwright.heuristics.ruin_recreate.reheating import WIDE_GAP, Popularity, draw_temperatures
from netwright.heuristics.ruin_recreate.search import COLD, HOT, WARM, Annealer
from netwright.methods.lagrangian.primal.designs import Designer
from netwright.methods.lagrangian.rewiring import search as rewiring
from netwright.search.context import Context
from netwright.search.scheduler import is_within
from netwright.search.work import MICROSECOND, MILLISECOND, SECOND

# Both searches keep to the incumbent's arcs and those that the fractional design opens by more than this.
_CANDIDATE = 0.003


class AnnealingSettings:
    """The runs of ruin and recreate."""

    brief_pair = 17.0  # the work before a large root, for each arc and commodity
    brief_most = 1.7 * SECOND
    first_run = 300 * MILLISECOND
    first_a_commodity = 200 * MICROSECOND  # if that makes it longer
    growth = 2.0  # from one run to the next
    longest_share = 0.2  # of the time limit
    near = 0.005  # an LP is worth its time on a run that ends this near the incumbent


class RewiringSettings:
    """The runs of rewiring."""

    first_a_commodity = MILLISECOND
    first_lps = 3.0  # a run is worth at least this many times the LP that ends it
    growth = 2.5  # from one run to the next
    longest_share = 0.25  # of the time limit
    clock_share = 0.75  # of the time that is left, for a run that is fitted to the clock
    mending_share = 0.05  # of a run, to go on with a choice that did not fit
    near = 0.01  # its costs are this rough: it is of no use within such a gap, and routes what ends this near


def anneal_briefly(context: Context) -> None:
    """A fair design to show while the root of a large problem is bounded, for a small part of that work."""
    pairs = context.problem.arc_count * context.problem.commodity_count
    Annealer(context).cool(min(AnnealingSettings.brief_pair * pairs, AnnealingSettings.brief_most), WARM, COLD)


class GuidedAnnealing(Cycles[Annealer]):
    """While the gap is wide, each run reheats the incumbent. After that, every other one starts afresh."""

    def __init__(self, context: Context, designer: Designer, level: Floats, afresh: bool) -> None:
        settings = AnnealingSettings
        first = max(settings.first_run, settings.first_a_commodity * context.problem.commodity_count)
        super().__init__(context, first, settings.growth, settings.longest_share * SECOND * context.time_limit)
        self._designer = designer
        self._level = level
        self._afresh = afresh
        self._popularity = Popularity()

    def begin(self) -> Run[Annealer]:
        context = self.context
        start = self.context.incumbent
        guide = self._level
        arcs = None if start is None else start.open_arcs(context.problem) | (guide > _CANDIDATE)
        if is_within(context, WIDE_GAP):
            start, temperatures = (None, (HOT, COLD)) if self._afresh else (start, (WARM, COLD))
        else:
            guide = self._popularity.blended_with(guide)
            temperatures = draw_temperatures(context)
        self._afresh = not self._afresh
        return Run(Annealer(context, start=start, guide=guide, arcs=arcs), self.length, *temperatures)

    def end(self, run: Run[Annealer]) -> float:
        best = run.search.best()
        if best is None:
            return 0.0
        is_open = best.open_arcs(self.context.problem)
        self._popularity.vote(is_open)
        is_near = run.search.best_cost < self.context.objective * (1 + AnnealingSettings.near)
        if not is_near or self._designer.route_work >= run.done:
            return 0.0
        self._designer.route(is_open, 0.0, best.paths)
        return self._designer.route_work


class GuidedRewiring(Cycles[rewiring.Rewirer]):
    """With `fit_to_clock`, the last run is made to end before time does, which is not repeatable."""

    def __init__(self, context: Context, designer: Designer, level: Floats, fit_to_clock: bool) -> None:
        settings = RewiringSettings
        count = context.problem.commodity_count
        first = max(settings.first_a_commodity * count, settings.first_lps * designer.route_work)
        super().__init__(context, first, settings.growth, settings.longest_share * SECOND * context.time_limit)
        self._designer = designer
        self._level = level
        self._fit_to_clock = fit_to_clock
        self.has_time = self.length >= designer.route_work
        self._misfits = 0  # runs whose choice could not carry the demand, less those whose choice could

    def fits(self) -> bool:
        """Whether its soft capacities have been a fair likeness of the true ones."""
        return self._misfits < 2

    def begin(self) -> Run[rewiring.Rewirer] | None:
        context = self.context
        start = self.context.incumbent
        length = self.length
        if self._fit_to_clock:
            left = RewiringSettings.clock_share * SECOND * context.remaining()
            length = min(length, left - self._designer.route_work)
        if start is None or is_within(context, RewiringSettings.near) or length < self.length / self._growth**2:
            return None
        if start.costs(context.problem).arcs <= context.problem.forced_cost * (1 + 1e-9):
            return None  # there is no arc to close
        rewirer = rewiring.Rewirer(context, start, self._level > _CANDIDATE, self._level)
        return Run(rewirer, length, rewiring.HOT, rewiring.COLD)

    def end(self, run: Run[rewiring.Rewirer]) -> float:
        is_too_small = self._route(run.search)
        self._misfits += 1 if is_too_small else -1
        if is_too_small:
            run.search.mend(RewiringSettings.mending_share * run.length)
            self._route(run.search)
        return self._designer.route_work

    def _route(self, rewirer: rewiring.Rewirer) -> bool:
        """Route over a promising choice, and say whether that proved it too small for the demand."""
        if rewirer.best_cost > self.context.objective * (1 + RewiringSettings.near) or self.context.should_stop():
            return False
        is_open, paths = rewirer.best()
        return self._designer.route(is_open, 0.0, paths).bound == math.inf
