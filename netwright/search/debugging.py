"""A debug solution, after SCIP's: a known design, which no bound, cut, fixing or reduction may cut off.

A comparison of answers finds the instance on which a method errs, and this finds the line. The searches only say what
they claim, through `Context.check`. The checks themselves are in `benchmarks/debugging`, and no solve runs them unless
`debug_solution` is set.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Protocol

from netwright.core.problem import Problem
from netwright.presolve.step import Way


class DebugSolution(Protocol):
    ceiling: float  # its cost, with room for rounding

    def carried(self, problem: Any, forward: Way | None) -> "DebugSolution":
        """For the problem that a step leads to, or with no way `forward`, for a relaxation."""

    def check(self, subject: Any, *details: Any) -> None:
        """Raise an `AssertionError` if the subject cuts the solution off. Its type says what kind of claim it is."""


debug_solution: ContextVar[Callable[[Problem], DebugSolution] | None] = ContextVar("debug_solution", default=None)
