"""Storage for pools, which only grow."""

from collections.abc import Hashable, Iterable

import numpy as np

from netwright.core.arrays import Ints


class Growing:
    """An array that is only ever appended to, so that a view taken earlier stays true."""

    def __init__(self, first: np.ndarray) -> None:
        self.array = self._store = first

    def append(self, values: np.ndarray) -> np.ndarray:
        size = len(self.array)
        end = len(self.array) + len(values)
        if end > len(self._store):
            self._store = np.concatenate([self.array, np.empty(end, self.array.dtype)])
        self._store[size:end] = values
        self.array = self._store[:end]
        return self.array


def numbered(position: dict[Hashable, int], keys: Iterable[Hashable]) -> tuple[Ints, Ints]:
    """Give each new key the next position. Returns the position of every key, and which of them were new."""
    positions = []
    fresh = []
    for index, key in enumerate(keys):
        if key not in position:
            position[key] = len(position)
            fresh.append(index)
        positions.append(position[key])
    return np.array(positions, np.int64), np.array(fresh, np.int64)
