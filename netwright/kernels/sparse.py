"""Sparse vectors from lists of entries."""

import numpy as np

from netwright.kernels.jit import kernel
from netwright.model.arrays import Floats, Ints


@kernel
def group_by(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """`start` and `members`, such that `members[start[i]:start[i + 1]]` are the positions of key `i`, in order."""
    start, members = np.zeros(count + 2, np.int64), np.empty(len(keys), np.int64)
    for key in keys:
        start[key + 2] += 1
    for key in range(count):
        start[key + 2] += start[key + 1]
    for position in range(len(keys)):
        members[start[keys[position] + 1]] = position
        start[keys[position] + 1] += 1
    return start[: count + 1], members


@kernel
def with_float_room(array: Floats, size: int) -> Floats:
    """The array itself if it has `size` entries, or else a longer copy."""
    if size <= len(array):
        return array
    longer = np.empty(2 * size)
    for position in range(len(array)):
        longer[position] = array[position]
    return longer
