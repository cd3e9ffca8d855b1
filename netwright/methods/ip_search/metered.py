"""Branch and price in instalments of bounded work."""

from functools import cached_property

from netwright.core.problem import Problem
from netwright.engine.parameters import EngineParameters
from netwright.engine.search import Engine
from netwright.search.context import Context
from netwright.search.work import MILLISECOND, STEPS_A_BATCH

# The work of setting up a search, for each pair of a commodity and a step that it looks at.
_SETUP_WORK = 40.0
_TURN = 3 * MILLISECOND


class Metered(Context):
    """A context for a search of `problem`, with its own incumbent and bound."""

    def __init__(self, outer: Context, problem: Problem, parameters: EngineParameters, gap: float) -> None:
        super().__init__(problem, gap=gap, seed=int(outer.rng.integers(2**62)))
        self._outer = outer
        self._parameters = parameters
        self.work = _SETUP_WORK * min(problem.commodity_count * len(problem.graph.arc), STEPS_A_BATCH)

    @cached_property
    def engine(self) -> Engine:
        return Engine(self, self._parameters.for_bounds(), instalment=_TURN)

    def advance(self, work: float) -> bool:
        """Says whether the search is finished."""
        self.work += self.engine.work(0, work)
        return self.engine.is_finished

    def remaining(self) -> float:
        return 0.0 if self.is_closed else self._outer.remaining()
