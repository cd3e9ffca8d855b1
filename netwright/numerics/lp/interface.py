"""What an LP or MIP engine offers. Every model minimises."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

import numpy as np

from netwright.core.arrays import CLOSED, NO_FLOATS, OPEN, Fixings, Flags, Floats, Ints
from netwright.numerics.lp.sparse import Sparse

# An LP is solved in slices of this many seconds, so that a stop is seen even where the engine has no interrupt.
_FIRST_SLICE = 0.8
_SLICE_GROWTH = 1.2


class Limit(Protocol):
    def remaining(self) -> float:
        """Seconds left: 0 once the work should stop, for whatever reason."""


class Status(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    LIMIT = "limit"  # time, a stop, or a cap on iterations or nodes
    FAILED = "failed"  # numerical trouble, or unbounded: nothing may be concluded


@dataclass(frozen=True)
class LpResult:
    """The arrays are filled when OPTIMAL. A column's reduced cost is its cost less `duals` times its entries."""

    status: Status
    objective: float = np.nan
    values: Floats = field(default_factory=NO_FLOATS.copy)
    duals: Floats = field(default_factory=NO_FLOATS.copy)
    reduced_costs: Floats = field(default_factory=NO_FLOATS.copy)


class LinearProgram(ABC):
    """An LP that is changed in place and solved again from its last basis. One thread uses it at a time."""

    # Whether deleting rows or columns keeps the basis. Where not, the model is rebuilt and solved from cold.
    deletes_warm: bool
    # An engine may end a solve once the cost passes this. The status is then LIMIT, with duals that are feasible.
    cutoff = np.inf
    row_count = 0
    lower: Floats = NO_FLOATS  # of each column
    upper: Floats = NO_FLOATS

    @property
    def column_count(self) -> int:
        return len(self.lower)

    # The abstract methods that have a body keep the books: an engine calls them after changing its own model.

    @abstractmethod
    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse) -> None:
        self.lower = np.concatenate([self.lower, lower])
        self.upper = np.concatenate([self.upper, upper])

    @abstractmethod
    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        self.row_count += len(lower)

    @abstractmethod
    def set_costs(self, columns: Ints, cost: Floats) -> None: ...

    @abstractmethod
    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.lower[columns] = lower
        self.upper[columns] = upper

    @abstractmethod
    def delete(self, rows: Ints, columns: Ints) -> None:
        """Remove rows and columns, each given in rising order. The rest close up, in their order."""
        self.row_count -= len(rows)
        self.lower = np.delete(self.lower, columns)
        self.upper = np.delete(self.upper, columns)

    def restrict(self, fixings: Fixings, later_upper: Floats | None = None) -> None:
        """Bound the first columns by a node's fixings, and perhaps the later ones too. The engine gets the changes."""
        lower = self.lower.copy()
        upper = self.upper.copy()
        count = len(fixings)
        lower[:count] = fixings == OPEN
        upper[:count] = fixings != CLOSED
        if later_upper is not None:
            upper[count:] = later_upper
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        if len(changed):
            self.set_column_bounds(changed, lower[changed], upper[changed])

    @abstractmethod
    def _run(self, seconds: float, primal: bool) -> LpResult: ...

    @abstractmethod
    def _forget_basis(self) -> None: ...

    def basis(self) -> tuple[Flags, Flags] | None:
        """After a solve, the basic columns and rows; None if the engine does not say. Basic rows delete freely."""
        return None

    def set_basis(self, columns: Flags, rows: Flags) -> None:  # noqa: B027
        """Start the next solve with these basic, if the engine can. Other rows are at their lower bounds."""

    def keep_scale(self) -> None:  # noqa: B027
        """Say that the model is well scaled as it is, which spares some engines work at every solve."""

    def rough_duals(self, limit: Limit, iterations: int) -> Floats | None:
        """The dual values after about so many dual simplex iterations, if the engine can stop there and give them."""
        return None

    def dual_ray(self) -> Floats | None:
        """After an INFEASIBLE solve, dual values whose multiples raise the bound without end, if the engine says."""
        return None

    def solve(self, limit: Limit, *, primal: bool = False) -> LpResult:
        """Use the dual simplex method, or after new columns or costs the `primal` one."""
        seconds = _FIRST_SLICE
        retried = False
        while True:
            remaining = limit.remaining()
            if remaining <= 0:
                return LpResult(Status.LIMIT)
            result = self._run(min(seconds, remaining), primal)
            if result.status is Status.LIMIT and not len(result.duals):
                seconds *= _SLICE_GROWTH
            elif result.status is Status.FAILED and not retried:
                self._forget_basis()
                retried = True
                primal = not primal
            else:
                return result


@dataclass(frozen=True)
class Mip:
    """A whole model, given row by row. `MipBuilder` makes one."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    rows: Sparse


# Hears the work that an engine has done since the last call, may keep it waiting, and says whether it is to go on.
Pace = Callable[[float], bool]


@dataclass(frozen=True)
class MipSettings:
    """The callbacks may run on another thread; an engine that has none calls neither."""

    gap: float = 0.0
    seed: int = 0
    start: Floats | None = None  # a feasible value for every column
    node_limit: int | None = None
    on_solution: Callable[[Floats], None] | None = None
    on_bound: Callable[[float], None] | None = None
    goes_on: Pace | None = None
    better: Callable[[], Floats | None] | None = None  # asked now and then for a solution from elsewhere


@dataclass(frozen=True)
class MipResult:
    status: Status
    bound: float = -np.inf
    values: Floats | None = None  # of the best solution, if there is one
    nodes: int = 0
