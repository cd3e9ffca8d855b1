"""Improve the best design: free a few of its switches, keep the rest, and search that small tree."""

from collections.abc import Callable

import numpy as np

from netwright.core.arrays import FREE, Fixings, Flags, Ints
from netwright.methods.sites.designs import Designer
from netwright.methods.sites.dual import Dual, Estimate
from netwright.methods.sites.nodes import State
from netwright.methods.sites.settings import Settings
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Relaxation
from netwright.search.tree import Tree


class Guide:
    """What the root says of the switches: how far each is open, and what opening it costs."""

    def __init__(self, dual: Dual, fixings: Fixings, estimate: Estimate) -> None:
        self.fixings, self.opened = fixings.copy(), estimate.ascent.opened.copy()
        self.multipliers = estimate.multipliers
        bounds = dual.switch_bounds(fixings, estimate)
        self.bounds, self.rise = bounds, bounds[1] - bounds[0]


class Neighbourhoods:
    """For one thread."""

    def __init__(
        self,
        context: Context,
        designer: Designer,
        guide: Guide,
        branching: ReliabilityBranching,
        nodes: Callable[[Context], Relaxation],
    ) -> None:
        """`nodes` makes the relaxation for a small tree."""
        self._nodes = nodes
        self._context, self._designer, self._guide, self._branching = context, designer, guide, branching
        self._size = float(Settings.first_free)

    def search(self) -> None:
        context = self._context
        record = self._designer.record
        with record.lock:
            is_open, multipliers = record.is_open, record.multipliers
        if is_open is None or multipliers is None:
            return
        candidates = np.flatnonzero((self._guide.fixings == FREE) & (self._guide.bounds.max(axis=0) < context.cutoff))
        if not len(candidates):
            return
        fixings = is_open.astype(np.int8)
        fixings[self._doubtful(is_open, candidates)] = FREE
        inner = context.child(restricted=context.problem)
        inner.gap = max(context.gap, Settings.neighbourhood_gap)
        root = Node(fixings, state=State(multipliers, self._designer.dual.formulation.counts))
        tree = Tree(inner, root, self._branching.without_probes(), plunge=0.6)
        tree.work(self._nodes(inner), Settings.neighbourhood_nodes)
        grown = self._size * (Settings.growth if tree.is_exhausted or inner.is_closed else 1 / Settings.growth)
        self._size = min(max(grown, Settings.fewest_free), len(fixings))

    def _doubtful(self, is_open: Flags, candidates: Ints) -> Ints:
        """Those on which the root most disagrees with the design, give or take some noise. Two in five are open."""
        guide, rng = self._guide, self._context.rng
        rise = abs(guide.rise[candidates])
        doubt = abs(guide.opened - is_open)[candidates] + Settings.least_doubt / (1 + rise / (rise.mean() or 1.0))
        ranked = candidates[np.argsort(-doubt / rng.exponential(size=len(candidates)), kind="stable")]
        size = int(self._size)
        opened = ranked[is_open[ranked]][: max(2 * size // 5, 1)]
        return np.append(opened, ranked[~is_open[ranked]][: size - len(opened)])
