"""The tests that need no bound, repeated while the graph shrinks. Each keeps the cost of the best tree."""

import numpy as np

from netwright.core.arrays import Flags, Ints
from netwright.methods.dicut.steiner.distances import (
    Bottlenecks,
    Nearest,
    nearest_sources,
    new_scratch,
    terminal_bottlenecks,
)
from netwright.methods.dicut.steiner.exclusion import MOST_DEGREE, bypass_junctions, drop_long_edges
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.inclusion import sure_edges
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.lp.interface import Limit


class Settings:
    near_terminals = 3  # of each node, by way of which walks are tried
    search_steps = 120  # scanned in one search for a way round
    searches_a_batch = 20_000  # between two looks at the clock
    worthwhile = 0.97  # another round follows one that leaves less than this share of the edges


def reduced(graph: SteinerGraph, limit: Limit) -> SteinerGraph | None:
    """None if no tree joins the terminals."""
    label = component_labels(graph.node_count, graph.one, graph.other)[0]
    if np.ptp(label[graph.terminal]):
        return None
    graph = graph.only(label[graph.one] == label[graph.terminals[0]])
    graph = by_degrees(graph.contracted(graph.cost == 0), limit)
    while True:
        before = graph.edge_count
        for test in (without_long_edges, with_sure_edges, without_idle_junctions):
            if not graph.edge_count or limit.remaining() <= 0:
                return graph
            graph = by_degrees(test(graph, limit), limit)
        if graph.edge_count > Settings.worthwhile * before:
            return graph


def by_degrees(graph: SteinerGraph, limit: Limit) -> SteinerGraph:
    """Bypass the junctions with one or two edges, and buy the edge of a terminal that has only one."""
    while len(graph.terminals) > 1 and limit.remaining() > 0:
        degree = np.diff(graph.steps.out_start)
        junctions = np.flatnonzero((degree > 0) & (degree <= 2) & ~graph.terminal)
        is_leaf = (degree == 1) & graph.terminal
        if len(junctions):
            graph = _bypass(graph, junctions, ~graph.terminal, *_no_distances(graph), limit)
        elif is_leaf.any():
            graph = graph.contracted(is_leaf[graph.one] | is_leaf[graph.other])
        else:
            break
    return graph if len(graph.terminals) > 1 else graph.only(np.zeros(graph.edge_count, dtype=np.bool_))


def without_long_edges(graph: SteinerGraph, limit: Limit) -> SteinerGraph:
    steps, length, (nearest, merges) = graph.steps, graph.length.copy(), _distances(graph)
    forward = np.flatnonzero(steps.tail < steps.head)
    scratch = new_scratch(graph.node_count, Settings.search_steps)
    for first in range(0, len(forward), Settings.searches_a_batch):
        if limit.remaining() > 0:
            batch = forward[first : first + Settings.searches_a_batch]
            drop_long_edges(steps, length, graph.terminal, nearest, merges, batch, scratch)
    return graph.only(_edges_left(graph, np.isfinite(length)))


def with_sure_edges(graph: SteinerGraph, limit: Limit) -> SteinerGraph:
    """The graph must have no free edge, so that each terminal is its own nearest."""
    return graph.contracted(sure_edges(graph, nearest_sources(graph.steps, graph.length, graph.terminals, 2)))


def without_idle_junctions(graph: SteinerGraph, limit: Limit, never_branches: Flags | None = None) -> SteinerGraph:
    """Try every junction of low degree; or only those where, as a bound has shown, a better tree `never_branches`."""
    tried = ~graph.terminal & (np.diff(graph.steps.out_start) <= MOST_DEGREE)
    known = np.zeros_like(tried) if never_branches is None else never_branches
    junctions = np.flatnonzero(tried if never_branches is None else tried & known)
    return _bypass(graph, junctions, known, *_distances(graph), limit) if len(junctions) else graph


def _bypass(
    graph: SteinerGraph, junctions: Ints, never_branches: Flags, nearest: Nearest, merges: Bottlenecks, limit: Limit
) -> SteinerGraph:
    length, scratch = graph.length.copy(), new_scratch(graph.node_count, Settings.search_steps)
    found, size = [np.empty((2, 0), dtype=np.int64)], Settings.searches_a_batch // MOST_DEGREE
    for first in range(0, len(junctions), size):
        if limit.remaining() > 0:
            batch = junctions[first : first + size]
            pairs = np.empty((2, MOST_DEGREE * (len(batch) + MOST_DEGREE)), dtype=np.int64)
            count = bypass_junctions(graph.steps, length, batch, never_branches, nearest, merges, scratch, pairs)
            found.append(pairs[:, :count])
    return graph.bypassed(_edges_left(graph, np.isfinite(length)), np.hstack(found))


def _edges_left(graph: SteinerGraph, steps: Flags) -> Flags:
    kept = np.zeros(graph.edge_count, dtype=np.bool_)
    kept[graph.steps.arc[steps]] = True
    return kept


def _distances(graph: SteinerGraph) -> tuple[Nearest, Bottlenecks]:
    nearest = nearest_sources(graph.steps, graph.length, graph.terminals, Settings.near_terminals)
    return nearest, terminal_bottlenecks(graph.steps, graph.length, nearest)


def _no_distances(graph: SteinerGraph) -> tuple[Nearest, Bottlenecks]:
    none, shape = np.empty(0, dtype=np.int64), (graph.node_count, 0)
    return Nearest(np.empty(shape, dtype=np.int64), np.empty(shape)), Bottlenecks(none, none, np.empty(0))
