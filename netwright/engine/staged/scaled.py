"""The blocks as the kernels read them: every column within [0, 1], and every row and the costs of a size near 1."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import grouped, starts
from netwright.core.staged import Staged
from netwright.numerics.lp.simplex.elimination import Positions
from netwright.presolve.layers.builder import summed

# Working sets pay only where groups hold more than this share of the columns.
_GROUPED_SHARE = 0.5


class Groups(NamedTuple):
    """Rows that share out one amount, such as a demand, among columns that are in no other such row."""

    row: Ints
    start: Ints
    column: Ints
    entry: Ints  # of the matrix


class Scaled(NamedTuple):
    """As in `Blocks`, an array of floats has a row for each block or one for all. Both bounds of a row are finite."""

    start: Positions
    row: Positions
    value: Floats
    cost: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    tie_start: Ints
    tie_decision: Ints
    tie_share: Floats
    is_copy: Flags  # of each column
    offset: Ints
    groups: Groups
    amount: Floats  # of each column: about how much flow it stands for; inf if it is always in the working set


def scaled(problem: Staged) -> tuple[Scaled, Floats, Floats, float]:
    """Also gives what 1 stands for in each column, in each row, and in the cost."""
    blocks = problem.blocks
    ties = problem.ties
    columns = len(blocks.is_whole)
    rows = blocks.row_lower.shape[1]
    unit = blocks.upper.max(axis=0)
    value = blocks.value * unit[blocks.column]
    size = abs(value).max(axis=0)
    largest = np.zeros(rows)
    np.maximum.at(largest, blocks.row, size)
    largest[largest == 0] = problem.least_demand
    value = value / largest[blocks.row]
    reach = summed(blocks.row, abs(value), rows).max(axis=0) + 1
    cost = blocks.cost * unit
    paid = cost.max(axis=0)
    cost_unit = float(np.median(paid[paid > 0])) if paid.any() else 1.0
    is_copy = np.zeros(columns, bool)
    is_copy[ties.column[ties.is_copy]] = True
    groups = _groups(problem, is_copy)
    amount = np.full(columns, np.inf)
    if len(groups.column) > _GROUPED_SHARE * columns:
        amount[groups.column] = np.maximum.reduceat(size, blocks.start[:-1].clip(max=len(size) - 1))[groups.column]
    model = Scaled(
        start=blocks.start.astype(np.uint32),
        row=blocks.row.astype(np.uint32),
        value=np.ascontiguousarray(value),
        cost=cost / cost_unit,
        upper=blocks.upper / unit,
        row_lower=np.where(
            np.isinf(blocks.row_lower), np.minimum(-reach, blocks.row_upper / largest), blocks.row_lower / largest
        ),
        row_upper=np.where(
            np.isinf(blocks.row_upper), np.maximum(reach, blocks.row_lower / largest), blocks.row_upper / largest
        ),
        tie_start=starts(np.bincount(ties.column, minlength=columns)),
        tie_decision=ties.decision,
        tie_share=ties.share,
        is_copy=is_copy,
        offset=problem.offset,
        groups=groups,
        amount=amount,
    )
    return model, unit, largest, cost_unit


def _groups(problem: Staged, is_copy: Flags) -> Groups:
    blocks = problem.blocks
    is_group = (blocks.row_lower >= blocks.row_upper).min(axis=0) & (blocks.row_upper.max(axis=0) > 0)
    is_group[blocks.row[(blocks.value.min(axis=0) <= 0) | is_copy[blocks.column]]] = False
    is_entry = is_group[blocks.row]
    is_group[
        blocks.row[is_entry & (np.bincount(blocks.column[is_entry], minlength=len(is_copy))[blocks.column] > 1)]
    ] = False
    entries = np.flatnonzero(is_group[blocks.row])
    rows, group = np.unique(blocks.row[entries], return_inverse=True)
    start, order = grouped(group, len(rows))
    return Groups(rows, start, blocks.column[entries[order]], entries[order])
