"""Names for the array types that solvers pass around."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# In place of a position.
NONE = -1

# One entry a binary variable: CLOSED (0), OPEN (1) or FREE.
Fixings = NDArray[np.int8]
FREE = -1
CLOSED = 0
OPEN = 1

# An LP's value counts as a whole number when it is this near one.
WHOLE = 1e-6

NO_INTS: Ints = np.empty(0, np.int64)
NO_FLOATS: Floats = np.empty(0)

# A named tuple of arrays that are equally long.
Table = TypeVar("Table", bound=tuple[Any, ...])

# Widens a record's narrow field inside a kernel, so that a callee is compiled for one integer type only.
as_int = cast(Callable[[Any], int], np.int64)

_SUM_ROUNDING = 1e-14


def exceeds(total: Floats | float, limit: Floats | float) -> Flags:
    """Whether a sum is over a limit by more than its rounding. A limit is often that same sum, added up apart."""
    return np.asarray(np.multiply(total, 1 - _SUM_ROUNDING) > limit)


def flags_at(count: int, positions: Ints) -> Flags:
    flags = np.zeros(count, np.bool_)
    flags[positions] = True
    return flags


def taken_from(table: Table, kept: Flags | Ints | slice | int) -> Table:
    return type(table)(*(column[kept] for column in table))


def joined(first: Table, second: Table) -> Table:
    return type(first)(*map(np.append, first, second))
