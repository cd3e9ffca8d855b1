"""The thesis's design heuristics: a first topology, perturbation and combination, and the feasibility pump."""

from itertools import combinations

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.primal.designs import Designer


class Settings:
    """Levels are those of the fractional design."""

    favoured = 0.3  # an arc at this level or above is opened
    unwanted = 0.001, 0.01, 0.02, 0.03, 0.04, 0.05  # the first topology closes those below each in turn
    candidate = 0.05  # the least level of an arc that a perturbation may add
    replaced_shares = 0.02, 0.04, 0.06, 0.08, 0.10  # of the open arcs, for each member of the pool
    perturbations = 5  # that are tried for each member
    combinations = 3  # of each pair of members
    pump_rounds = 5  # at most
    pump_doubt = 0.01  # the pump fixes the arcs within this of 0 or 1


class Topologies:
    """Each method takes the fixings that must hold, and a fractional design with its multipliers."""

    def __init__(self, dual: Dual, designer: Designer) -> None:
        self._context = dual.context
        self._dual = dual
        self._designer = designer

    def first(self, fixings: Fixings, guide: WarmStart) -> None:
        """Open the favoured arcs and close the unwanted, solving again, with a rising idea of what is unwanted."""
        dual = self._dual
        fixings = fixings.copy()
        dual.load(guide)
        for unwanted in Settings.unwanted:
            while not self._context.should_stop():
                decided = (fixings == FREE) & ((dual.average >= Settings.favoured) | (dual.average < unwanted))
                if not decided.any():
                    break
                fixings[decided] = dual.average[decided] >= Settings.favoured
                dual.climb(fixings, presets.NODE, self._context.objective)
        self._designer.consider(fixings == OPEN, repair=True)

    def perturb_and_combine(self, fixings: Fixings, guide: WarmStart) -> None:
        """One round: a pool of changed copies of the incumbent, their crossings, and an LP for the best of all."""
        context = self._context
        assert context.incumbent is not None
        best = np.where(fixings == FREE, context.incumbent.open_arcs(context.problem), fixings == OPEN)

        def cheapest(topologies: list[Flags]) -> Flags:
            return min(topologies, key=lambda topology: self._estimate(topology, guide))

        pool = [
            cheapest([self._perturbed(best, share, fixings, guide) for _ in range(Settings.perturbations)])
            for share in Settings.replaced_shares
        ]
        crossings = [
            (first & second) | ((first ^ second) & (context.rng.random(len(best)) <= guide.average))
            for first, second in combinations(pool, 2)
            for _ in range(Settings.combinations)
        ]
        self._dual.load(guide)
        self._designer.consider(cheapest(pool + crossings))

    def pump(self, fixings: Fixings, guide: WarmStart) -> None:
        """Round at random, then solve again with the rounded arcs free of charge, until the rounding repeats."""
        context = self._context
        dual = self._dual
        level = guide.average
        settled = (fixings == FREE) & (np.minimum(level, 1 - level) < Settings.pump_doubt)
        fixings = np.where(settled, level > 0.5, fixings).astype(np.int8)
        rounded = np.where(fixings == FREE, context.rng.random(len(level)) <= level, fixings == OPEN)
        dual.load(guide)
        for _ in range(Settings.pump_rounds):
            dual.climb(fixings, presets.NODE, context.objective, context.problem.arcs.fixed_cost * ~rounded)
            previous = rounded
            rounded = np.where(fixings == FREE, dual.average >= Settings.favoured, rounded)
            if np.array_equal(previous, rounded) or context.should_stop():
                break
        self._designer.consider(rounded, repair=context.incumbent is None)

    def _perturbed(self, best: Flags, share: float, fixings: Fixings, guide: WarmStart) -> Flags:
        """Drop some arcs, the less favoured more likely, and add up to as many that the dual then asks for."""
        context = self._context
        dual = self._dual
        if context.should_stop():
            return best
        droppable = np.flatnonzero(best & (fixings == FREE))
        count = max(1, round(share * best.sum()))
        dropped = droppable[np.argsort(context.rng.random(len(droppable)) / (1.01 - guide.average[droppable]))[:count]]
        trial = np.where(~best & (fixings == FREE) & (guide.average >= Settings.candidate), FREE, best).astype(np.int8)
        trial[dropped] = CLOSED
        dual.load(guide)
        dual.climb(trial, presets.PROBE, 2 * context.objective)
        wanted = np.where(trial == FREE, dual.average, 0.0)
        added = np.argsort(-wanted)[:count]
        trial[added[wanted[added] >= Settings.favoured]] = OPEN
        return trial == OPEN

    def _estimate(self, topology: Flags, guide: WarmStart) -> float:
        if self._context.should_stop():
            return np.inf
        self._dual.load(guide)
        return self._dual.climb(topology.astype(np.int8), presets.PROBE, 2 * self._context.objective)
