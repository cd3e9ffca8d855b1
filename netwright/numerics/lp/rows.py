"""Linear inequalities: the one form in which cuts are found, pooled, priced and handed to an engine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import NO_FLOATS, Flags, Floats, Ints
from netwright.core.network import owners, runs, starts
from netwright.core.paths import sum_by
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.lp.sparse import Sparse


class Rows(NamedTuple):
    """Row `r` is Σ value · x[column] ≥ lower[r], over entries `start[r]:start[r + 1]`, with no column twice.

    In every model column `a` is y_a, whether arc `a` is open, so a cut on the design suits any of them. What the
    later columns mean is the model's own affair. `len` counts this tuple's fields: the rows number `len(lower)`.
    """

    start: Ints
    column: Ints
    value: Floats
    lower: Floats

    @classmethod
    def of(cls, lower: ArrayLike, *terms: tuple[Ints, Ints, ArrayLike]) -> "Rows":
        """Each term lists rows, columns and values, in any order; a single value stands for all."""
        bounds = np.asarray(lower, dtype=np.float64)
        row, column = (np.concatenate([term[part] for term in terms]) for part in (0, 1))
        value = np.concatenate([np.broadcast_to(np.asarray(term[2], np.float64), len(term[0])) for term in terms])
        return cls(*Sparse.of(len(bounds), row, column, value), bounds)

    @classmethod
    def one(cls, column: Ints, value: ArrayLike, lower: float) -> "Rows":
        return cls(
            np.array([0, len(column)]), column, np.full(len(column), value, np.float64), np.array([lower], float)
        )

    @property
    def entries(self) -> Sparse:
        return Sparse(self.start, self.column, self.value)

    def owner(self) -> Ints:
        """The row that each entry belongs to."""
        return owners(self.start)

    def join(self, *others: "Rows") -> "Rows":
        start, *parts = zip(self, *others, strict=True)
        return Rows(starts(np.concatenate([np.diff(each) for each in start])), *map(np.concatenate, parts))

    def take(self, chosen: Ints) -> "Rows":
        sizes = self.start[chosen + 1] - self.start[chosen]
        entries = runs(self.start[chosen], sizes)
        return Rows(starts(sizes), self.column[entries], self.value[entries], self.lower[chosen])

    def on_columns(self, kept: Flags) -> "Rows":
        """The rows once every other column is fixed at 0 and removed."""
        stays = kept[self.column]
        renumbered = (np.cumsum(kept) - 1)[self.column[stays]]
        return Rows(starts(stays.astype(np.int64))[self.start], renumbered, self.value[stays], self.lower)

    def violation(self, point: Floats) -> Floats:
        """By how much each row falls short at these values of the columns; negative where it has slack."""
        violation = np.empty(len(self.lower))
        _fill_violation(self, point, violation)
        return violation

    def squared_norms(self) -> Floats:
        return sum_by(self.owner(), self.value**2, len(self.lower))


NO_ROWS = Rows(*Sparse.empty(0), NO_FLOATS)


class RowWriter(NamedTuple):
    """Room for rows, which a kernel fills through `has_room`, `add_entry` and `end_row`."""

    room: Rows
    used: Ints  # how many rows are finished, and how many entries written

    @classmethod
    def with_room(cls, rows: int, entries: int) -> "RowWriter":
        room = Rows(np.zeros(rows + 1, np.int64), np.empty(entries, np.int64), np.empty(entries), np.empty(rows))
        return cls(room, np.zeros(2, np.int64))

    def written(self) -> Rows:
        (start, column, value, lower), (count, size) = self
        return Rows(start[: count + 1], column[:size], value[:size], lower[:count])


@inline
def has_room(writer: RowWriter, entries: int) -> bool:
    return writer.used[0] < len(writer.room.lower) and writer.used[1] + entries <= len(writer.room.column)


@inline
def add_entry(writer: RowWriter, column: int, value: float) -> None:
    writer.room.column[writer.used[1]] = column
    writer.room.value[writer.used[1]] = value
    writer.used[1] += 1


@inline
def end_row(writer: RowWriter, lower: float) -> None:
    writer.room.lower[writer.used[0]] = lower
    writer.used[0] += 1
    writer.room.start[writer.used[0]] = writer.used[1]


@inline
def row_violation(rows: Rows, row: int, point: Floats) -> float:
    missing = rows.lower[row]
    for entry in range(rows.start[row], rows.start[row + 1]):
        missing -= rows.value[entry] * point[rows.column[entry]]
    return missing


@bare_kernel
def _fill_violation(rows: Rows, point: Floats, violation: Floats) -> None:
    for row in range(len(violation)):
        violation[row] = row_violation(rows, row, point)


@bare_kernel
def price_out(rows: Rows, chosen: Ints, duals: Floats, reduced_cost: Floats) -> float:
    """Take each chosen row, times its dual value, from `reduced_cost`, and return Σ dual · lower."""
    constant = 0.0
    for position, row in enumerate(chosen):
        if duals[position] != 0:
            constant += duals[position] * rows.lower[row]
            for entry in range(rows.start[row], rows.start[row + 1]):
                reduced_cost[rows.column[entry]] -= duals[position] * rows.value[entry]
    return constant
