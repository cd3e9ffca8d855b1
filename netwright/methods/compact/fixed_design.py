"""What is left of a compact model once its whole numbers are fixed, solved without the engine's shortcuts.

The LP is restated in amounts of flow, where every coefficient is 1 or -1, so that a tolerance is a sliver of a unit
however large the demands. Its dual values say which whole numbers must change before the cost can fall or the flow
can fit, as in Benders's decomposition.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, hstack, identity

from netwright.core.arrays import Floats
from netwright.methods.compact.formulation import Formulation
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import Limit, Status
from netwright.numerics.lp.sparse import Sparse

# A row of whole numbers is broken if it is missed by this share of its terms.
_BROKEN = 1e-13
# The flow does not fit if this share of a unit is left over, or this share of the largest amount.
_LEFT_OVER = 1e-5
_ROUNDING = 1e-15


class Verdict(NamedTuple):
    """`values` and `cost` are None if no flow fits. `slope` is of the cost, or else of what does not fit."""

    values: Floats | None
    cost: float | None
    slope: Floats  # for each column; 0 for those that are not whole
    duals: Floats  # for each row, by unit of flow


def judge(formulation: Formulation, point: Floats, unit: float, limit: Limit) -> Verdict | None:
    """Fix the whole numbers at `point`. `unit` is an amount that must not be lost. None if the LP is not solved."""
    mip = formulation.mip
    matrix = _true_matrix(formulation)
    whole = np.where(mip.integer, np.round(point), 0.0)
    free = np.flatnonzero(~mip.integer)
    fixed = matrix @ whole
    duals = np.zeros(matrix.shape[0])
    amount = (np.ones(len(point)) if formulation.column_unit is None else formulation.column_unit)[free] / unit
    flows = csr_array(matrix[:, free] @ diags_array(1 / amount)) if len(free) else None
    largest = np.zeros(len(fixed)) if flows is None else abs(flows).max(axis=1).toarray().ravel()
    miss = np.maximum(fixed - mip.row_upper, mip.row_lower - fixed) / np.maximum(abs(matrix) @ abs(whole), 1.0)
    miss = np.where(largest == 0, miss, 0.0)
    if miss.max(initial=0.0) > _BROKEN:
        duals[miss.argmax()] = -1.0 if fixed[miss.argmax()] > mip.row_upper[miss.argmax()] else 1.0
        return Verdict(None, None, -(duals @ matrix) * mip.integer, duals)
    if flows is None:
        return Verdict(whole, float(mip.cost @ whole), mip.cost, duals)
    rows = np.flatnonzero(largest)
    lower, upper = (_snapped((side - fixed)[rows] / largest[rows]) for side in (mip.row_lower, mip.row_upper))
    body = csr_array(diags_array(1 / largest[rows]) @ flows[rows])
    body.data = _snapped(body.data)
    body = csr_array(hstack([body, identity(len(rows)), -identity(len(rows))]))
    lp = new_lp("highs")
    elastic = np.arange(len(free), body.shape[1])
    lp.keep_scale()
    most = np.append(mip.upper[free] * amount, np.full(len(elastic), np.inf))
    least = np.append(mip.lower[free] * amount, np.zeros(len(elastic)))
    lp.add_columns(np.where(np.arange(len(most)) >= len(free), 1.0, 0.0), least, most, Sparse.empty(len(most)))
    lp.add_rows(lower, upper, Sparse(body.indptr.astype(np.int64), body.indices.astype(np.int64), body.data))
    result = lp.solve(limit)
    if result.status is not Status.OPTIMAL:
        return None
    if result.objective > max(_LEFT_OVER, _ROUNDING * amount.max()):
        duals[rows] = result.duals
        return Verdict(None, None, -(_per_share(duals, largest) @ matrix) * mip.integer, duals)
    price = mip.cost[free] / amount
    scale = price.max() or 1.0
    lp.set_column_bounds(elastic, np.zeros(len(elastic)), np.maximum(result.values[elastic], 0.0))
    lp.set_costs(np.arange(len(most)), np.append(price / scale, np.zeros(len(elastic))))
    result = lp.solve(limit)
    if result.status is not Status.OPTIMAL:
        return None
    values = whole.copy()
    duals[rows] = result.duals * scale
    values[free] = result.values[: len(free)] / amount
    slope = (mip.cost - _per_share(duals, largest) @ matrix) * mip.integer
    return Verdict(values, float(mip.cost @ values), slope, duals / unit)


def _true_matrix(formulation: Formulation) -> csr_array:
    mip = formulation.mip
    shape = len(mip.row_lower), len(mip.cost)
    matrix = csr_array((mip.rows.value, mip.rows.position, mip.rows.start), shape=shape)
    for row, column, relaxed, true in formulation.corrections:
        matrix = matrix - coo_array((relaxed, (row, column)), shape) + coo_array((true, (row, column)), shape)
    return csr_array(matrix)


def _per_share(duals: Floats, largest: Floats) -> Floats:
    return duals / np.where(largest > 0, largest, 1.0)


def _snapped(values: Floats) -> Floats:
    """Whole numbers, as they were before they became shares."""
    nearest = np.round(values)
    return np.where(np.isclose(values, nearest, rtol=_ROUNDING, atol=0), nearest, values)
