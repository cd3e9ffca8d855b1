"""Sparse vectors from lists of entries."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NO_FLOATS, NO_INTS, Floats, Ints
from netwright.core.network import Graph, grouped
from netwright.core.paths import Paths
from netwright.numerics.jit.decorators import kernel


class Sparse(NamedTuple):
    """Vector `v` is entries `start[v]:start[v + 1]` of `position` and `value`, with no position twice."""

    start: Ints
    position: Ints
    value: Floats

    @classmethod
    def empty(cls, count: int) -> "Sparse":
        return cls(np.zeros(count + 1, dtype=np.int64), NO_INTS, NO_FLOATS)

    @classmethod
    def of(cls, count: int, vector: Ints, position: Ints, value: Floats) -> "Sparse":
        """From a list of entries in any order."""
        start, order = grouped(vector, count)
        return cls(start, position[order], value[order])


@kernel
def group_by(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """`start` and `members`, such that `members[start[i]:start[i + 1]]` are the positions of key `i`, in order."""
    start = np.zeros(count + 2, np.int64)
    members = np.empty(len(keys), np.int64)
    for key in keys:
        start[key + 2] += 1
    for key in range(count):
        start[key + 2] += start[key + 1]
    for position in range(len(keys)):
        members[start[keys[position] + 1]] = position
        start[keys[position] + 1] += 1
    return start[: count + 1], members


@kernel
def paths_by_arc(graph: Graph, paths: Paths, arc_count: int) -> tuple[Ints, Ints]:
    """`start` and `members`, such that `members[start[a]:start[a + 1]]` are the paths over arc `a`."""
    arc = np.empty(len(paths.steps), np.int64)
    owner = np.empty(len(paths.steps), np.int64)
    for path in range(len(paths.commodity)):
        for entry in range(paths.start[path], paths.start[path + 1]):
            arc[entry] = graph.arc[paths.steps[entry]]
            owner[entry] = path
    start, members = group_by(arc, arc_count)
    for place in range(len(members)):
        members[place] = owner[members[place]]
    return start, members
