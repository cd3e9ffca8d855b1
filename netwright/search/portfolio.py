"""Share one thread's work among several activities, by how fast each has been closing the gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from netwright.search.context import AnyContext
from netwright.search.scheduler import Scheduler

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
    # While this is false it sits out, and the others' shares grow in proportion.
    has_work: Callable[[], bool] = lambda: True
    recent_gain: float = 0.0
    recent_work: float = 0.0


class Portfolio:
    def __init__(self, context: AnyContext, activities: list[Activity]) -> None:
        self._context = context
        self._activities = activities
        self._scheduler = Scheduler()
        self._work = 0.0

    def take_turn(self) -> float:
        """Returns its work, which is at least 1."""
        context = self._context
        begun = [each for each in self._activities if each.delay <= self._work]
        ready = {each.name: each for each in begun if each.has_work()}
        chosen = ready[self._scheduler.next_of(*ready)]
        bound = context.lower_bound
        gained = context.own_gain
        work = max(chosen.turn(), 1.0)
        gain = context.own_gain - gained
        if chosen.raises_bound and context.lower_bound < math.inf:
            gain += max(context.lower_bound - bound, 0.0)
        self._work += work
        fading = 0.5 ** (work / (_MEMORY * self._work))
        for each in begun:
            each.recent_gain = fading * each.recent_gain + gain * (each is chosen)
            each.recent_work = fading * each.recent_work + work * (each is chosen)
        shares = _shares(begun)
        self._scheduler.charge(chosen.name, work, {name: shares[name] for name in ready})
        context.count(f"{chosen.name}_turns")
        return work


def _shares(activities: list[Activity]) -> dict[str, float]:
    """Each has its least share. The rest goes by recent gain for the work, or evenly while nothing gains."""
    rates = [each.recent_gain / each.recent_work if each.recent_work else 0.0 for each in activities]
    rates = rates if any(rates) else [1.0] * len(rates)
    spare = 1 - sum(each.least_share for each in activities)
    total = sum(rates)
    return {each.name: each.least_share + spare * (rate / total) for each, rate in zip(activities, rates, strict=True)}
