"""The one unit of work: a nanosecond, as estimated from what a method has counted (pivots, arcs looked at, sweeps).

Unlike a measured time it is the same in every run, so the machine's speed does not steer a search.
"""

from collections.abc import Iterator

from netwright.core.arrays import Ints
from netwright.numerics.lp.interface import Limit

MICROSECOND = 1e3
MILLISECOND = 1e6
SECOND = 1e9
# Path searches may scan this many steps between two looks at the clock, which takes some tens of milliseconds.
STEPS_A_BATCH = 5_000_000


def batches(items: Ints, steps_each: float, limit: Limit | None) -> Iterator[Ints]:
    """The items, a part at a time until the limit ends. The first part always comes, so small jobs are never cut."""
    size = 1 + int(STEPS_A_BATCH / (1 + steps_each))
    for first in range(0, max(len(items), 1), size):
        if first and limit is not None and limit.remaining() <= 0:
            return
        yield items[first : first + size]
