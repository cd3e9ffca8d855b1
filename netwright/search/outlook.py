"""The bound at which a best-first tree is expected to stand when time ends.

A node that passes it will never be branched on, so work on it can stop there, and one that falls just short is worth
a finer solve. This reads the clock, so a search that uses it is not repeatable.
"""

import math
from bisect import bisect_left

from netwright.search.context import Context


class Settings:
    """The bound rises by about the same with each doubling of the time."""

    first_look = 0.1  # the share of the time before which nothing is expected
    looks = 200  # in all
    optimism = 1.4  # using the outlook makes the bound rise faster
    least_doublings = 0.02


class Outlook:
    """Threads may share it without a lock."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._began = context.elapsed()
        self._seconds = context.remaining()
        self._history = [(0.0, context.lower_bound)]
        self._expected = math.inf

    def __call__(self) -> float:
        history = self._history
        spent = self._context.elapsed() - self._began
        if spent > history[-1][0] + self._seconds / Settings.looks:
            bound = self._context.lower_bound
            history.append((spent, bound))
            if spent > Settings.first_look * self._seconds:
                rise = (bound - history[bisect_left(history, (spent / 4, -math.inf))][1]) / 2
                doublings = max(Settings.optimism * math.log2(max(self._seconds / spent, 1)), Settings.least_doublings)
                self._expected = bound + rise * doublings
        return self._expected
