"""A node of the tree: bound it, fix what the bound rules out, look for a design, and say how to branch.

The tree branches on how many sites a tier opens, then on switches. With every switch fixed a split flow is an LP, and
under single_path routing the tree goes on to branch on legs.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.core.paths import sum_by
from netwright.methods.sites.designs import Designer
from netwright.methods.sites.dual import Estimate
from netwright.methods.sites.settings import Settings
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome


class State(NamedTuple):
    """What a node hands to its children."""

    multipliers: Floats
    counts: Ints  # the fewest free sites that may open in each tier, and below that the most
    allowed: np.ndarray | None = None  # a bit for each leg, once some are ruled out

    @property
    def nbytes(self) -> int:
        return self.multipliers.nbytes + (0 if self.allowed is None else self.allowed.nbytes)


class Without(NamedTuple):
    """A branch that forbids these legs."""

    legs: Ints


class Counted(NamedTuple):
    """A branch with these as its `State.counts`."""

    counts: Ints


class SiteNodes:
    def __init__(self, context: Context, designer: Designer, branches_on_legs: bool = True) -> None:
        self._branches_on_legs = branches_on_legs
        self._context, self._designer, self._dual = context, designer, designer.dual
        self.tiers, self.covers = self._dual.formulation.tiers, self._dual.formulation.rules.covers
        self._member_tier = np.repeat(np.arange(len(self.covers.need)), np.diff(self.covers.start))
        self._design_credit = 0.0

    def solve(self, node: Node) -> Outcome:
        context, dual, fixings, began = self._context, self._dual, node.fixings, self._dual.work
        multipliers, counts, allowed = self.inherited(node)
        bound = node.bound
        while True:
            estimate = dual.estimate(context, fixings, allowed, multipliers, Settings.node, counts)
            if estimate is None:
                return Outcome(np.inf)
            bound, multipliers = max(bound, estimate.bound), estimate.multipliers
            if bound >= context.target or context.should_stop():
                return Outcome(bound)
            free = np.count_nonzero(fixings == FREE)
            if (fixed := self._fix(fixings, allowed, estimate)) is None:
                return Outcome(np.inf)
            if fixed < Settings.refix and (not free or (fixings == FREE).any()):
                break
        self._design_credit += Settings.design_share * (dual.work - began)
        state = State(multipliers, counts, np.packbits(allowed) if self.tiers.single_path else None)
        outcome = Outcome(bound, state=state, state_bytes=state.nbytes)
        if free:
            if self._design_credit > 0:
                began = dual.work
                self._designer.round(context, fixings, estimate)
                self._design_credit -= dual.work - began
            outcome.values = np.where(fixings == FREE, estimate.ascent.opened.clip(0, 1), fixings)
            outcome.children = self._on_count(node, outcome.values, counts)
        elif not self.tiers.single_path:
            return Outcome(max(bound, self._designer.route(context, fixings, estimate)))
        elif not len(estimate.remainder.choices.leg):
            self._designer.offer_settled(context, fixings, allowed, multipliers)
            return Outcome(context.objective)
        else:
            if self._design_credit > 0 or not self._branches_on_legs or not _is_fractional(estimate):
                began = dual.work
                self._designer.assign(context, fixings, estimate, allowed, Settings.sweeps)
                self._design_credit -= dual.work - began
            outcome.children = self._on_legs(node, estimate) if self._branches_on_legs else None
        return outcome

    def probe(self, child: Node) -> Outcome:
        multipliers, counts, allowed = self.inherited(child)
        estimate = self._dual.estimate(self._context, child.fixings, allowed, multipliers, Settings.probe, counts)
        return Outcome(np.inf if estimate is None else estimate.bound)

    def inherited(self, node: Node) -> tuple[Floats, Ints, Flags]:
        """Earlier decisions are in the state already."""
        multipliers, counts, packed = node.state
        allowed = self._designer.every_leg
        if self.tiers.single_path:
            allowed = allowed.copy() if packed is None else np.unpackbits(packed, count=len(allowed)).view(np.bool_)
        decision = node.decisions[-1] if node.decisions else None
        if isinstance(decision, Without):
            allowed[decision.legs] = False
        return multipliers, decision.counts if isinstance(decision, Counted) else counts, allowed

    def _fix(self, fixings: Fixings, allowed: Flags, estimate: Estimate) -> float | None:
        """Returns the share of the choices that it fixed, or None if it left no design."""
        cutoff, is_free = min(self._context.cutoff, self._dual.formulation.ceiling), fixings == FREE
        bounds = self._dual.switch_bounds(fixings, estimate)
        too_dear = bounds > cutoff
        if too_dear.all(axis=0).any():
            return None
        fixings[is_free & too_dear[OPEN]], fixings[is_free & too_dear[CLOSED]] = CLOSED, OPEN
        share = int((is_free & too_dear.any(axis=0)).sum()) / max(int(is_free.sum()), 1)
        if self.tiers.single_path and len(legs := estimate.remainder.choices.leg):
            ruled_out = legs[self._dual.leg_bounds(estimate, bounds) > cutoff]
            allowed[ruled_out] = False
            share = max(share, 0.5 * len(ruled_out) / len(legs))
        return share

    def _on_count(self, node: Node, values: Floats, counts: Ints) -> list[Node] | None:
        number = sum_by(self._member_tier, values[self.covers.member], counts.shape[1])
        below = np.floor(number)
        doubt = np.where((counts[0] <= below) & (below < counts[1]), 0.5 - abs(number - below - 0.5), 0.0)
        if doubt.max(initial=0.0) < Settings.doubtful_count:
            return None
        tier, fewer, more = int(doubt.argmax()), counts.copy(), counts.copy()
        fewer[1, tier], more[0, tier] = below[tier], below[tier] + 1
        children = [node.child(decision=Counted(each)) for each in (fewer, more)]
        return children if number[tier] - below[tier] < 0.5 else children[::-1]

    def _on_legs(self, node: Node, estimate: Estimate) -> list[Node]:
        """A large commodity that is in doubt takes its likeliest leg, or does not."""
        choices, served = estimate.remainder.choices, estimate.ascent.served
        doubt = np.minimum(served, 1 - served).clip(0) + 1e-3 * served + 1e-9
        choice = int((doubt * self.tiers.demand[choices.commodity]).argmax())
        rivals = np.flatnonzero(choices.commodity == choices.commodity[choice])
        choice = rivals[served[rivals].argmax()]
        sides = choices.leg[rivals[rivals != choice]], choices.leg[choice : choice + 1].copy()
        return [node.child(decision=Without(legs.astype(np.int64))) for legs in sides]


def _is_fractional(estimate: Estimate) -> bool:
    return bool((abs(estimate.ascent.served - 0.5) < 0.3).any())
