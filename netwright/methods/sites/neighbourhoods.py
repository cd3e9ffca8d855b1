"""Improve the best design: free a few of its switches, keep the rest, and search that small tree."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from netwright.core.arrays import FREE, Fixings, Flags, Floats, Ints
from netwright.core.network import runs
from netwright.methods.sites.designs import Designer
from netwright.methods.sites.dual import Dual, Estimate
from netwright.methods.sites.nodes import State
from netwright.methods.sites.settings import Settings
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Relaxation
from netwright.search.tree import Tree


class Guide:
    """What the root says of the switches: how far each is open, what opening it costs, and whom it would serve."""

    def __init__(self, dual: Dual, fixings: Fixings, estimate: Estimate) -> None:
        self.fixings, self.opened = fixings.copy(), estimate.ascent.opened.copy()
        self.multipliers = estimate.multipliers
        bounds = dual.switch_bounds(fixings, estimate)
        self.bounds, self.rise = bounds, bounds[1] - bounds[0]
        solution, choices, tiers = dual.solution, estimate.remainder.choices, dual.formulation.tiers
        served = runs(choices.start[:-1], solution.filled)
        entries = np.repeat(tiers.loads.switch, solution.filled), choices.commodity[solution.served[served]]
        self._serves = csr_array((solution.amount[served], entries), shape=(len(fixings), len(tiers.demand)))

    def overlap(self, weights: Floats) -> Floats:
        """How much each switch competes for the customers of those that are weighed."""
        overlap: Floats = self._serves @ (self._serves.T @ weights)
        return overlap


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
        self._sizes = [float(Settings.first_free)] * 2

    def search(self) -> None:
        context, record, rng = self._context, self._designer.record, self._context.rng
        with record.lock:
            is_open, multipliers = record.is_open, record.multipliers
        if is_open is None or multipliers is None:
            return
        kind = int(rng.integers(2))
        candidates = np.flatnonzero((self._guide.fixings == FREE) & (self._guide.bounds.max(axis=0) < context.cutoff))
        if not len(candidates):
            return
        size = int(self._sizes[kind])
        freed = (self._nearby if kind else self._doubtful)(is_open, candidates, size)
        fixings = is_open.astype(np.int8)
        fixings[freed] = FREE
        inner = context.child(restricted=context.problem)
        inner.gap = max(context.gap, Settings.neighbourhood_gap)
        root = Node(fixings, state=State(multipliers, self._designer.dual.formulation.counts))
        tree = Tree(inner, root, self._branching.without_probes(), plunge=0.6)
        tree.work(self._nodes(inner), Settings.neighbourhood_nodes)
        grown = self._sizes[kind] * (Settings.growth if tree.is_exhausted or inner.is_closed else 1 / Settings.growth)
        self._sizes[kind] = min(max(grown, Settings.fewest_free), len(fixings))

    def _doubtful(self, is_open: Flags, candidates: Ints, size: int) -> Ints:
        """Those on which the root most disagrees with the design, give or take some noise."""
        guide, rng = self._guide, self._context.rng
        rise = abs(guide.rise[candidates])
        doubt = abs(guide.opened - is_open)[candidates] + Settings.least_doubt / (1 + rise / (rise.mean() or 1.0))
        return _balanced(candidates, doubt / rng.exponential(size=len(candidates)), is_open, size)

    def _nearby(self, is_open: Flags, candidates: Ints, size: int) -> Ints:
        """Those that compete with one switch, or with its competitors."""
        guide, rng = self._guide, self._context.rng
        weights = np.zeros(len(is_open))
        doubt = abs(guide.opened - is_open)[candidates] + Settings.least_doubt * is_open[candidates] + 1e-9
        weights[rng.choice(candidates, p=doubt / doubt.sum())] = 1.0
        for _ in range(Settings.spreadings):
            spread = guide.overlap(weights)
            weights += spread / (spread.max() or 1.0)
        score = (weights[candidates] + 1e-6) * (doubt + Settings.least_doubt) * rng.uniform(0.3, 1.0, len(candidates))
        return _balanced(candidates, score, is_open, size)


def _balanced(candidates: Ints, score: Floats, is_open: Flags, size: int) -> Ints:
    """The best by score, of which two in five are open, if there are so many."""
    ranked = candidates[np.argsort(-score, kind="stable")]
    opened = ranked[is_open[ranked]][: max(2 * size // 5, 1)]
    return np.append(opened, ranked[~is_open[ranked]][: size - len(opened)])
