"""Improve the incumbent by searching a small tree around it."""

import numpy as np

from netwright.core.arrays import FREE, Fixings, Flags, Floats, Singles, flags_at
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.nodes import NodeBounds
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.primal.designs import Designer
from netwright.search.branching import ArcBranching
from netwright.search.relaxation import Node
from netwright.search.tree import Tree
from netwright.search.work import SECOND


class Settings:
    """The size of a neighbourhood, and of its tree."""

    nodes = 150  # at most
    most_work = 2 * SECOND
    plunge = 0.6  # the tree is after designs and not a bound
    first_freedom = 0.3  # the share of the nodes in a region
    growth = 1.12  # by which freedom rises or falls after each tree
    most_freed = 2.5  # at a freedom of 1, the arcs that are freed for each open one
    noise = 0.3  # an arc's difference is multiplied by a random number between this and 1
    in_use = 0.02  # the level from which the fractional design counts as using an arc


def most_disputed(is_open: Flags, level: Floats | Singles, count: int, rng: np.random.Generator) -> Flags:
    """The arcs on which a design and the fractional design disagree most."""
    difference = np.abs(is_open - level) * rng.uniform(Settings.noise, 1, len(is_open))
    return flags_at(len(is_open), np.argsort(-difference)[:count])


class Neighbourhoods:
    """Three kinds take turns. Each frees more after a tree that it finished, and less after one that it did not."""

    def __init__(
        self, dual: Dual, designer: Designer, parameters: LagrangianParameters, branching: ArcBranching
    ) -> None:
        self._context = dual.context
        self._dual = dual
        self._designer = designer
        self._parameters = parameters
        self._branching = branching
        problem = dual.context.problem
        self._tail = problem.tail
        self._head = problem.head
        self._kinds = [self._where_they_differ, self._within_region, self._touching_region]
        self._freedom = [Settings.first_freedom] * len(self._kinds)
        self._turns = 0

    def search(self, root: Fixings, guide: WarmStart) -> None:
        context = self._context
        kind = self._turns % len(self._kinds)
        assert context.incumbent is not None
        self._turns += 1
        is_open = context.incumbent.open_arcs(context.problem)
        freed = self._kinds[kind](is_open, guide.average, self._freedom[kind])
        fixings = np.where(root != FREE, root, np.where(freed, FREE, is_open)).astype(np.int8)
        inner = context.child(restricted=context.problem)
        start = Node(fixings, state=guide)
        tree = Tree(inner, start, self._branching.without_probes(), plunge=Settings.plunge)
        bounds = NodeBounds(inner, self._dual, self._designer, self._parameters)
        last = self._dual.work + Settings.most_work
        tree.work(bounds, Settings.nodes, until=lambda: self._dual.work > last)
        finished = tree.is_exhausted or inner.is_closed
        self._freedom[kind] = min(1.0, self._freedom[kind] * (Settings.growth if finished else 1 / Settings.growth))

    def _where_they_differ(self, is_open: Flags, level: Singles, freedom: float) -> Flags:
        count = max(2, round(Settings.most_freed * freedom * is_open.sum()))
        return most_disputed(is_open, level, count, self._context.rng)

    def _within_region(self, is_open: Flags, level: Singles, freedom: float) -> Flags:
        """The arcs inside a region, and the closed arcs anywhere that the fractional design uses."""
        region = self._region(is_open | (level > Settings.in_use), freedom)
        return (region[self._tail] & region[self._head]) | (~is_open & (level > Settings.in_use))

    def _touching_region(self, is_open: Flags, level: Singles, freedom: float) -> Flags:
        region = self._region(is_open | (level > Settings.in_use), freedom)
        return region[self._tail] | region[self._head]

    def _region(self, arcs: Flags, share: float) -> Flags:
        """A random set of about this share of the nodes, connected by these arcs."""
        rng = self._context.rng
        region = np.zeros(self._context.problem.node_count, dtype=np.bool_)
        region[rng.integers(len(region))] = True
        for _ in range(max(1, round(share * len(region)))):
            border = np.flatnonzero(arcs & (region[self._tail] != region[self._head]))
            if not len(border):
                break
            arc = rng.choice(border)
            region[self._tail[arc]] = region[self._head[arc]] = True
        return region
