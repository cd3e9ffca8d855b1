"""Rows over path variables that count a path by the steps it takes, or by how far it travels between two nodes.

A *span* is the stretch of a path from one of its nodes to a later one. On a shortest path, its length is the
distance between the two over the open arcs.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.numerics.graph.dijkstra import NO_NODE, with_room
from netwright.numerics.jit.decorators import bare_kernel, kernel

NO_STEP = -1


class Terms(NamedTuple):
    """Term `t` counts 1 in `row[t]` for each path of `commodity[t]` that takes `step[t]`.

    If `first[t]` or `last[t]` is a node, the path must also pass it, before or after that step.
    With NO_STEP, it counts those whose span from `first[t]` to `last[t]` is above `low[t]` and at most `high[t]`.
    """

    row: Ints
    commodity: Ints
    step: Ints
    first: Ints
    last: Ints
    low: Floats
    high: Floats


class Spans(NamedTuple):
    """Span `s` belongs to commodity `owner[s]`, or if that is negative it is the arc `~owner[s]`."""

    pair: Ints  # first node × the number of nodes + last node
    owner: Ints
    length: Floats
    share: Floats


class Reach(NamedTuple):
    """What a node of the search allows."""

    usable: Flags  # of each arc
    within: Floats  # [last, first]: the distance over the arcs that are fixed open
    slack: float  # by which a span may exceed `within`
    tolerance: float  # the share by which a whole path may exceed `within`


@bare_kernel
def may_extend(reach: Reach, nodes: Ints, travelled: Floats, count: int, head: int, total: float) -> bool:
    """Whether a path through `nodes[:count]` may go on to `head`, which it would reach after `total`."""
    for position in range(count):
        if total - travelled[position] > reach.within[head, nodes[position]] + reach.slack:
            return False
    return True


@kernel
def allowed_paths(graph: Graph, length: Floats, paths: Paths, reach: Reach) -> Flags:
    allowed = np.empty(len(paths.commodity), np.bool_)
    nodes = np.empty(len(reach.within), np.int64)
    travelled = np.zeros(len(reach.within))
    for path in range(len(allowed)):
        nodes[0] = graph.tail[paths.steps[paths.start[path]]]
        count = 1
        fits = True
        for entry in range(paths.start[path], paths.start[path + 1]):
            arc = graph.arc[paths.steps[entry]]
            head = graph.head[paths.steps[entry]]
            total = travelled[count - 1] + length[arc]
            if not reach.usable[arc] or not may_extend(reach, nodes, travelled, count, head, total):
                fits = False
                break
            nodes[count] = head
            travelled[count] = total
            count += 1
        longest = reach.within[nodes[count - 1], nodes[0]] * (1 + reach.tolerance)
        allowed[path] = fits and travelled[count - 1] <= longest
    return allowed


@kernel
def path_entries(
    graph: Graph, length: Floats, paths: Paths, terms: Terms, commodities: int, rows: int
) -> tuple[Ints, Ints, Ints]:
    """The coefficients, as three lists: path, row and count. They come path by path."""
    # Each commodity's terms as a linked list. An entry is one more than its term, so that 0 ends the list.
    newest = np.zeros(commodities, np.int64)
    older = np.empty(len(terms.row), np.int64)
    for term in range(len(terms.row)):
        older[term] = newest[terms.commodity[term]]
        newest[terms.commodity[term]] = term + 1
    nodes = len(graph.out_start) - 1
    on_path = np.zeros(nodes, np.int64)
    place = np.zeros(nodes, np.int64)
    travelled = np.zeros(nodes)
    takes = np.zeros(len(graph.arc), np.int64)
    entry_of = np.zeros(rows, np.int64)
    owner = np.empty(64, np.int64)
    row = np.empty(64, np.int64)
    count = np.empty(64, np.int64)
    size = 0
    for path in range(len(paths.commodity)):
        origin = graph.tail[paths.steps[paths.start[path]]]
        began = size
        on_path[origin] = path + 1
        place[origin] = -1
        travelled[origin] = 0.0
        for entry in range(paths.start[path], paths.start[path + 1]):
            step = paths.steps[entry]
            takes[step] = on_path[graph.head[step]] = path + 1
            place[graph.head[step]] = entry
            travelled[graph.head[step]] = travelled[graph.tail[step]] + length[graph.arc[step]]
        term = newest[paths.commodity[path]] - 1
        while term >= 0:
            first = terms.first[term]
            last = terms.last[term]
            if terms.step[term] != NO_STEP:
                counts = takes[terms.step[term]] == path + 1
                head = graph.head[terms.step[term]]
                counts = counts and (first == NO_NODE or (on_path[first] == path + 1 and place[first] < place[head]))
                counts = counts and (last == NO_NODE or (on_path[last] == path + 1 and place[head] <= place[last]))
            else:
                counts = on_path[first] == path + 1 and on_path[last] == path + 1 and place[first] < place[last]
                counts = counts and terms.low[term] < travelled[last] - travelled[first] <= terms.high[term]
            if counts and entry_of[terms.row[term]] > began:
                count[entry_of[terms.row[term]] - 1] += 1
            elif counts:
                if size == len(owner):
                    owner = with_room(owner, size + 1)
                    row = with_room(row, size + 1)
                    count = with_room(count, size + 1)
                owner[size] = path
                row[size] = terms.row[term]
                count[size] = 1
                size += 1
                entry_of[terms.row[term]] = size
            term = older[term] - 1
    return owner[:size], row[:size], count[:size]
