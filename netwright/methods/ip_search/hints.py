"""What the search has learnt so far, for the neighbourhoods to choose by."""

import threading

import numpy as np

from netwright.core.arrays import NO_FLOATS, NO_INTS, Floats, Ints
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.path_pool import PathPool
from netwright.heuristics.ruin_recreate.reheating import Popularity

# Past this many remembered paths, all are forgotten.
_MOST_PATHS = 50_000


class Hints:
    """Each attribute is replaced whole, so a thread may read it without a lock."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._pool = PathPool(problem)
        self._lock = threading.Lock()
        # The paths that neighbourhoods have returned, and how often each.
        self.seen: tuple[Paths, Ints] = (Paths.of([]), NO_INTS)
        # The path LP's solution and its share of each path, and the latest paths from pricing.
        self.support: tuple[Paths, Floats] = (Paths.of([]), NO_FLOATS)
        self.priced = Paths.of([])
        # A relaxation's fractional design and the reduced cost of each arc.
        self.level: Floats | None = None
        self.reduced_cost: Floats = problem.arcs.fixed_cost
        # The best design when demand may split and take its time. It need not hold in the problem.
        self.split_design: Design | None = None
        self.popularity = Popularity()

    def remember(self, design: Design) -> None:
        with self._lock:
            times = self.seen[1]
            if len(self._pool) > _MOST_PATHS:
                self._pool = PathPool(self._problem)
                times = times[:0]
            positions = self._pool.add(design.paths)
            counts = np.bincount(positions, minlength=len(self._pool))
            counts[: len(times)] += times
            self.seen = self._pool.paths, counts

    def path_counts(self) -> Ints:
        """How many paths are known for each commodity."""
        known = np.concatenate([self.seen[0].commodity, self.priced.commodity])
        return np.bincount(known, minlength=self._problem.commodity_count)
