"""The least of many priced paths."""

import numpy as np

from netwright.core.arrays import Floats, Ints


def least_by(group: Ints, values: Floats, count: int) -> Floats:
    """The least value in each group; inf in an empty one."""
    least = np.full(count, np.inf)
    np.minimum.at(least, group, values)
    return least


def lowest(values: Floats, count: int, below: float) -> Ints:
    """The positions, in order, of the `count` lowest values among those under `below`."""
    found = np.flatnonzero(values < below)
    return found if len(found) <= count else np.sort(found[np.argpartition(values[found], count)[:count]])
