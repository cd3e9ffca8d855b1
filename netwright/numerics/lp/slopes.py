"""How fast an LP's optimum moves with a bound.

A dual value says so only if the optimum is not degenerate, and that of a flow nearly always is. So the LP is restated
around its optimum: a bound that is met becomes 0, and the others go. The cost of that LP, once some bounds have been
moved by 1, is the slope itself.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack, identity

from netwright.core.arrays import Floats, Ints
from netwright.numerics.lp.highs import HighsLp
from netwright.numerics.lp.interface import Limit, Mip, Sparse, Status

# A bound is met to within this share of itself, or of the least amount that matters.
_MET = 1e-8


class Slopes:
    """Row `r` has the column `slack + r`, which holds its sum and has its bounds. The model's columns are not whole."""

    def __init__(self, model: Mip, least: float, limit: Limit) -> None:
        """Raises ArithmeticError if the LP has no optimum, or it was not found."""
        rows, count = model.rows, len(model.row_lower)
        self.slack = len(model.cost)
        self._limit = limit
        body = csr_array((rows.value, rows.position, rows.start), shape=(count, self.slack))
        matrix = csc_array(hstack([body, -identity(count)]))
        lower, upper = np.append(model.lower, model.row_lower), np.append(model.upper, model.row_upper)
        self._lp = lp = HighsLp()
        lp.add_rows(np.zeros(count), np.zeros(count), Sparse.empty(count))
        entries = Sparse(matrix.indptr, matrix.indices, matrix.data)
        lp.add_columns(np.append(model.cost, np.zeros(count)), lower, upper, entries)
        self._optimum = lp.solve(limit)
        if self._optimum.status is not Status.OPTIMAL:
            raise ArithmeticError(f"the routing's LP ended as {self._optimum.status.value}")
        values = self._optimum.values
        margin = _MET * np.maximum(abs(values), least)
        self.is_full = values >= upper - margin
        self._lower = np.where(values <= lower + margin, 0.0, -np.inf)
        self._upper = np.where(self.is_full, 0.0, np.inf)
        lp.set_column_bounds(np.arange(len(values)), self._lower, self._upper)

    def eased(self, columns: Ints, side: int = 1) -> float:
        """What it saves to raise these upper bounds together, or with a `side` of -1, to lower these lower ones."""
        if not (side * self._optimum.reduced_costs[columns] < 0).any():
            return 0.0
        return max(0.0, -self._moved(columns, min(side, 0), max(side, 0)))

    def raised(self, rows: Ints) -> Floats:
        """What it costs to raise each of these equations; inf if that cannot be done."""
        # Any optimal basis will do. Unless it breaks a bound at once, its dual value is right.
        slopes = self._lp.solve(self._limit).duals[rows]
        basic = self._lp.basic_columns()
        lower, upper = (np.where(basic < 0, 0.0, side[basic]) for side in (self._lower, self._upper))
        is_blocked = np.isin(self.slack + rows, basic)
        for at, row in enumerate(rows.tolist()):
            moved, by = self._lp.basis_inverse(row)
            is_blocked[at] |= ((by < lower[moved] - _MET) | (by > upper[moved] + _MET)).any()
        for at in np.flatnonzero(is_blocked).tolist():
            slopes[at] = self._moved(self.slack + rows[at : at + 1], 1, 1)
        return slopes

    def _moved(self, columns: Ints, lower_by: float, upper_by: float) -> float:
        lower, upper = self._lower[columns], self._upper[columns]
        self._lp.set_column_bounds(columns, lower + lower_by, upper + upper_by)
        result = self._lp.solve(self._limit)
        self._lp.set_column_bounds(columns, lower, upper)
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise ArithmeticError(f"an LP for a slope ended as {result.status.value}")
        return result.objective if result.status is Status.OPTIMAL else np.inf
