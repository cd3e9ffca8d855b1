"""Branching on a commodity that the LP splits, where its paths diverge (Barnhart, Hane and Vance, 2000).

The steps that leave that node are parted in two, and each child forbids one part. A simple path leaves a node once,
so it survives in a child. A decision is an array of commodity · (steps + 1) + step; the step past the last stands
for rejection.
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.problem import Problem
from netwright.engine.paths.generation import Point

_WHOLE = 1e-6


def split_shares(problem: Problem, point: Point) -> Floats:
    """How much of each commodity is off its main path, rejection counting as a path."""
    main = point.unserved.copy()
    np.maximum.at(main, point.support.commodity, point.share)
    return np.where(main < 1 - _WHOLE, 1 - main, 0.0)


def part_paths(problem: Problem, point: Point, commodity: int) -> tuple[Ints, Ints]:
    """The decision that keeps the commodity's main path, and the one that forbids it."""
    graph, support, rejection = problem.graph, point.support, len(problem.graph.arc)
    first, end = np.searchsorted(support.commodity, [commodity, commodity + 1]).tolist()
    paths = [
        (float(point.share[path]), support.steps[support.start[path] : support.start[path + 1]].tolist())
        for path in range(first, end)
    ]
    paths = sorted([*paths, (float(point.unserved[commodity]), [rejection])], reverse=True)
    main, second = paths[0][1], paths[1][1]
    depth = next(depth for depth, (one, other) in enumerate(zip(main, second, strict=False)) if one != other)
    node = graph.tail[main[depth]] if depth else problem.commodities.origin[commodity]
    others = graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]].tolist()
    others = [step for step in ([*others, rejection] if depth == 0 else others) if step != main[depth]]
    first_key = commodity * (rejection + 1)
    return first_key + np.array(others), first_key + np.array([main[depth]])


def follow_path(problem: Problem, commodity: int, steps: Ints) -> Ints:
    """The decision that leaves the commodity only this path."""
    graph, rejection = problem.graph, len(problem.graph.arc)
    leaving = [
        graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]] for node in graph.tail[steps].tolist()
    ]
    return commodity * (rejection + 1) + np.setdiff1d(np.concatenate([*leaving, [rejection]]), steps)
