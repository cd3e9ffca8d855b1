"""The arrays that kernels read: the graph, its costs and its demand."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints


class Graph(NamedTuple):
    """Arcs, and the *steps* along them.

    A step is one direction of travel. Step `a` runs along arc `a` from tail to head, for every arc; the steps
    past the last arc run backwards along the undirected ones. The steps that leave node `i` are
    `out_steps[out_start[i]:out_start[i + 1]]`, and likewise those that enter it.
    """

    arc: Ints  # of each step
    tail: Ints
    head: Ints
    reverse: Ints  # the opposite step along the same arc, or -1
    out_start: Ints
    out_steps: Ints
    in_start: Ints
    in_steps: Ints


class Arcs(NamedTuple):
    """What each arc costs and carries.

    A unit of commodity `k` on arc `a` costs `base_cost[a] + cost_table[cost_row[a], k]`. Most arcs share row 0,
    all zeros, so there is no arcs × commodities array; an arc with commodity costs has its own row and base 0.
    """

    fixed_cost: Floats
    capacity: Floats  # inf when unlimited
    transit_time: Floats
    length: Floats  # 0 when not given
    undirected: Flags
    base_cost: Floats
    cost_row: Ints
    cost_table: Floats

    def take(self, kept: Ints) -> "Arcs":
        return Arcs._make([*(column[kept] for column in self[:-1]), self.cost_table])


class Commodities(NamedTuple):
    origin: Ints
    destination: Ints
    demand: Floats
    max_transit_time: Floats  # inf when unlimited
    rejection_cost: Floats  # inf when it must be served


def build_graph(node_count: int, tail: Ints, head: Ints, undirected: Flags) -> Graph:
    two_way = np.flatnonzero(undirected)
    arc = np.concatenate([np.arange(len(tail)), two_way])
    step_tail = np.concatenate([tail, head[two_way]])
    step_head = np.concatenate([head, tail[two_way]])
    reverse = np.full(len(arc), -1, dtype=np.int64)
    reverse[two_way] = np.arange(len(tail), len(arc))
    reverse[len(tail) :] = two_way
    return Graph(arc, step_tail, step_head, reverse, *grouped(step_tail, node_count), *grouped(step_head, node_count))


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """`start` and `members`, such that `members[start[i]:start[i + 1]]` are the positions of key `i`."""
    return starts(np.bincount(keys, minlength=count)), np.argsort(keys, kind="stable")


def starts(sizes: Ints) -> Ints:
    """Where each of several runs begins when they are laid end to end, and where the last one ends."""
    start = np.zeros(len(sizes) + 1, dtype=np.int64)
    np.cumsum(sizes, out=start[1:])
    return start


def owners(start: Ints) -> Ints:
    """The run that each entry belongs to, given where the runs begin."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def runs(first: Ints, sizes: Ints) -> Ints:
    """The ranges of these sizes that begin at `first`, end to end."""
    ends = np.cumsum(sizes)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(first - ends + sizes, sizes)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """The positions of every pair of equal keys, in order of the left one."""
    order = np.argsort(right, kind="stable")
    first, end = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(left)), end - first), order[runs(first, end - first)]
