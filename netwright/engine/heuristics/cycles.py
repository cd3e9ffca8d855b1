"""Annealing runs that grow longer, from the LP's flow and from the incumbent in turn."""

from collections.abc import Callable

import numpy as np

from netwright.core.design import Design
from netwright.core.sizes import Sizes, limited_arcs
from netwright.engine.heuristics.rerouting import Flow, Rerouter, guides_of, routes_of
from netwright.engine.heuristics.routing_costs import Routing
from netwright.heuristics.annealing import Cycles, Run
from netwright.search.context import Context
from netwright.search.work import MILLISECOND, SECOND


class Settings:
    """Temperatures are shares of what a module in use costs."""

    first_run = 20 * MILLISECOND
    growth = 1.3
    longest_run = 4 * SECOND
    hot = 0.2
    warm = 0.08  # for a run from the incumbent
    cold = 0.01


class ReroutingCycles(Cycles[Rerouter]):
    """`lp_flow` gives a start, if it can. `polish` hears the best design of each run, and returns its own work."""

    def __init__(
        self,
        context: Context,
        sizes: Sizes,
        routing: Routing,
        lp_flow: Callable[[], Flow | None],
        polish: Callable[[Design], float],
    ) -> None:
        super().__init__(context, Settings.first_run, Settings.growth, Settings.longest_run)
        self._sizes, self._routing, self._guides = sizes, routing, guides_of(routing)
        self._lp_flow, self._polish, self._runs = lp_flow, polish, 0

    def begin(self) -> Run[Rerouter] | None:
        context, routing, incumbent = self.context, self._routing, self.context.incumbent
        self._runs += 1
        has_rules = bool(context.problem.limits) or context.problem.min_flow.any()
        if has_rules:
            # The moves know nothing of limits and minimums, so what has one stays open or closed.
            if incumbent is None:
                return None
            is_limited, is_open = limited_arcs(context.problem), incumbent.open_arcs(context.problem)
            routing = routing._replace(
                unit_cost=np.where((is_limited & ~is_open)[routing.arc], np.inf, routing.unit_cost)
            )
        start: Flow | None
        if incumbent is not None and (self._runs % 2 == 0 or has_rules):
            start, hot = routes_of(incumbent), Settings.warm
        else:
            start, hot = self._lp_flow(), Settings.hot
        return Run(Rerouter(context, self._sizes, routing, self._guides, start), self.length, hot, Settings.cold)

    def end(self, run: Run[Rerouter]) -> float:
        design = run.search.best_design()
        return 0.0 if design is None else self._polish(design)
