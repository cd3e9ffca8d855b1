"""Every cut that has been found, each kept once, so that one dropped from an LP can come back when it is violated."""

import threading
from collections.abc import Hashable

import numpy as np

from netwright.core.arrays import NO_INTS, Ints
from netwright.core.growing import Growing, numbered
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import NO_ROWS, Rows

# Coefficients that differ only in this many last bits, about 1e-12 of their size, count as equal.
_NOISE_BITS = 12


class CutPool:
    """Rows keep their positions. `rows` is replaced and never changed, so threads read it without a lock."""

    def __init__(self) -> None:
        self.rows = NO_ROWS
        self.keys: Ints = NO_INTS  # a hash of each row, which names it in any pool
        self._parts = [Growing(part) for part in (self.keys, *NO_ROWS)]
        self._position: dict[Hashable, int] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self.rows.lower)

    def add(self, rows: Rows) -> Ints:
        """The position of each row; those not seen before go at the end. The order of a row's entries is kept."""
        keys = _hashes(rows)
        with self._lock:
            positions, fresh = numbered(self._position, keys.tolist())
            if len(fresh):
                start, *rest = rows if len(fresh) == len(keys) else rows.take(fresh)
                added = keys[fresh], start[1:] + len(self.rows.column), *rest
                self.keys, *parts = (part.append(values) for part, values in zip(self._parts, added, strict=True))
                self.rows = Rows(*parts)
        return positions

    def find(self, keys: Ints) -> Ints:
        """Where the rows with these keys are; -1 for those that are not in the pool."""
        return np.array([self._position.get(key, -1) for key in keys.tolist()], dtype=np.int64)


@bare_kernel
def _mixed(word: np.uint64) -> np.uint64:
    """Scatter the bits as SplitMix64 does. The words are unsigned because signed overflow is undefined in a kernel."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@bare_kernel
def _term_hash(column: int, value: float) -> np.uint64:
    bits = np.float64(value + 0.0).view(np.int64)  # adding 0 turns -0 into 0
    return _mixed(_mixed(np.uint64(column)) + np.uint64(((bits >> (_NOISE_BITS - 1)) + 1) >> 1))


@kernel
def _hashes(rows: Rows) -> Ints:
    """A sum over each row's entries, so that their order does not matter."""
    keys = np.empty(len(rows.lower), np.uint64)
    for row in range(len(keys)):
        keys[row] = _term_hash(-1, rows.lower[row])
        for entry in range(rows.start[row], rows.start[row + 1]):
            keys[row] += _term_hash(rows.column[entry], rows.value[entry])
    return keys.view(np.int64)
