"""The choice among neighbourhoods: by the rank of a score that halves with every call."""

import threading
from collections.abc import Sequence

import numpy as np


class Ranking:
    """Of m neighbourhoods, the one with the i-th best score is drawn with a chance proportional to m + 1 − i."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(dict.fromkeys(names))
        self._scores = np.zeros(len(self._names))
        self._lock = threading.Lock()
        self.statistics = {name: {"calls": 0, "seconds": 0.0, "gain": 0.0} for name in self._names}

    def draw(self, rng: np.random.Generator) -> str:
        count = len(self._names)
        order = np.lexsort((rng.random(count), -self._scores))
        weights = np.arange(count, 0, -1)
        return self._names[rng.choice(order, p=weights / weights.sum())]

    def record(self, name: str, gain: float, seconds: float) -> None:
        with self._lock:
            self._scores[self._names.index(name)] += gain
            self._scores /= 2
            tally = self.statistics[name]
            tally["calls"] += 1
            tally["seconds"] += seconds
            tally["gain"] += gain
