"""Dual ascent on the directed cuts of a Steiner tree (Wong, 1984), and what its reduced costs rule out.

Point every edge of the tree toward a root. A set of nodes that holds a terminal, but not the root, must then be left.
Raising that cut's dual lowers the `slack` of the steps that leave the set, and adds as much to the bound. A tree costs
at least the bound and the slack of its steps.
"""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.methods.dicut.steiner.distances import nearest_sources
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.raising import Raising, raise_cuts
from netwright.numerics.lp.interface import Limit
from netwright.search.work import STEPS_A_BATCH


@dataclass(frozen=True, eq=False)
class Ascent:
    graph: SteinerGraph
    root: int
    bound: float
    slack: Floats  # of each step
    share: Floats  # if asked for, nodes × terminals: the duals raised for the terminal, on sets without the node

    def tight_edges(self) -> Flags:
        """The edges of the steps with no slack. They join the terminals, unless the ascent was cut short."""
        return np.bincount(self.graph.steps.arc[self.slack <= 0], minlength=self.graph.edge_count) > 0

    def to_root(self) -> Floats:
        """The least slack on a path from each node to the root."""
        steps = self.graph.steps
        return nearest_sources(steps, self.slack[steps.reverse], np.array([self.root]), 1).distance[:, 0].copy()

    def room(self, cutoff: float) -> float:
        """The most slack that a tree within the cutoff can have, and a margin for rounding."""
        return cutoff - self.bound + 1e-11 * self.bound

    def survivors(self, cutoff: float) -> tuple[Flags, Flags]:
        """The edges that a tree within the cutoff may hold, and the junctions at which it may branch.

        A step lies on a path from a terminal to the root. Paths from two terminals meet where the tree branches.
        """
        graph, steps, room, onward = self.graph, self.graph.steps, self.room(cutoff), self.to_root()
        slack = np.where(steps.tail == self.root, np.inf, self.slack)
        behind = nearest_sources(steps, slack, graph.terminals[graph.terminals != self.root], 2).distance
        useful = behind[steps.tail, 0] + slack + onward[steps.head] <= room
        return np.bincount(steps.arc[useful], minlength=graph.edge_count) > 0, behind.sum(axis=1) + onward <= room


def ascend(graph: SteinerGraph, root: int, rng: np.random.Generator, limit: Limit, shares: bool = False) -> Ascent:
    terminals, waits = graph.terminals, graph.terminal.copy()
    priority = np.where(terminals == root, np.inf, rng.random(len(terminals)))  # fractions break ties
    joined = np.full((graph.node_count if shares else 0, len(terminals)), np.inf)
    state = Raising(terminals, waits, priority, np.zeros(len(terminals)), graph.length.copy(), joined)
    while np.isfinite(priority).any() and limit.remaining() > 0:
        raise_cuts(graph.steps, state, STEPS_A_BATCH)
    bound = graph.paid + float(state.height.sum())
    return Ascent(graph, root, bound, state.slack, np.minimum(joined, state.height))
