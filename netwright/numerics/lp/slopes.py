"""How fast an LP's optimum moves with a bound.

A dual value says so only if the optimum is not degenerate, and that of a flow nearly always is. So the LP is restated
around its optimum: a bound that is met becomes 0, and the others go. The cost of that LP, once some bounds have been
moved by 1, is the slope itself.
"""

from collections.abc import Hashable, Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack, identity

from netwright.core.arrays import Floats, Ints
from netwright.numerics.lp.highs import HighsLp
from netwright.numerics.lp.interface import Limit, LpResult, Mip, Sparse, Status

# A bound is met to within this share of the least amount that matters, and the rounding of its own sum.
_MET = 1e-7
_ROUNDING = 1e-12
# A routing takes about a pivot for each demand under any pricing, and these cost half of what steepest edge's do.
_DEVEX = 1


class Slopes:
    """Row `r` has the column `slack + r`, which holds its sum and has its bounds. The model's columns are not whole."""

    def __init__(self, model: Mip, least: float, limit: Limit) -> None:
        """Raises ArithmeticError if the LP has no optimum, or it was not found."""
        rows = model.rows
        count = len(model.row_lower)
        self.slack = len(model.cost)
        self._limit = limit
        body = csr_array((rows.value, rows.position, rows.start), shape=(count, self.slack))
        self._matrix = matrix = csc_array(hstack([body, -identity(count)]))
        lower = np.append(model.lower, model.row_lower)
        upper = np.append(model.upper, model.row_upper)
        self._lp = lp = HighsLp(simplex_dual_edge_weight_strategy=_DEVEX)
        lp.add_rows(np.zeros(count), np.zeros(count), Sparse.empty(count))
        entries = Sparse(matrix.indptr, matrix.indices, matrix.data)
        lp.add_columns(np.append(model.cost, np.zeros(count)), lower, upper, entries)
        self._optimum = lp.solve(limit)
        if self._optimum.status is not Status.OPTIMAL:
            raise ArithmeticError(f"the routing's LP ended as {self._optimum.status.value}")
        values = self._optimum.values
        margin = _MET * least + _ROUNDING * abs(values)
        self.is_full = values >= upper - margin
        self._lower = np.where(values <= lower + margin, 0.0, -np.inf)
        self._upper = np.where(self.is_full, 0.0, np.inf)
        lp.set_column_bounds(np.arange(len(values)), self._lower, self._upper)

    def eased(self, columns: Ints, side: int = 1) -> float:
        """What it saves to raise these upper bounds together, or with a `side` of -1, to lower these lower ones."""
        if not (side * self._optimum.reduced_costs[columns] < 0).any():
            return 0.0
        return max(0.0, -self._moved(columns, min(side, 0), max(side, 0)).objective)

    def raised(self, rows: Ints) -> Floats:
        """What it costs to raise each of these equations; inf if that cannot be done."""
        slopes: list[float] = []
        while len(slopes) < len(rows):
            # Any optimal basis will do, and the one that a blocked row has called for often suits those after it.
            duals = self._lp.solve(self._limit).duals
            basic = self._lp.basic_columns()
            free_kinds = set()
            left = rows[len(slopes) :]
            for row, kind in zip(left, self._kinds(left, basic), strict=True):
                if kind not in free_kinds and self._is_blocked(row, basic):
                    result = self._moved(np.array([self.slack + row]), 1, 1)
                    slopes.append(result.objective if result.status is Status.OPTIMAL else np.inf)
                    break
                free_kinds.add(kind)
                slopes.append(duals[row])
        return np.array(slopes)

    def _is_blocked(self, row: int, basic: Ints) -> bool:
        """Whether raising the row breaks a bound of the present basis at once. If not, its dual value is the slope."""
        places, by = self._lp.basis_inverse(row)
        moved = basic[places]
        lower, upper = (np.where(moved < 0, 0.0, side[moved]) for side in (self._lower, self._upper))
        return bool(((by < lower - _MET) | (by > upper + _MET)).any())

    def _kinds(self, rows: Ints, basic: Ints) -> Iterator[Hashable]:
        """Rows of one kind move the basis alike, so one speaks for all.

        Most demands have one basic column, off its bounds, and only pass the change on to that column's other rows.
        """
        columns = basic[basic >= 0]
        in_row = csr_array(self._matrix[:, columns])
        own_rows = set((-1 - basic[basic < 0]).tolist())
        matrix = self._matrix
        for row in rows.tolist():
            found = columns[in_row.indices[in_row.indptr[row] : in_row.indptr[row + 1]]]
            if len(found) != 1 or row in own_rows or 0 in (self._lower[found[0]], self._upper[found[0]]):
                yield row
            else:
                span = slice(*matrix.indptr[found[0] : found[0] + 2])
                entries = dict(zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True))
                yield entries.pop(row), frozenset(entries.items())

    def _moved(self, columns: Ints, lower_by: float, upper_by: float) -> LpResult:
        lower = self._lower[columns]
        upper = self._upper[columns]
        self._lp.set_column_bounds(columns, lower + lower_by, upper + upper_by)
        result = self._lp.solve(self._limit)
        self._lp.set_column_bounds(columns, lower, upper)
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise ArithmeticError(f"an LP for a slope ended as {result.status.value}")
        return result
