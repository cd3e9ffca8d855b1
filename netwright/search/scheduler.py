"""The one scheduler: deficit scheduling of work among named activities.

Whatever work is done, each activity earns its share of it as credit, and the one that did it pays for it. The one with
the most credit goes next. So shares hold in the long run, however uneven the turns, and may change at any time.
"""

import threading
from collections import defaultdict
from collections.abc import Mapping

from netwright.search.context import AnyContext


class Scheduler:
    """Threads may share one.

    If it is `retroactive`, the latest shares apply to all the work so far, so one whose share rises catches up at once.
    That suits shares which say what a problem has turned out to need. Those that follow recent luck would swing.
    """

    def __init__(self, retroactive: bool = False) -> None:
        self._spent: dict[str, float] = defaultdict(float)
        self._earned: dict[str, float] = defaultdict(float)
        self._is_retroactive = retroactive
        self._lock = threading.Lock()

    def next_of(self, *names: str) -> str:
        """Of those with equal credit, the first."""
        with self._lock:
            return max(names, key=lambda name: self._earned[name] - self._spent[name])

    def charge(self, name: str, work: float, shares: Mapping[str, float]) -> None:
        """The shares are relative to their sum."""
        with self._lock:
            self._spent[name] += work
            if self._is_retroactive:
                self._earned.clear()
                work = sum(self._spent[each] for each in shares)
            for each, share in shares.items():
                self._earned[each] += work * share / sum(shares.values())


def is_within(context: AnyContext, gap: float) -> bool:
    """Whether the gap is at most this share of the cost. Most decisions on where work should go turn on it."""
    return context.lower_bound >= (1 - gap) * context.objective
