"""Ruin and recreate as a neighbourhood: cycles of annealing that are steered by the hints, run a piece at a time."""

from netwright.core.design import Design
from netwright.heuristics.annealing import Cycles, Run
from netwright.heuristics.routing import route
from netwright.heuristics.ruin_recreate.reheating import draw_temperatures
from netwright.heuristics.ruin_recreate.search import Annealer
from netwright.methods.ip_search.hints import Hints
from netwright.model.options import LpEngine
from netwright.search.context import Context
from netwright.search.work import MICROSECOND


class Settings:
    """The runs."""

    first_a_commodity = 83 * MICROSECOND
    growth = 1.6  # from one run to the next
    clock_share = 0.97  # of the time that is left, for a last run that is fitted to the clock
    most_routed = 1000  # with more commodities, a routing LP after a run takes longer than it is worth


class HintedAnnealing(Cycles[Annealer]):
    """With `fit_to_clock`, the last run is made to end as time does, which is not repeatable."""

    def __init__(self, context: Context, hints: Hints, engine: LpEngine, fit_to_clock: bool) -> None:
        super().__init__(context, Settings.first_a_commodity * context.problem.commodity_count, Settings.growth)
        self._hints = hints
        self._engine = engine
        self._fit_to_clock = fit_to_clock
        self._seconds_a_unit = 0.0  # of work, in the last run
        self._started_from: Design | None = None
        self._is_guided = False

    def begin(self) -> Run[Annealer]:
        context = self.context
        hints = self._hints
        start = self.context.incumbent
        split = self._hints.split_design
        if split is not None and split is not self._started_from and split.cost(context.problem) < context.objective:
            start = self._started_from = split
        guide = None if hints.level is None else hints.popularity.blended_with(hints.level)
        self._is_guided = guide is not None
        temperatures = draw_temperatures(context)
        run = Run(Annealer(context, start=start, guide=guide), self.length, *temperatures)
        # It is the last if there is no time for both it and the next.
        if self._fit_to_clock and context.remaining() < (1 + Settings.growth) * self._seconds_a_unit * self.length:
            run.deadline = run.began + max(Settings.clock_share * context.remaining(), 1e-3)
        return run

    def is_outdated(self) -> bool:
        """A guide is worth more than the rest of a run that began without one."""
        return self._hints.level is not None and not self._is_guided and self.context.incumbent is not None

    def end(self, run: Run[Annealer]) -> float:
        context = self.context
        problem = self.context.problem
        self._seconds_a_unit = (context.elapsed() - run.began) / max(run.done, self._first)
        design = run.search.best()
        if design is not None:
            self._hints.remember(design)
            is_open = design.open_arcs(problem)
            self._hints.popularity.vote(is_open)
            if problem.routing == "split" and problem.commodity_count <= Settings.most_routed:
                context.offer(route(problem, is_open, self._engine, context, seeds=design.paths).design)
        return 0.0
