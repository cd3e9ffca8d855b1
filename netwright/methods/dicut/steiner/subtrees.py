"""Solve a Steiner tree problem with some tens of terminals outright, by a best-first recursion over their subsets.

This is the Dijkstra-Steiner method (Hougardy, Silvanus and Vygen, 2017), with the duals of an ascent to bound the rest
of the tree. The closer that ascent and the best design are, the fewer subsets it meets.
"""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags
from netwright.methods.dicut.steiner import labelling
from netwright.methods.dicut.steiner.ascent import Ascent
from netwright.methods.dicut.steiner.distances import nearest_sources
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.labelling import Guide, Labels
from netwright.numerics.lp.interface import Limit
from netwright.search.work import STEPS_A_BATCH, batches

MOST_TERMINALS = 63  # a set of them is one integer
_MOST_ENTRIES = 5_000_000  # nodes × terminals
_WORK_A_LABEL = 400  # past this, on average, merging has become too slow to go on


class Result(NamedTuple):
    bound: float  # on the trees within the cutoff; inf if there is none
    tree: Flags | None = None  # an optimal one


def applies(graph: SteinerGraph) -> bool:
    return len(graph.terminals) <= MOST_TERMINALS and len(graph.terminals) * graph.node_count <= _MOST_ENTRIES


def best_tree(ascent: Ascent, cutoff: float, most_labels: int, limit: Limit) -> Result:
    """The ascent must have kept its shares. Out of labels or of time, the result is only a bound."""
    graph, guide, room = ascent.graph, _guide(ascent, limit), ascent.room(cutoff)
    if guide is None:
        return Result(ascent.bound)
    labels, outcome = _new_labels(graph, most_labels + len(graph.terminals)), labelling.UNFINISHED
    for node in guide.terminals[:-1].tolist():
        labelling.put(labels, node, int(guide.bit[node]), 0.0, 0, 0, float(guide.to_root[node]))
    most_work = _WORK_A_LABEL * most_labels
    while outcome == labelling.UNFINISHED and labels.counts[labelling.WORK] < most_work and limit.remaining() > 0:
        outcome = labelling.settle(graph.steps, graph.length, guide, labels, room, 2 * STEPS_A_BATCH)
    if outcome == labelling.EXHAUSTED:
        return Result(math.inf)
    if outcome < 0:
        return Result((ascent.bound + float(labels.keys[0])) * (1 - 1e-11))
    tree, pending = np.zeros(graph.edge_count, dtype=np.bool_), [outcome]
    while pending:
        first, second = labels.records[["first", "second"]][pending.pop()].item()
        if second < 0:
            tree[graph.steps.arc[~second]] = True
        pending += [label for label in (first, second) if label > 0]
    return Result(graph.price(tree), tree)


def _guide(ascent: Ascent, limit: Limit) -> Guide | None:
    graph = ascent.graph
    order = np.argsort(graph.terminals == ascent.root, kind="stable")
    terminals, share = graph.terminals[order], np.ascontiguousarray(ascent.share[:, order])
    bit, distance = np.zeros(graph.node_count, dtype=np.int64), np.empty_like(share)
    bit[terminals] = 1 << np.arange(len(terminals))
    for batch in batches(np.arange(len(terminals)), 20 * graph.edge_count, limit):
        for each in batch:
            distance[:, each] = nearest_sources(graph.steps, graph.length, terminals[[each]], 1).distance[:, 0]
    if limit.remaining() <= 0:
        return None
    joiners, closest = (np.argsort(table[terminals].T.copy(), axis=1) for table in (share, distance))
    return Guide(ascent.root, bit, terminals, share, joiners, ascent.to_root(), distance, closest)


def _new_labels(graph: SteinerGraph, most: int) -> Labels:
    records, table = np.empty(most, dtype=labelling.LABEL), np.zeros(2 << most.bit_length(), dtype=np.int32)
    heap, pool = (np.empty(most), np.empty(most, dtype=np.int64)), np.empty(2 * most, dtype=labelling.SETTLED)
    start, size = np.zeros((2, graph.node_count), dtype=np.int64)
    return Labels(records, table, *heap, pool, start, size, np.empty(len(graph.terminals)), np.zeros(4, dtype=np.int64))
