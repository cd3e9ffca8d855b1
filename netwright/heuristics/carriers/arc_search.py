"""Local search that closes, opens and swaps arcs."""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import FREE, OPEN, Flags
from netwright.core.design import Design
from netwright.heuristics.annealing import Annealable
from netwright.heuristics.carriers.designs import design_on, offer_rerouted
from netwright.heuristics.carriers.road_closures import Roads, anneal_arcs
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.search.context import Context
from netwright.search.work import SECOND


class Settings:
    """A move's work is reckoned at its worst, when every carrier is routed again."""

    step_work = 4.0  # nanoseconds to scan one step
    run_work = 4 * SECOND  # the most in one run
    first_work = 0.8 * SECOND  # and in the descent from the first design
    first_moves = 10  # for each commodity, in that descent
    temperature = 0.15  # the first, at a heat of 1, as a share of what one commodity costs


def offer_first(context: Context) -> None:
    """Offer a design at once, and then what a short descent makes of it."""
    problem = context.problem
    context.offer(design_on(problem, problem.usable))
    if not (problem.status == FREE).any():
        context.raise_bound(context.objective)  # there is no other design
    elif not context.should_stop():
        offer_rerouted(context, problem.status == OPEN)
        search = ArcSearch(context)
        moves = search.affordable(Settings.first_moves * problem.commodity_count, Settings.first_work)
        search.improve(context.incumbent, moves, heat=0.0)


class ArcSearch:
    """Threads may share one."""

    def __init__(self, context: Context) -> None:
        self._context = context
        problem = context.problem
        order = problem.by_origin
        closed = np.where(problem.usable, 0.0, np.inf)
        unit_cost, _ = cheapest_paths(problem.graph, problem.arcs, problem.commodities, closed, order)
        floor = np.append(np.cumsum((problem.commodities.demand[order] * unit_cost)[::-1])[::-1], 0.0)
        self.roads = Roads(problem.graph, problem.arcs, problem.commodities, problem.status, order, floor)
        own_costs = len(problem.arcs.cost_table) > 1
        searches = problem.commodity_count if own_costs else len(np.unique(problem.commodities.origin))
        self.move_work = Settings.step_work * (searches + 10) * (problem.node_count + len(problem.graph.arc))

    def affordable(self, moves: int, work: float = Settings.run_work) -> int:
        """As many of these moves as one run can bear, on a large problem."""
        return min(moves, 16 + int(work / self.move_work))

    def improve(self, design: Design | None, moves: int, heat: float) -> None:
        """Anneal from the design, and offer the best that is met. With no `heat` it only descends."""
        context = self._context
        problem = self._context.problem
        if design is None or not (problem.status == FREE).any():
            return
        context.offer(design)
        hot = heat * Settings.temperature * (context.objective - problem.forced_cost) / problem.commodity_count
        _Annealer(context, self, design.open_arcs(problem), hot).cool(moves * self.move_work, 1.0, 1.0)


@dataclass
class _Annealer(Annealable):
    context: Context
    search: ArcSearch
    current: Flags
    hot: float

    def advance(self, work: float, temperature: float, progress: float) -> float:
        """It cools along a parabola to 0, which no geometric schedule reaches."""
        context = self.context
        search = self.search
        best = self.current.copy()
        temperatures = np.full(max(round(work / search.move_work), 2), self.hot * (1 - progress) ** 2)
        to_beat = context.objective * (1 - 1e-9)
        seed = int(context.rng.integers(2**31))
        if anneal_arcs(search.roads, self.current, best, to_beat, temperatures, seed) < to_beat:
            context.offer(design_on(context.problem, best))
        context.count("moves", len(temperatures))
        return len(temperatures) * search.move_work
