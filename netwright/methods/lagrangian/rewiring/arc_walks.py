"""Moves that open and close arcs by turns along a walk, so that nodes keep about as many arcs in and out as they had.

End `i` is the way out of node `i`, and end `node_count + i` the way into it.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.jit.decorators import bare_kernel


class Settings(NamedTuple):
    """The chances along a walk."""

    most_changes: int = 4  # longer walks are hardly ever kept
    first_opens: float = 0.7  # that the first arc is opened rather than closed
    closes_next: float = 0.7  # that a walk goes on after opening an arc
    opens_next: float = 0.3  # and after closing one
    bare_end: float = 30.0  # multiplies the weight of an arc whose far end has no other


SETTINGS = Settings()


class Choice(NamedTuple):
    is_open: Flags
    is_locked: Flags  # open for good
    weight: Floats  # of each arc, in the draw of one to open
    is_needed: Flags  # of each end: whether demand starts or stops there
    degree: Ints  # of each end
    changed: Ints  # the arcs of the last walk


@bare_kernel
def switch(graph: Graph, choice: Choice, arc: int) -> None:
    choice.is_open[arc] = not choice.is_open[arc]
    change = 1 if choice.is_open[arc] else -1
    nodes = len(choice.degree) // 2
    step = arc
    for _ in range(1 + (graph.reverse[arc] >= 0)):
        choice.degree[graph.tail[step]] += change
        choice.degree[nodes + graph.head[step]] += change
        step = graph.reverse[arc]


@bare_kernel
def _pick(graph: Graph, choice: Choice, end: int, opens: bool, count: int) -> int:
    """A step at this end whose arc may be opened, or closed, and is not among the `count` just changed; or -1."""
    nodes = len(choice.degree) // 2
    start, steps = (graph.out_start, graph.out_steps) if end < nodes else (graph.in_start, graph.in_steps)
    chosen = -1
    best = -np.inf
    for position in range(start[end % nodes], start[end % nodes + 1]):
        step = steps[position]
        arc = graph.arc[step]
        far = nodes + graph.head[step] if end < nodes else graph.tail[step]
        is_fit = choice.is_open[arc] != opens and not choice.is_locked[arc]
        if is_fit:
            for place in range(count):
                is_fit &= choice.changed[place] != arc
        if is_fit:
            score = np.random.random()
            if opens:
                score = choice.weight[arc] / (score + 1e-9) * (SETTINGS.bare_end if choice.degree[far] == 0 else 1.0)
            if score > best:
                chosen = step
                best = score
    return chosen


@bare_kernel
def walk(graph: Graph, choice: Choice) -> int:
    """Switch a random arc, and a few more from each of its ends. Lists them in `changed`, and counts them."""
    nodes = len(choice.degree) // 2
    opens = np.random.random() < SETTINGS.first_opens
    first = _pick(graph, choice, int(2 * nodes * np.random.random()), opens, 0)
    if first < 0:
        return 0
    switch(graph, choice, graph.arc[first])
    choice.changed[0] = graph.arc[first]
    count = 1
    side = np.random.random() < 0.5
    for turn in range(2):
        end = graph.tail[first] if side == turn else nodes + graph.head[first]
        opened = opens
        while count < SETTINGS.most_changes:
            is_bare = choice.degree[end] == 0 and choice.is_needed[end]
            if not is_bare and np.random.random() > (SETTINGS.closes_next if opened else SETTINGS.opens_next):
                break
            step = _pick(graph, choice, end, not opened, count)
            if step < 0:
                break
            switch(graph, choice, graph.arc[step])
            choice.changed[count] = graph.arc[step]
            count += 1
            opened = not opened
            end = nodes + graph.head[step] if end < nodes else graph.tail[step]
    return count


@bare_kernel
def tally_walk(graph: Graph, choice: Choice, fixed_cost: Floats, count: int) -> tuple[float, int]:
    """The last walk's rise in fixed cost, which is inf if it strands a node, and in the number of open arcs."""
    nodes = len(choice.degree) // 2
    rise = 0.0
    opened = 0
    for place in range(count):
        arc = choice.changed[place]
        sign = 1 if choice.is_open[arc] else -1
        rise += sign * fixed_cost[arc]
        opened += sign
        for end in (graph.tail[arc], nodes + graph.head[arc]):
            if choice.degree[end] == 0 and choice.is_needed[end]:
                rise = np.inf
    return rise, opened
