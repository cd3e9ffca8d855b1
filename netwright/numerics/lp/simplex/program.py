"""The built-in dual simplex behind the general LP interface, for a small and well scaled LP with bounded columns."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NO_FLOATS, Flags, Floats, Ints
from netwright.core.network import owners
from netwright.core.paths import sum_by
from netwright.numerics.jit.decorators import running_time
from netwright.numerics.lp.interface import Limit, LinearProgram, LpResult, Sparse
from netwright.numerics.lp.simplex.basis import AT_LOWER, AT_UPPER
from netwright.numerics.lp.simplex.dual_simplex import STATUS
from netwright.numerics.lp.simplex.elimination import BASIC
from netwright.numerics.lp.simplex.engine import Simplex


class SimplexProgram(LinearProgram):
    """Columns start at 0, and never get wider bounds than they came with. A row may have no upper bound."""

    deletes_warm = True

    def __init__(self) -> None:
        self._simplex = Simplex()
        self._widest = NO_FLOATS
        self._ray = NO_FLOATS

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse) -> None:
        self._simplex.add_columns(cost, lower, upper, entries)
        self._widest = np.append(self._widest, upper)
        super().add_columns(cost, lower, upper, entries)

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        """The method wants both bounds of a row, so a missing one is put out of reach."""
        row = owners(entries.start)
        reach = sum_by(row, np.maximum(entries.value, 0.0) * self._widest[entries.position], len(lower))
        self._simplex.add_rows(lower, np.minimum(upper, np.maximum(reach, lower) + 1), entries)
        super().add_rows(lower, upper, entries)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._simplex.set_costs(columns, cost)

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._simplex.set_column_bounds(columns, lower, upper)
        super().set_column_bounds(columns, lower, upper)

    def delete(self, rows: Ints, columns: Ints) -> None:
        self._simplex.delete(rows, columns)
        self._widest = np.delete(self._widest, columns)
        super().delete(rows, columns)

    def basis(self) -> tuple[Flags, Flags]:
        is_basic = self._simplex.table[STATUS] == BASIC
        return is_basic[: self.column_count], is_basic[self.column_count :]

    def set_basis(self, columns: Flags, rows: Flags) -> None:
        status = self._simplex.table[STATUS]
        status[: len(columns)] = np.where(columns, BASIC, AT_LOWER)
        status[len(columns) :] = np.where(rows, BASIC, AT_UPPER)  # a slack is minus its row

    def rough_duals(self, limit: Limit, iterations: int) -> Floats | None:
        result = self._simplex.solve(limit, most_pivots=iterations)
        return result.duals if len(result.values) else None

    def dual_ray(self) -> Floats:
        return self._ray

    def _run(self, seconds: float, primal: bool) -> LpResult:
        result = self._simplex.solve(_Deadline(running_time() + seconds), cutoff=self.cutoff)
        self._ray = result.duals
        return result

    def _forget_basis(self) -> None:
        self._simplex.forget_basis()


class _Deadline(NamedTuple):
    at: float

    def remaining(self) -> float:
        return max(self.at - running_time(), 0.0)
