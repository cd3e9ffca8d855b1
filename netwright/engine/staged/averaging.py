"""Search with groups of cases replaced by their means, and split the groups that mislead (Song and Luedtke).

Where cases differ only in bounds, such as demands and capacities, the mean of their routings is a routing of the mean
case. So the averaged problem is a relaxation, and its bound holds. Each of its designs is routed in every real case.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.paths import sum_by
from netwright.core.staged import Staged, StagedDesign
from netwright.engine.staged.designs import Designer
from netwright.engine.staged.routing import Cuts
from netwright.numerics.jit.simd import padded
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE
from netwright.search.context import StagedContext


class Settings:
    least_cases = 8
    error_share = 0.5  # groups are split once a design's error is this share of the averaged problem's gap
    growth = 2  # of the number of groups at each split
    least_saving = 3  # how many cases there are for each group, for groups to be worth it


def search_averaged(context: StagedContext, search: Callable[[StagedContext], None]) -> None:
    problem = context.problem
    blocks = problem.blocks
    is_alike = len(blocks.cost) == len(blocks.value) == 1 and not blocks.is_whole.any()
    # A case that costs nothing stays by itself.
    keys = np.where(problem.weight > 0, -1 - problem.offset, np.arange(problem.block_count))
    group = np.unique(keys, return_inverse=True)[1]
    if is_alike and problem.block_count - group.max() >= Settings.least_cases:
        designer = Designer(problem)
        while Settings.least_saving * group.max() < problem.block_count and not context.should_stop():
            attempt = _Attempt(context, designer, group)
            search(attempt.context)
            finer = attempt.finer()
            if finer is None:
                break
            group = finer
    if not context.should_stop():
        search(context)


class _Attempt:
    """A search on one grouping. It is stopped once a finer one is known to be needed."""

    def __init__(self, context: StagedContext, designer: Designer, group: Ints) -> None:
        self._parent = context
        self._designer = designer
        self._group = group
        self._routing = threading.Lock()
        # Of its last design in the real cases: their cuts, and how much more it cost there.
        self._cuts: Cuts | None = None
        self._error = -math.inf
        problem = averaged(context.problem, group)
        self.context = context.relaxed(problem, threads=context.threads, translate=self._route_all)
        self.context.on_tick = self._tick
        if context.incumbent is not None:
            values = _means(context.problem, group, context.incumbent.values)
            self.context.offer(StagedDesign(context.incumbent.decisions, values))

    def finer(self) -> Ints | None:
        """Cases are alike if their prices are. One that does not fit is farther from its group than any other."""
        if self._cuts is None:
            return None
        is_unfit = self._cuts.outcome == INFEASIBLE
        slope = np.where(is_unfit[:, None], 0.0, self._cuts.slope)
        shortfall = np.where(is_unfit, self._cuts.value, 0.0)
        far = 1e3 * (abs(slope).max(initial=0.0) + 1)
        place = np.column_stack([slope, far * shortfall / max(shortfall.max(), 1e-300)])
        count = padded(Settings.growth * (self._group.max() + 1))
        finer = _split(self._group, place, self._parent.problem.weight, count)
        return finer if finer.max() > self._group.max() else None

    def _tick(self) -> None:
        with self._routing:
            pass  # while a design is routed in every case, that has all the threads
        self._parent.on_tick()
        if self._error > Settings.error_share * (self.context.objective - self.context.lower_bound):
            self.context.abort()

    def _route_all(self, design: StagedDesign) -> None:
        with self._routing:
            cuts = self._designer.offer(self._parent, design.decisions, patience=len(self._group))
            if not self._parent.should_stop():
                self._cuts = cuts
                self._error = self._designer.cost(design.decisions, cuts) - design.cost(self.context.problem)


def averaged(problem: Staged, group: Ints) -> Staged:
    blocks = problem.blocks
    first = np.unique(group, return_index=True)[1]
    means = blocks._replace(
        upper=_means(problem, group, blocks.upper),
        row_lower=_means(problem, group, blocks.row_lower),
        row_upper=_means(problem, group, blocks.row_upper),
    )
    return replace(
        problem, blocks=means, weight=sum_by(group, problem.weight, len(first)), offset=problem.offset[first]
    )


def _means(problem: Staged, group: Ints, array: Floats) -> Floats:
    if len(array) == 1:
        return array
    weight = np.where(problem.weight > 0, problem.weight, 1.0)
    total = np.zeros((group.max() + 1, array.shape[1]))
    np.add.at(total, group, array * (weight / np.bincount(group, weight)[group])[:, None])
    return total


def _split(group: Ints, place: Floats, weight: Floats, count: int) -> Ints:
    """Halve the group that is the most spread out, until there are so many."""

    def distances(members: Ints) -> Floats:
        return abs(place[members] - place[members].mean(axis=0)).sum(axis=1)

    groups = [np.flatnonzero(group == each) for each in range(group.max() + 1)]
    spread = [weight[members] @ distances(members) for members in groups]
    while len(groups) < count and max(spread) > 1e-9 * abs(place).max(initial=0.0):
        widest = int(np.argmax(spread))
        members = groups.pop(widest)
        del spread[widest]
        distance = distances(members)
        is_far = abs(place[members] - place[members[distance.argmax()]]).sum(axis=1) < distance
        groups += [members[is_far], members[~is_far]]
        spread += [weight[half] @ distances(half) for half in groups[-2:]]
    finer = np.empty_like(group)
    for number, members in enumerate(groups):
        finer[members] = number
    return finer
