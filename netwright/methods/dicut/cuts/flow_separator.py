"""Separation for many sources, or capacities: look for node sets, keep those that yield cuts, and write the cuts."""

from collections.abc import Iterator

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.network import Graph, grouped
from netwright.core.paths import sum_by
from netwright.methods.dicut.cuts.inequalities import write_dicuts, write_outflow_dicuts
from netwright.methods.dicut.cuts.partitions import Partition, Support, write_partitions
from netwright.methods.dicut.cuts.set_search import (
    LEAST_COVER,
    MOST_EXCESS,
    MOST_EXCESS_SAME_SIGN,
    MOST_OPEN,
    Point,
    walk_sets,
)
from netwright.numerics.graph.one_way import mirrored
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.jit.chance import new_stream
from netwright.numerics.lp.rows import Rows, RowWriter
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context


class Settings:
    shrunk_level = 0.99  # arcs that are open this far are shrunk for one of the two searches
    root_seeds = 300  # nodes that each kind of walk starts from, in a thorough round
    node_seeds = 25  # and in others
    walk_length = 36  # nodes added or dropped in one walk
    least_score = -3  # a pooled set gains 1 in a round when it yields a cut, loses 1 when not, and leaves below this
    pool_sets = (20, 1200)  # the least and the most room in the set pool
    pool_entries = 20_000_000  # sets × (nodes + arcs) in the pool, which keeps one round short
    cut_entries = 300_000  # coefficients that one round may write
    most_partition_degree = 8  # arcs a node; past this, partitions' rows slow the LP more than they lift its bound
    partition_seeds = (60, 600)  # partitions that are grown in a round, and in a thorough one
    partition_length = 24  # nodes that each takes in
    partition_noise = 0.3  # the most that is added at random to what a step loses


class FlowSeparator:
    def __init__(self, context: Context, network: SupplyNetwork, limit: Floats, flow_unit: float) -> None:
        """The LP's columns are each arc's y, then its flow in `flow_unit`s, which is at most `limit`."""
        self._rng, self._network, self._limit, self._unit = context.rng, network, limit, flow_unit
        affordable = Settings.pool_entries // (network.node_count + network.arc_count)
        self._most_sets = int(np.clip(affordable, *Settings.pool_sets))
        self._keys = context.rng.integers(2**40, size=network.node_count)
        self._sets, self._score = np.empty((0, network.node_count), dtype=np.bool_), np.empty(0, dtype=np.int64)

    def separate(self, values: Floats, thorough: bool) -> Rows:
        """A `thorough` round starts from every terminal and goes through the set pool; others sample a few nodes."""
        network, unit = self._network, self._unit
        point = Point(values[: network.arc_count], values[network.arc_count :] * unit, self._limit)
        whole = (point.level > Settings.shrunk_level) & (point.flow > network.least_amount)
        supports = [self._support(point, shrunk) for shrunk in (whole, np.zeros_like(whole))]
        sets = np.concatenate([each for support in supports for each in self._find_sets(support, point, thorough)])
        score = np.zeros(len(sets), dtype=np.int64)
        if thorough:
            sets, score = np.concatenate([self._sets, sets]), np.append(self._score, score)
        first = np.unique(sets @ self._keys, return_index=True)[1]
        sets, score = sets[first], score[first]
        rows = RowWriter.with_room(len(sets), Settings.cut_entries + 2 * network.arc_count)
        violated = np.zeros(len(sets), dtype=np.bool_)
        for graph, demand in ((network.graph, network.demand), (mirrored(network.graph), -network.demand)):
            write_dicuts(graph, point, demand, sets, network.least_amount, unit, rows, violated)
            if network.has_capacities or (thorough and 2 * violated.sum() < network.node_count):
                write_outflow_dicuts(graph, point, demand, sets, unit, rows, violated)
        if thorough:
            score += np.where(violated, 1, -1)
            active = np.argsort(-score, kind="stable")[: min((score >= Settings.least_score).sum(), self._most_sets)]
            self._sets, self._score = sets[active], score[active]
        if network.arc_count > Settings.most_partition_degree * network.node_count:
            return rows.written()
        return rows.written().join(self._partitions(supports[0], thorough))

    def _support(self, point: Point, shrunk: Flags) -> Support:
        """The arcs in use, once the ends of each `shrunk` one are a single node."""
        network, graph = self._network, self._network.graph
        label, count = component_labels(network.node_count, graph.tail[shrunk], graph.head[shrunk])
        used = np.flatnonzero((point.level > 1e-7) & (label[graph.tail] != label[graph.head]))
        tail, head = label[graph.tail[used]], label[graph.head[used]]
        support = Graph(used, tail, head, used, *grouped(tail, count), *grouped(head, count))
        return Support(support, point.level[used], sum_by(label, network.demand, count), label, network.least_amount)

    def _partitions(self, support: Support, thorough: bool) -> Rows:
        graph, terminals = self._network.graph, np.flatnonzero(np.abs(support.demand) > support.least)
        seeds = np.resize(self._rng.permutation(terminals), min(Settings.partition_seeds[thorough], 4 * len(terminals)))
        rows = RowWriter.with_room(len(seeds), Settings.cut_entries + len(graph.tail))
        walk = Settings.partition_length, Settings.partition_noise, new_stream(self._rng)
        write_partitions(graph, support, seeds, *walk, Partition.of(len(support.demand)), rows)
        return rows.written()

    def _find_sets(self, support: Support, point: Point, thorough: bool) -> Iterator[Flags]:
        graph, level, demand, label, least = support
        on_support, fractional = Point(*(part[graph.arc] for part in point)), level < 1 - 1e-6
        terminals = np.flatnonzero(np.abs(demand) > least)
        ends = np.union1d(graph.tail[fractional], graph.head[fractional])
        walks = [(LEAST_COVER, np.union1d(terminals, ends) if thorough or not len(ends) else ends)]
        if thorough:
            walks += [(MOST_OPEN, terminals), (MOST_EXCESS, terminals), (MOST_EXCESS_SAME_SIGN, ends)]
        length = min(Settings.walk_length, 2 * len(demand))
        for rule, seeds in walks:
            sets = np.empty((self._most_sets // 4, len(demand)), dtype=np.bool_)
            seeds = self._rng.permutation(seeds)[: Settings.root_seeds if thorough else Settings.node_seeds]
            size = walk_sets(graph, on_support, demand, seeds, rule, length, least, sets)
            yield sets[:size][:, label]
