"""Designs from points of the path LP."""

from netwright.core.arrays import flags_at
from netwright.core.design import Design
from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.heuristics.carriers.designs import design_on
from netwright.methods.carriers.cuts.span_rows import Point
from netwright.search.context import Context
from netwright.search.work import MICROSECOND


class Settings:
    moves = 80  # for each commodity, in a run from a point of the LP
    polish_share = 16  # a point that rounds to a better design gets a descent of one move in so many
    heats = (0.3, 0.6, 0.15, 1.0)  # a run from a point of the LP draws one
    work_a_row = 10 * MICROSECOND  # that one solve of the LP earns for the search, for each of its rows
    patience = 10  # after this many runs in vain, it earns half as much


class Rounding:
    """Designs from points of the path LP, with local search in proportion to the work that the LP has taken."""

    def __init__(self, context: Context, search: ArcSearch) -> None:
        self._context = context
        self._search = search
        self._moves = search.affordable(Settings.moves * context.problem.commodity_count)
        self._credit = 0.0
        self._failures = 0

    def after_solve(self, point: Point, rows: int, settled: bool) -> None:
        context = self._context
        search = self._search
        before = self._context.objective
        self._credit += Settings.work_a_row * rows / (1 + self._failures / Settings.patience)
        if self._credit >= self._moves * search.move_work:
            start = self._design(point) if settled or self._failures % 4 != 3 else None
            search.improve(start or context.incumbent, self._moves, context.rng.choice(Settings.heats))
            self._credit = 0.0
            self._failures = 0 if context.objective < before else self._failures + 1
        elif settled:
            is_better = context.offer(self._design(point))
            if is_better:
                search.improve(context.incumbent, self._moves // Settings.polish_share, heat=0.0)

    def _design(self, point: Point) -> Design | None:
        """The carriers' answer to the arcs of each commodity's heaviest path."""
        problem = self._context.problem
        paths = point.paths
        heaviest = paths.take(paths.cheapest(-point.share))
        return design_on(problem, flags_at(problem.arc_count, problem.graph.arc[heaviest.steps]))
