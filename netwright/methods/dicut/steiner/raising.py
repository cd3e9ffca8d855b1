"""The inner loop of the dual ascent. It keeps no sets, so its memory does not grow with the number of terminals."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import kernel

# A set keeps its turn while no more than this many times as many steps leave it as leave the next.
_TURN_SLACK = 1.25


class Raising(NamedTuple):
    terminals: Ints
    waits: Flags  # of each node: it is the root, or a terminal whose set is still raised
    priority: Floats  # of each terminal: about how many steps leave its set; inf once it has stopped
    height: Floats  # of each terminal: the sum of its duals
    slack: Floats
    joined: Floats  # nodes × terminals, or no rows: the height at which the node joined the terminal's set


@kernel
def raise_cuts(graph: Graph, state: Raising, most_work: int) -> None:
    """Raise the set that fewest steps leave, again and again, until about `most_work` steps are scanned.

    A terminal's set is all that it reaches with no slack. It stops on reaching a node that waits, whose own way to the
    root will then serve both.
    """
    terminals, waits, priority, height, slack, joined = state
    start, head, nodes = graph.out_start, graph.head, len(waits)
    keys, items, size = np.empty(len(terminals) + 1), np.empty(len(terminals) + 1, np.int64), 0
    turn_of, members, cut = np.zeros(nodes, np.int64), np.empty(nodes, np.int64), np.empty(len(slack), np.int64)
    for index in range(len(terminals)):
        if priority[index] < np.inf:
            size = heap_push(keys, items, size, priority[index], index)
    work, turn = 0, 0
    while size > 0 and work < most_work:
        index, turn = items[0], turn + 1
        size = heap_pop(keys, items, size)
        members[0], turn_of[terminals[index]] = terminals[index], turn
        count, scanned, leaving, has_arrived, work_before = 1, 0, 0, False, work
        while True:
            while scanned < count and not has_arrived:
                node, scanned = members[scanned], scanned + 1
                work += start[node + 1] - start[node]
                if len(joined):
                    joined[node, index] = min(joined[node, index], height[index])
                for step in range(start[node], start[node + 1]):
                    if turn_of[head[step]] == turn:
                        continue
                    if slack[step] > 0:
                        cut[leaving], leaving = step, leaving + 1
                    else:
                        members[count], turn_of[head[step]], count = head[step], turn, count + 1
                        has_arrived |= waits[head[step]]
            rise, kept = np.inf, 0
            for position in range(0 if has_arrived else leaving):
                step = cut[position]
                if turn_of[head[step]] != turn:
                    cut[kept] = step
                    kept += 1
                    rise = min(rise, slack[step])
            leaving, work = kept, work + kept
            if leaving == 0:
                priority[index], waits[terminals[index]] = np.inf, False
                break
            priority[index] = leaving + priority[index] % 1.0
            # A turn that has run long ends too, so that the caller can look at the clock.
            has_run_long = work - work_before > most_work + 3 * len(slack)
            if has_run_long or (size > 0 and priority[index] > _TURN_SLACK * keys[0] + 1):
                size = heap_push(keys, items, size, priority[index], index)
                break
            height[index] += rise
            for position in range(leaving):
                step = cut[position]
                slack[step] -= rise
                if slack[step] <= 0 and turn_of[head[step]] != turn:
                    members[count], turn_of[head[step]], count = head[step], turn, count + 1
                    has_arrived |= waits[head[step]]
