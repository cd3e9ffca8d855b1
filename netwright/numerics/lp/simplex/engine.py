"""The built-in dual simplex, as an LP engine for the path master.

A tree search solves thousands of LPs that each need a few pivots. This engine takes up any earlier basis, stops at
a cutoff, and costs microseconds to call. Columns lie within [0, 1], and both bounds of a row are finite.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.numerics.lp.interface import Limit, LpResult, Sparse, Status
from netwright.numerics.lp.simplex import dual_simplex
from netwright.numerics.lp.simplex.basis import AT_LOWER, Factors, factorize, rewind
from netwright.numerics.lp.simplex.dual_simplex import COST, LOWER, SHIFT, STATUS, UPPER, WEIGHT, iterate
from netwright.numerics.lp.simplex.elimination import BASIC, Packed, new_packed
from netwright.numerics.lp.simplex.packed import submatrix, transposed, with_rows

_UNLIMITED = 2**60


class Settings:
    """What is done about stalling. A stall is a run of pivots, between two factorisations, with no gain."""

    perturb_every = 2  # stalls, after which costs are perturbed to break the ties
    perturbation = 1e-5  # each cost moves by between once and twice this
    most_stalls = 200  # in a row, after which the solve has failed


class Simplex:
    """The part of `LinearProgram` that the master uses.

    `table` has a column for each variable: the LP's columns, then the rows' slacks.
    """

    deletes_warm = True
    row_count = 0
    column_count = 0

    def __init__(self) -> None:
        self.table = np.zeros((SHIFT + 1, 0))
        self.row_pivots = 0  # the sum, over all pivots, of the rows that the LP then had
        self._columns = new_packed(0, 0)
        self._rows: tuple[Packed, Flags] | None = None  # and which columns they leave out
        self._factors: Factors | None = None
        self._rng = np.random.default_rng(0)

    def load(self, columns: Packed, table: Floats) -> None:
        """Take up a whole LP with its basis, in the form that the kernels use."""
        self.table = table
        self.column_count = len(columns.start) - 1
        self.row_count = table.shape[1] - self.column_count
        self._changed(columns)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse) -> None:
        start, position, value = self._columns
        start = np.concatenate([start, entries.start[1:] + start[-1]], dtype=np.uint32, casting="unsafe")
        position = np.concatenate([position, entries.position], dtype=np.uint32, casting="unsafe")
        self._changed(Packed(start, position, np.concatenate([value, entries.value])))
        added = _variables(cost, lower, upper, AT_LOWER)
        count = self.column_count
        self.table = np.concatenate([self.table[:, :count], added, self.table[:, count:]], axis=1)
        self.column_count += len(cost)

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        self._changed(with_rows(self._columns, self.row_count, *entries))
        self.table = np.concatenate([self.table, _variables(0.0, -upper, -lower, BASIC)], axis=1)
        self.row_count += len(lower)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self.table[COST][columns] = cost

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.table[LOWER][columns] = lower
        self.table[UPPER][columns] = upper
        if self._rows is not None and (self._rows[1][columns] & (lower < upper)).any():
            self._rows = None

    def delete(self, rows: Ints, columns: Ints) -> None:
        kept = np.ones(self.table.shape[1], np.bool_)
        count = self.column_count
        kept[columns] = kept[count + rows] = False
        self._changed(submatrix(self._columns, kept[:count], np.where(kept[count:], kept[count:].cumsum() - 1, -1)))
        self.table = np.ascontiguousarray(self.table[:, kept])
        self.row_count -= len(rows)
        self.column_count = count - len(columns)

    def solve(self, limit: Limit, *, cutoff: float = np.inf, most_pivots: int = _UNLIMITED) -> LpResult:
        """Past `cutoff` or `most_pivots` the status is LIMIT, and the result has duals that are feasible."""
        table = self.table
        count = self.column_count
        best = -np.inf
        stalls = 0
        status = table[STATUS]
        if self._rows is None:
            free = table[LOWER, :count] < table[UPPER, :count]
            self._rows = transposed(self._columns, free, self.row_count, 0, 0), ~free
        table[SHIFT] = 0.0
        while True:
            if self._factors is None or not rewind(self._factors, status):
                self._factors = factorize(self._columns, status)
                rewind(self._factors, status)
            reason, pivots, objective, values, duals = iterate(
                self._columns, self._rows[0], table, self._factors, most_pivots, cutoff
            )
            self.row_pivots += pivots * self.row_count
            most_pivots -= pivots
            stalls = 0 if objective > best + 1e-9 * abs(objective) else stalls + 1
            best = max(best, objective)
            if reason == dual_simplex.INFEASIBLE:
                return LpResult(Status.INFEASIBLE, duals=duals)
            is_stuck = stalls > Settings.most_stalls or (reason == dual_simplex.PAUSED and not pivots)
            if is_stuck or not np.isfinite(objective):
                return LpResult(Status.FAILED)
            if reason != dual_simplex.PAUSED or most_pivots <= 0:
                ending = Status.OPTIMAL if reason == dual_simplex.OPTIMAL else Status.LIMIT
                return LpResult(ending, objective, values[:count], duals)
            if limit.remaining() <= 0:
                return LpResult(Status.LIMIT)
            if stalls and stalls % Settings.perturb_every == 0:
                table[SHIFT] += status * Settings.perturbation * (1 + self._rng.random(len(status)))

    def forget_basis(self) -> None:
        self.table[STATUS] = np.where(np.arange(self.table.shape[1]) < self.column_count, AT_LOWER, BASIC)
        self.table[WEIGHT] = 1.0

    def _changed(self, columns: Packed) -> None:
        self._columns = columns
        self._rows = None
        self._factors = None


def _variables(cost: Floats | float, lower: Floats, upper: Floats, status: float) -> Floats:
    table = np.empty((SHIFT + 1, len(lower)))
    table[COST] = cost
    table[LOWER] = lower
    table[UPPER] = upper
    table[STATUS] = status
    table[WEIGHT] = 1.0
    return table
