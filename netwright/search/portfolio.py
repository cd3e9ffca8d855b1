"""Share one thread's work among several activities, by how fast each has been closing the gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from netwright.search.context import Context

# What an activity did counts for half once the total work has grown by this share.
_MEMORY = 0.6


@dataclass
class Activity:
    """`turn` does a little, and returns the work that it took. `raises_bound` says which end of the gap it moves."""

    name: str
    turn: Callable[[], float]
    least_share: float
    # Work to be done by the others before its first turn, so that an easy problem never pays for it.
    delay: float = 0.0
    raises_bound: bool = False
    recent_gain: float = 0.0
    recent_work: float = 0.0
    credit: float = 0.0


class Portfolio:
    def __init__(self, context: Context, activities: list[Activity]) -> None:
        self._context, self._activities = context, activities
        self._work = 0.0

    def take_turn(self) -> float:
        """Returns its work, which is at least 1."""
        context = self._context
        ready = [each for each in self._activities if each.delay <= self._work]
        chosen = max(ready, key=lambda each: each.credit)
        bound, gained = context.lower_bound, context.own_gain
        work = max(chosen.turn(), 1.0)
        gain = context.own_gain - gained
        if chosen.raises_bound and context.lower_bound < math.inf:
            gain += max(context.lower_bound - bound, 0.0)
        self._work += work
        fading = 0.5 ** (work / (_MEMORY * self._work))
        for each in ready:
            each.recent_gain = fading * each.recent_gain + gain * (each is chosen)
            each.recent_work = fading * each.recent_work + work * (each is chosen)
        rates = [each.recent_gain / each.recent_work if each.recent_work else 0.0 for each in ready]
        total, spare = sum(rates), 1 - sum(each.least_share for each in ready)
        for each, rate in zip(ready, rates, strict=True):
            each.credit += work * (each.least_share + spare * (rate / total if total else 1 / len(ready)))
        chosen.credit -= work
        context.count(f"{chosen.name}_turns")
        return work
