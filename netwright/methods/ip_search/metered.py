"""Branch and price in instalments of bounded work."""

import math

from netwright.core.problem import Problem
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.search import PriceSearch
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH

# The work of setting up a search, for each pair of a commodity and a step that it looks at.
_SETUP_WORK = 40.0
_NODES_A_TURN = 3


class Metered(Context):
    """A context for a search of `problem`, with its own incumbent and bound, whose time is up when its work is."""

    def __init__(self, outer: Context, problem: Problem, parameters: BranchAndPriceParameters, gap: float) -> None:
        super().__init__(problem, gap=gap, seed=int(outer.rng.integers(2**62)))
        self._outer, self._parameters, self._allowed = outer, parameters, math.inf
        self._setup_work = _SETUP_WORK * min(problem.commodity_count * len(problem.graph.arc), STEPS_A_BATCH)
        self.search: PriceSearch | None = None

    @property
    def work(self) -> float:
        return 0.0 if self.search is None else self._setup_work + self.search.master.generation.lp.work

    @property
    def is_finished(self) -> bool:
        return self.is_closed or (self.search is not None and self.search.is_finished)

    def advance(self, work: float) -> None:
        """Only the root is cut off in mid-solve, since it alone goes on from where it was."""
        is_new, search = self.search is None, self.search or PriceSearch(self, self._parameters, lean=True)
        self.search = search
        last = self.work + work
        if is_new or search.is_cut_short:
            self._allowed = last
            search.bound_root()
            self._allowed = math.inf
        while self.work < last and not (search.is_cut_short or search.is_finished or self.should_stop()):
            search.turn(0, _NODES_A_TURN)

    def remaining(self) -> float:
        return 0.0 if self.work >= self._allowed or self.is_closed else self._outer.remaining()
