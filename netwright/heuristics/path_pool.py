"""The paths that column generation has found, each kept once."""

import threading
from collections.abc import Hashable

from netwright.core.arrays import NO_FLOATS, Ints
from netwright.core.design import path_unit_costs
from netwright.core.growing import Growing, numbered
from netwright.core.paths import Paths
from netwright.core.problem import Problem


class PathPool:
    """Paths keep their positions. Threads may share a pool."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._position: dict[Hashable, int] = {}
        self._lock = threading.Lock()
        self.paths = Paths.of([])
        self.unit_cost = NO_FLOATS
        self._commodity, self._start, self._steps, self._cost = map(Growing, (*self.paths, self.unit_cost))

    def __len__(self) -> int:
        return len(self.unit_cost)

    def add(self, paths: Paths) -> Ints:
        """The position of each path; those not seen before go at the end."""
        with self._lock:
            positions, fresh = numbered(self._position, _keys(paths))
            if len(fresh):
                self._append(paths if len(fresh) == len(positions) else paths.take(fresh))
        return positions

    def _append(self, paths: Paths) -> None:
        start = self._start.append(paths.start[1:] + len(self.paths.steps))
        self.paths = Paths(self._commodity.append(paths.commodity), start, self._steps.append(paths.steps))
        self.unit_cost = self._cost.append(path_unit_costs(self._problem, paths))


def _keys(paths: Paths) -> list[tuple[int, bytes]]:
    steps = paths.steps.tobytes()
    ends = (paths.start * paths.steps.itemsize).tolist()
    return [(commodity, steps[ends[path] : ends[path + 1]]) for path, commodity in enumerate(paths.commodity.tolist())]
