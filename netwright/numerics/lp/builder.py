"""Assemble a MIP from blocks of columns and rows."""

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import NO_FLOATS, NO_INTS, Floats, Ints
from netwright.numerics.lp.interface import Mip, Sparse


class MipBuilder:
    """Each method takes arrays, or scalars that stand for whole arrays."""

    def __init__(self) -> None:
        self.column_count = 0
        self.row_count = 0
        self._columns: list[tuple[Floats, ...]] = [_blocks(0, 0, 0, 0, 0)]
        self._rows: list[tuple[Floats, ...]] = [_blocks(0, 0, 0)]
        self._entries: list[tuple[np.ndarray, ...]] = [(NO_INTS, NO_INTS, NO_FLOATS)]

    def add_columns(
        self,
        count: int,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        integer: ArrayLike = False,
    ) -> Ints:
        self._columns.append(_blocks(count, cost, lower, upper, integer))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def add_rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(_blocks(count, lower, upper))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Set coefficients; no row and column may be paired twice."""
        parts = np.broadcast_arrays(
            np.asarray(rows, np.int64), np.asarray(columns, np.int64), np.asarray(values, float)
        )
        self._entries.append(tuple(part.ravel() for part in parts))

    def build(self) -> Mip:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows = Sparse.of(self.row_count, *map(np.concatenate, zip(*self._entries, strict=True)))
        return Mip(cost, lower, upper, integer > 0, row_lower, row_upper, rows)


def _blocks(count: int, *values: ArrayLike) -> tuple[Floats, ...]:
    return tuple(np.broadcast_to(np.asarray(value, np.float64), count) for value in values)
