"""A Steiner tree problem, the three changes that reductions make to it, and the way back from them.

Every edge is a *piece*: an edge of the first graph, or two pieces end to end. A contracted edge is *bought*. So a tree
of any later graph, with what has been bought, unfolds into edges of the first that join all its terminals, and that
cost no more.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.methods.dicut.steiner.undirected import cheapest_edges, undirected_graph
from netwright.numerics.graph.reach import component_labels


@dataclass(frozen=True, eq=False)
class SteinerGraph:
    one: Ints  # the ends of each edge
    other: Ints
    cost: Floats
    terminal: Flags  # of each node
    paid: float  # for what is bought, and whatever else every design pays
    piece: Ints  # of each edge
    bought: Ints
    first_edges: int  # the pieces below this number
    joins: tuple[Ints, ...] = ()  # the later pieces, in batches of two rows: the two earlier pieces of each

    @classmethod
    def of(cls, one: Ints, other: Ints, cost: Floats, terminal: Flags, paid: float = 0.0) -> "SteinerGraph":
        return cls(one, other, cost, terminal, paid, np.arange(len(one)), np.empty(0, dtype=np.int64), len(one))._tidy()

    @property
    def node_count(self) -> int:
        return len(self.terminal)

    @property
    def edge_count(self) -> int:
        return len(self.cost)

    @cached_property
    def terminals(self) -> Ints:
        return np.flatnonzero(self.terminal)

    @cached_property
    def steps(self) -> Graph:
        return undirected_graph(self.node_count, self.one, self.other)

    @cached_property
    def length(self) -> Floats:
        """The cost of each step."""
        return self.cost[self.steps.arc]

    def price(self, tree: Flags) -> float:
        return self.paid + float(self.cost[tree].sum())

    def with_edges(self, kept: Flags) -> "SteinerGraph":
        """These edges alone, on the same nodes."""
        return replace(self, one=self.one[kept], other=self.other[kept], cost=self.cost[kept], piece=self.piece[kept])

    def only(self, kept: Flags) -> "SteinerGraph":
        """These edges alone, without the junctions that none of them touches."""
        return self if kept.all() else self.with_edges(kept)._without_lone_nodes()

    def contracted(self, edges: Flags) -> "SteinerGraph":
        """These edges are bought, and their ends merged: into a terminal, unless neither was and the edge is free."""
        if not edges.any():
            return self
        label, count = component_labels(self.node_count, self.one[edges], self.other[edges])
        terminal = np.zeros(count, dtype=np.bool_)
        terminal[label[self.terminal]] = terminal[label[self.one[edges & (self.cost > 0)]]] = True
        bought, one, other = np.append(self.bought, self.piece[edges]), label[self.one], label[self.other]
        return replace(self, one=one, other=other, terminal=terminal, paid=self.price(edges), bought=bought)._tidy()

    def bypassed(self, kept: Flags, pairs: Ints) -> "SteinerGraph":
        """The `kept` edges, and a new one for each column of `pairs`: two steps that leave the same node."""
        if not pairs.size:
            return self.only(kept)
        edges, (one, other) = self.steps.arc[pairs], self.steps.head[pairs]
        return replace(
            self,
            one=np.append(self.one[kept], one),
            other=np.append(self.other[kept], other),
            cost=np.append(self.cost[kept], self.cost[edges].sum(axis=0)),
            piece=np.append(self.piece[kept], self._piece_count + np.arange(len(one))),
            joins=(*self.joins, self.piece[edges]),
        )._tidy()

    def unfolded(self, tree: Flags) -> Flags:
        """The way back: the edges of the first graph that these edges, and those bought, stand for."""
        end = self._piece_count
        used = np.zeros(end, dtype=np.bool_)
        used[self.bought] = used[self.piece[tree]] = True
        for batch in reversed(self.joins):
            used[batch[:, used[end - batch.shape[1] : end]]] = True
            end -= batch.shape[1]
        return used[:end]

    def within(self, first_edges: Flags) -> Flags:
        """The edges that stand for nothing but these edges of the first graph."""
        inside, end = np.resize(first_edges, self._piece_count), self.first_edges
        for batch in self.joins:
            inside[end : end + batch.shape[1]] = inside[batch[0]] & inside[batch[1]]
            end += batch.shape[1]
        return inside[self.piece]

    @property
    def _piece_count(self) -> int:
        return self.first_edges + sum(batch.shape[1] for batch in self.joins)

    def _tidy(self) -> "SteinerGraph":
        return self.with_edges(cheapest_edges(self.steps, self.cost))._without_lone_nodes()

    def _without_lone_nodes(self) -> "SteinerGraph":
        stays = self.terminal.copy()
        stays[self.one] = stays[self.other] = True
        label = np.cumsum(stays) - 1
        return replace(self, one=label[self.one], other=label[self.other], terminal=self.terminal[stays])
