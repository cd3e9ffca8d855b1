"""The design's own rows, and those that say what some block needs, as the LP inside the Lagrangian subproblem."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.staged import Staged
from netwright.engine.staged.lagrangian.volume import DesignLp
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.dual_simplex import LOWER, SHIFT, STATUS, UPPER
from netwright.numerics.lp.simplex.elimination import BASIC, Packed
from netwright.numerics.lp.simplex.packed import with_rows


def design_lp(problem: Staged) -> DesignLp:
    design, count = problem.design, len(problem.least)
    table = np.zeros((SHIFT + 1, count))
    table[STATUS] = AT_LOWER
    cost = design.cost[0]
    columns = Packed(np.zeros(count + 1, np.uint32), np.empty(0, np.uint32), np.empty(0))
    empty = DesignLp(cost, columns, table, float(np.median(cost[cost > 0])) if cost.any() else 1.0)
    rows = Rows.of(design.row_lower[0], (design.row, design.column, design.value[0]))
    return with_more_rows(problem, empty, rows, design.row_upper[0])


def with_more_rows(problem: Staged, lp: DesignLp, rows: Rows, upper: Floats | float = np.inf) -> DesignLp:
    """The simplex method wants both bounds of a row, so a missing one is put out of reach."""
    owner = rows.owner()
    largest = np.zeros(len(rows.lower))
    np.maximum.at(largest, owner, abs(rows.value))
    largest[largest == 0] = 1.0
    value = rows.value / largest[owner]
    reach = np.bincount(owner, abs(value) * problem.design.upper[0][rows.column], len(largest)) + 1
    least, most = rows.lower / largest, upper / largest
    slacks = np.zeros((SHIFT + 1, len(largest)))
    slacks[STATUS] = BASIC
    slacks[LOWER] = -np.minimum(most, np.maximum(reach, least))
    slacks[UPPER] = -np.maximum(least, np.minimum(-reach, most))
    columns = with_rows(lp.columns, lp.table.shape[1] - len(lp.cost), rows.start, rows.column, value)
    return lp._replace(columns=columns, table=np.hstack([lp.table, slacks]))
