"""Designs from dives, and from small trees around the incumbent."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats, flags_at
from netwright.core.staged import Staged
from netwright.engine.staged.boxes import Bound, Bounder, Box, Effort, fractions
from netwright.engine.staged.nodes import BoxRelaxation, root_node
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import StagedContext
from netwright.search.tree import Tree
from netwright.search.work import SECOND


class Settings:
    fixed_at_once = 0.12  # of the fractional choices, in a dive
    sure = 0.85  # and all above this fraction
    alike = 0.15  # fractions in two periods
    rounded_from = 0.3  # once all are this near a whole number, the nearest design is tried
    rounding_loss = 3e-3  # and if it costs no more than this share over the bound, the dive ends
    jump = 0.2  # a step that raises the bound by more than this share of the gap is tried another way
    jump_on_sites = 0.04
    closed_at_once = 0.25  # of the fractional sites, in a first dive
    failures = 8  # after which a dive gives up
    nodes = 20  # of a small tree
    most_fitted_columns = 150_000
    fitting_work = 8 * SECOND
    fitting_gap = 0.03  # of the present gap
    resizing = 0.5  # the share of those in which every open part may change its size
    first_sites = 6.0  # that it may change
    first_arcs = 24.0


def without_minimums(problem: Staged, box: Box) -> Box:
    """Rounding up is safe only where more is never worse. So this closes what it can of those that ask for flow."""
    ties = problem.ties
    blocks = problem.blocks
    is_asking = np.zeros(len(blocks.is_whole), bool)
    is_asking[blocks.column[(blocks.value.min(axis=0) < 0) & np.isinf(blocks.row_upper[0][blocks.row])]] = True
    asking = np.unique(problem.offset)[:, None] + ties.decision[ties.is_copy & is_asking[ties.column]]
    return box.fixing(np.isin(np.arange(len(box.lower)), asking), box.lower) if asking.size else box


def dive(context: StagedContext, bounder: Bounder, box: Box, bound: Bound, noise: float = 0.0) -> None:
    """Round up those with the largest fractions, a few at a time. If that costs much, try one alone, and then down."""
    is_whole = context.problem.design.is_whole
    jump = Settings.jump
    if not context.problem.is_on_arcs:
        box, bound = _choose_sites(context, bounder, box, bound, noise)
        jump = Settings.jump_on_sites
    share = Settings.fixed_at_once
    near = Settings.rounded_from
    failures = 0
    while bound.point is not None and failures < Settings.failures:
        point = bound.point
        warm = bound.warm
        box = bound.narrowed(box, context.cutoff, is_whole)
        is_free = is_whole & (box.lower < box.upper)
        distance = abs(point - point.round()) * is_free
        if distance.max(initial=0.0) < near:
            near = max(near / 3, bounder.nearly_whole)
            rounded = bounder.bound(context, box.fixing(is_whole, point.round()), warm, Effort.DIVE)
            if rounded.value < bound.value * (1 + Settings.rounding_loss) or not distance.any():
                return
        fraction = fractions(point, is_whole, bounder.nearly_whole) * is_free
        if not fraction.any():
            # The nearest design is short of room, so what looked like noise is needed.
            fraction = np.maximum(point - point.round(), 0.0) * is_free
            failures += 1
        if not fraction.any():
            return
        rank = _ranks(context, fraction, noise)
        count = max(int(share * len(np.unique(rank[np.isfinite(rank)]))), 1)
        is_sure = (fraction > Settings.sure) & (failures == 0)
        is_several = (rank < count) | is_sure
        settled = np.floor(point + bounder.nearly_whole) * (is_free & (fraction == 0))
        steps = [_rounded(box, point, rank == 0, is_up) for is_up in (True, False)]
        if (is_several != (rank == 0)).any():
            steps.insert(0, _rounded(Box(np.clip(settled, *box), box.upper), point, is_several, is_up=True))
        acceptable = bound.value + jump * (context.objective - bound.value)
        bound = Bound(np.inf)
        for step in steps:
            trial = bounder.bound(context, step, warm, Effort.DIVE)
            if trial.point is None:
                share /= 2
                failures += 1
            elif trial.value < bound.value:
                box, bound = step, trial
            if bound.point is not None and bound.value <= acceptable:
                break


def _choose_sites(context: StagedContext, bounder: Bounder, box: Box, bound: Bound, noise: float) -> tuple[Box, Bound]:
    """Settle which sites ever open, before when and in what size. Otherwise a share of a large one becomes a small one.

    A first dive only closes the least open. A later one tries the most open both ways.
    """
    problem = context.problem
    chains = problem.chains
    switches = chains.switch[(chains.switch >= 0) & (problem.part[chains.switch] < problem.node_count)]
    switches = switches + chains.width * np.arange(len(chains.opening))[:, None]
    while bound.point is not None:
        level = bound.point[switches].max(axis=0)
        is_free = ~box.lower[switches].any(axis=0) & box.upper[switches].any(axis=0)
        is_unused = is_free & (level <= bounder.nearly_whole)
        unsure = np.flatnonzero(is_free & ~is_unused & (level < (Settings.sure if context.incumbent else 0.5)))
        if not len(unsure):
            break
        unsure = unsure[np.argsort(level[unsure] * (1 + noise * context.rng.random(len(unsure))))]
        chosen = unsure[-1:] if context.incumbent else unsure[: 1 + int(Settings.closed_at_once * len(unsure))]
        rest = box.fixing(flags_at(len(box.lower), switches[:, is_unused]), box.lower)
        steps = [rest.fixing(flags_at(len(box.lower), switches[:, chosen]), box.lower)]
        if context.incumbent:
            own = switches[:, chosen[0]]
            steps.append(rest.fixing(flags_at(len(box.lower), own[bound.point[own].argmax()]), box.upper))
        trials = [(step, bounder.bound(context, step, bound.warm, Effort.DIVE)) for step in steps]
        trials = [trial for trial in trials if trial[1].point is not None]
        if not trials:
            break
        box, bound = min(trials, key=lambda trial: trial[1].value)
    return box, bound


def _ranks(context: StagedContext, fraction: Floats, noise: float) -> Floats:
    """The place of each decision's choice, from the largest fraction down.

    A choice is rounded at once in all the periods in which its fraction is near that. In the others it gets inf.
    """
    chains = context.problem.chains
    by_period = fraction[: len(chains.opening) * chains.width].reshape(len(chains.opening), -1)
    largest = by_period.max(axis=0)
    rank = np.argsort(np.argsort(-largest * (1 + noise * context.rng.random(len(largest))), kind="stable"))
    ranks = np.where((by_period > 0) & (by_period >= largest - Settings.alike), rank, np.inf)
    return np.append(ranks, np.full(len(fraction) - ranks.size, np.inf))


def _rounded(box: Box, point: Floats, chosen: Flags, is_up: bool) -> Box:
    lower, upper = box.lower.copy(), box.upper.copy()
    if is_up:
        lower[chosen] = np.floor(point[chosen]) + 1
    else:
        upper[chosen] = np.floor(point[chosen])
    return Box(lower, upper)


class Fitting:
    """Keeps some sites, and leaves the arcs and the blocks' whole numbers to the compact model.

    Prices say little about minimums, trucks and single sources, whereas with the sites fixed that model is easy.
    The first sites are the relaxation's, since a first design is found in haste. Later ones are each incumbent's.
    """

    def __init__(self, context: StagedContext, bounder: Bounder) -> None:
        self._bounder = bounder
        problem = context.problem
        self.work = 0.0
        self._context = context
        self._is_site = problem.design.is_whole & (problem.part < problem.node_count)
        is_wanted = problem.blocks.is_whole.any() or (problem.design.is_whole & ~self._is_site).any()
        is_small = problem.block_count * len(problem.blocks.is_whole) <= Settings.most_fitted_columns
        self._applies = bool(is_wanted and is_small and self._is_site.any())
        self._tried: set[bytes] = set()

    def has_work(self) -> bool:
        incumbent = self._context.incumbent
        return (
            self._applies and incumbent is not None and incumbent.decisions[self._is_site].tobytes() not in self._tried
        )

    def fit(self, root: Bound) -> None:
        context = self._context
        problem = self._context.problem
        assert context.incumbent is not None
        sites = None if self._tried else self._dive_on_sites(root)
        sites = context.incumbent.decisions if sites is None else sites
        self._tried.add(sites[self._is_site].tobytes())
        box = Box(problem.least, problem.design.upper[0]).fixing(self._is_site, sites)
        own = context.child(
            restricted=replace(problem, least=box.lower, design=problem.design._replace(upper=box.upper[None]))
        )
        own.gap = max(
            context.gap / 2, Settings.fitting_gap * (context.objective - context.lower_bound) / context.objective
        )
        end = self.work + Settings.fitting_work

        def goes_on(work: float) -> bool:
            self.work += work / 4  # most of the model is closed
            return self.work < end

        self.work += 0.3 * SECOND
        compact.run(own, MipParameters(strong=False), goes_on)

    def _dive_on_sites(self, bound: Bound) -> Floats | None:
        """Each is rounded the cheaper way, while the arcs stay fractional."""
        context = self._context
        box = Box(context.problem.least, context.problem.design.upper[0])
        while bound.point is not None:
            fraction = fractions(bound.point, self._is_site & (box.lower < box.upper), self._bounder.nearly_whole)
            if not fraction.any():
                return bound.point.round() + 0.0
            is_first = _ranks(context, fraction, noise=0.0) == 0
            steps = [_rounded(box, bound.point, is_first, is_up) for is_up in (True, False)]
            bounds = [self._bounder.bound(context, step, bound.warm, Effort.NODE) for step in steps]
            cheaper = int(bounds[1].value < bounds[0].value)
            box, bound = steps[cheaper], bounds[cheaper]
        return None


class Neighbourhoods:
    """Frees a few parts in all periods, chiefly those on which a relaxation differs from the incumbent."""

    def __init__(self, context: StagedContext, bounder: Bounder, branching: ReliabilityBranching) -> None:
        self._context = context
        self._bounder = bounder
        self._branching = branching
        self._parts, self._part = np.unique(context.problem.part, return_inverse=True)
        self._size = Settings.first_arcs if context.problem.is_on_arcs else Settings.first_sites
        chains = context.problem.chains
        self._is_sizing = ~np.isin(np.arange(len(self._part)) % max(chains.width, 1), chains.switch)

    def search(self, guide: Bound) -> None:
        context = self._context
        problem = self._context.problem
        assert context.incumbent is not None and guide.point is not None
        incumbent = context.incumbent.decisions
        is_whole = problem.design.is_whole
        difference = np.zeros(len(self._parts))
        np.maximum.at(difference, self._part, abs(guide.point - incumbent).clip(max=1.0) * is_whole)
        is_open = np.bincount(self._part, incumbent * is_whole) > 0
        is_free = np.zeros(len(self._parts), bool)
        for side in (is_open, ~is_open):
            count = min(int(self._size / 2 + context.rng.random()), int(side.sum()))
            if count:
                chance = (difference + 0.2 * difference[side].mean() + 1e-3) * side
                is_free[context.rng.choice(len(chance), count, replace=False, p=chance / chance.sum())] = True
        is_fixed = ~is_free[self._part] & is_whole
        if context.rng.random() < Settings.resizing:
            is_fixed &= ~(self._is_sizing & is_open[self._part])
        box = Box(problem.least, problem.design.upper[0]).fixing(is_fixed, incumbent)
        own = context.child(restricted=problem)
        tree = Tree(own, root_node(box, guide), self._branching.without_probes(), plunge=0.8)
        tree.work(BoxRelaxation(own, self._bounder), Settings.nodes)
        self._size = float(
            np.clip(self._size * (1.15 if tree.is_exhausted or own.is_closed else 0.9), 2, 2 * len(is_free))
        )
