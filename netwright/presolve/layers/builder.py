"""Assemble models of one shape, a group of columns or rows at a time."""

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import starts
from netwright.core.staged import RULE, Blocks, Ties


class BlockBuilder:
    """A figure is one number, one for each entry, or that for each block. Indices of any shape are read flat."""

    def __init__(self) -> None:
        self.column_count = 0
        self.row_count = 0
        self._columns: list[tuple[Floats, ...]] = []
        self._rows: list[tuple[Floats, ...]] = []
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._costs: list[tuple[np.ndarray, ...]] = []
        self._ties: list[tuple[np.ndarray, ...]] = []
        none = np.empty(0, np.int64)
        self.add_entries(self.add_rows(0), self.add_columns(0, upper=0.0), 0.0)
        self.add_ties(none, none)

    def add_columns(self, count: int, upper: ArrayLike, cost: ArrayLike = 0.0, is_whole: ArrayLike = False) -> Ints:
        columns = self.column_count + np.arange(count)
        self.column_count += count
        self._columns.append((_figure(upper, count), _figure(is_whole, count)))
        self.add_costs(columns, cost)
        return columns

    def add_rows(
        self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, kind: ArrayLike = RULE
    ) -> Ints:
        self.row_count += count
        self._rows.append((_figure(lower, count), _figure(upper, count), _figure(kind, count)))
        return self.row_count - count + np.arange(count)

    def add_costs(self, columns: Ints, cost: ArrayLike) -> None:
        self._costs.append((columns.reshape(1, -1), _figure(cost, columns.size)))

    def add_entries(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        """Those with a row or a column of NONE are left out, and those of one row and column add up."""
        rows, columns = (part.reshape(1, -1) for part in np.broadcast_arrays(rows, columns))
        kept = (np.minimum(rows, columns) >= 0)[0]
        self._entries.append((rows[:, kept], columns[:, kept], _figure(values, len(kept))[:, kept]))

    def add_ties(
        self, columns: Ints, decisions: Ints, share: ArrayLike = 1.0, is_copy: bool = False, is_implied: bool = False
    ) -> None:
        figures = (_figure(each, columns.size) for each in (share, is_copy, is_implied))
        self._ties.append((columns.reshape(1, -1), decisions.reshape(1, -1), *figures))

    def upper(self) -> Floats:
        return _joined(self._columns)[0]

    def build(self) -> tuple[Blocks, Ties]:
        upper, is_whole = _joined(self._columns)
        row_lower, row_upper, kind = _joined(self._rows)
        paying, costs = _joined(self._costs)
        row, column, value = _joined(self._entries)
        pairs, pair = np.unique(column[0] * self.row_count + row[0], return_inverse=True)
        column, row = np.divmod(pairs, max(self.row_count, 1))
        blocks = Blocks(
            cost=summed(paying[0], costs, self.column_count),
            upper=upper,
            is_whole=is_whole[0] > 0,
            row_lower=row_lower,
            row_upper=row_upper,
            row_kind=kind[0].astype(np.int64),
            start=starts(np.bincount(column, minlength=self.column_count)),
            row=row,
            column=column,
            value=summed(pair, value, len(pairs)),
        )
        tied, decision, share, is_copy, is_implied = (part[0] for part in _joined(self._ties))
        # Of equal ties, one that the model needs comes first.
        order = np.lexsort((is_implied, decision, tied))
        order = order[(np.diff(tied[order], prepend=-1) != 0) | (np.diff(decision[order], prepend=-1) != 0)]
        return blocks, Ties(tied[order], decision[order], share[order], is_copy[order] > 0, is_implied[order] > 0)


def without_idle(blocks: Blocks, ties: Ties) -> tuple[Blocks, Ties, Flags, Flags]:
    """Less the columns that are always 0, and the rows that then say nothing. Also gives which of each are kept."""
    is_kept = blocks.upper.max(axis=0) > 0
    is_entry = is_kept[blocks.column] & blocks.value.any(axis=0)
    is_row = np.bincount(blocks.row[is_entry], minlength=blocks.row_lower.shape[1]) > 0
    is_row &= np.isfinite(blocks.row_lower).any(axis=0) | np.isfinite(blocks.row_upper).any(axis=0)
    is_row |= (blocks.row_lower > 0).any(axis=0) | (blocks.row_upper < 0).any(axis=0)
    is_entry &= is_row[blocks.row]
    new_column = np.cumsum(is_kept) - 1
    column = new_column[blocks.column[is_entry]]
    smaller = Blocks(
        cost=_taken(blocks.cost, is_kept),
        upper=_taken(blocks.upper, is_kept),
        is_whole=blocks.is_whole[is_kept],
        row_lower=_taken(blocks.row_lower, is_row),
        row_upper=_taken(blocks.row_upper, is_row),
        row_kind=blocks.row_kind[is_row],
        start=starts(np.bincount(column, minlength=int(is_kept.sum()))),
        row=(np.cumsum(is_row) - 1)[blocks.row[is_entry]],
        column=column,
        value=_taken(blocks.value, is_entry),
    )
    ties = Ties._make(part[is_kept[ties.column]] for part in ties)
    return smaller, ties._replace(column=new_column[ties.column]), is_kept, is_row


def summed(keys: Ints, values: Floats, count: int) -> Floats:
    """Along the last axis, by key."""
    flat = values.reshape(int(np.prod(values.shape[:-1])), len(keys))
    return np.array([np.bincount(keys, row, count) for row in flat], np.float64).reshape(*values.shape[:-1], count)


def _figure(values: ArrayLike, count: int) -> Floats:
    array = np.asarray(values, np.float64)
    if array.ndim < 2:
        return np.broadcast_to(array, (1, count))
    array = array.reshape(len(array), count)
    return array[:1] if (array == array[0]).all() else array


def _joined(groups: list[tuple[np.ndarray, ...]]) -> list[np.ndarray]:
    joined = []
    for parts in zip(*groups, strict=True):
        height = max(map(len, parts))
        joined.append(np.hstack([np.broadcast_to(part, (height, part.shape[1])) for part in parts]))
    return joined


def _taken(array: Floats, kept: Flags) -> Floats:
    return np.ascontiguousarray(array[:, kept])
