"""The paths that column generation has found, each kept once."""

import numpy as np

from netwright.model.arrays import Floats, Ints
from netwright.model.design import Paths, path_unit_costs
from netwright.model.problem import Problem


class PathPool:
    """Paths keep their positions until `keep` is called."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._position: dict[tuple[int, bytes], int] = {}
        self.paths = Paths.of([])
        self.unit_cost: Floats = np.empty(0)

    def __len__(self) -> int:
        return len(self.unit_cost)

    def add(self, paths: Paths) -> Ints:
        """The position of each path; those not seen before go at the end."""
        known, position = len(self), self._position
        positions = np.array([position.setdefault(key, len(position)) for key in _keys(paths)], dtype=np.int64)
        distinct, first = np.unique(positions, return_index=True)
        if len(position) > known:
            fresh = paths.take(first[distinct >= known])
            self.paths = self.paths.join(fresh)
            self.unit_cost = np.concatenate([self.unit_cost, path_unit_costs(self._problem, fresh)])
        return positions

    def keep(self, positions: Ints) -> None:
        """Forget every other path; these are numbered afresh, in the order given."""
        self.paths, self.unit_cost = self.paths.take(positions), self.unit_cost[positions]
        self._position = {key: position for position, key in enumerate(_keys(self.paths))}


def _keys(paths: Paths) -> list[tuple[int, bytes]]:
    steps, ends = paths.steps.tobytes(), (paths.start * paths.steps.itemsize).tolist()
    return [(commodity, steps[ends[path] : ends[path + 1]]) for path, commodity in enumerate(paths.commodity.tolist())]
