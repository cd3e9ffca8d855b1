"""From a choice of sites, or a fractional one, to a design."""

import threading
from dataclasses import dataclass, field

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.heuristics.completion import offer_start
from netwright.methods.sites.assignment import assign
from netwright.methods.sites.covers import round_switches
from netwright.methods.sites.dual import Dual, Estimate
from netwright.methods.sites.form import design_of
from netwright.methods.sites.routing import Router
from netwright.methods.sites.settings import Settings
from netwright.methods.sites.tiers import Flow
from netwright.search.context import Context


@dataclass
class Record:
    """What the threads know of the choices of sites: a bound on each that has been routed, and the best."""

    bounds: dict[bytes, float] = field(default_factory=dict)
    cost: float = np.inf
    is_open: Flags | None = None
    multipliers: Floats | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


class Designer:
    """For one thread. Its work is counted in that of its dual."""

    def __init__(self, dual: Dual, record: Record) -> None:
        self.dual, self.record, self._tiers = dual, record, dual.formulation.tiers
        self.every_leg = dual.formulation.usable

    def start(self, context: Context) -> None:
        """For want of any design."""
        offer_start(context)

    def round(self, context: Context, fixings: Fixings, estimate: Estimate) -> None:
        """Try the choice of sites that is nearest to the estimate's."""
        chosen, opened = fixings.copy(), estimate.ascent.opened
        if round_switches(
            self.dual.formulation.rules.rows, np.argsort(-abs(opened - 0.5), kind="stable"), opened, chosen
        ):
            self.try_sites(context, chosen, estimate.multipliers)

    def dive(self, context: Context, fixings: Fixings, estimate: Estimate) -> None:
        """Open the likeliest of the doubtful switches, a few at a time, and bound the rest afresh after each."""
        while (fixings == FREE).any() and not context.should_stop():
            opened, is_free = estimate.ascent.opened, fixings == FREE
            doubtful = np.flatnonzero(is_free & (abs(opened - 0.5) < 0.5 - Settings.whole))
            if not len(doubtful):
                break
            likeliest = doubtful[np.argsort(-opened[doubtful], kind="stable")]
            likeliest = likeliest[: 1 + int(Settings.dive_share * opened[doubtful].sum())]
            bold, wary = fixings.copy(), fixings.copy()
            bold[likeliest] = bold[is_free & (opened >= 1 - Settings.whole)] = OPEN
            wary[likeliest[0]] = CLOSED
            for trial in (bold, wary):
                found = self.dual.estimate(context, trial, self.every_leg, estimate.multipliers, Settings.dive)
                if found is not None and found.bound < context.target:
                    fixings, estimate = trial, found
                    break
            else:
                break
        self.round(context, fixings, estimate)

    def try_sites(self, context: Context, fixings: Fixings, start: Floats) -> None:
        """Route a choice of sites, with no switch free, unless that was done before or a bound rules it out."""
        if fixings.tobytes() in self.record.bounds:
            return
        self.record.bounds[fixings.tobytes()] = 0.0
        estimate = self.dual.estimate(context, fixings, self.every_leg, start, Settings.pricing)
        if estimate is None or estimate.bound >= context.target:
            return
        self.dual.fill(fixings, estimate)
        if self._tiers.single_path:
            self.assign(context, fixings, estimate, self.every_leg, Settings.sweeps)
        else:
            self.route(context, fixings, estimate)

    def route(self, context: Context, fixings: Fixings, estimate: Estimate) -> float:
        """Offer the best split flow through these sites, and return a bound on its cost. The dual must be filled.

        The bound is the Lagrangian's at the LP's prices, so the LP's tolerances cannot falsify it.
        """
        if known := self.record.bounds.get(fixings.tobytes()):
            return known
        shared, router = self.dual.formulation, Router(self._tiers, fixings == OPEN)
        bound, load_price = estimate.bound, self.dual.load_prices(estimate)
        for multiple in Settings.excess_prices:
            routing = router.route(context, load_price, multiple * shared.dearest_path)
            if routing is None:
                break
            multipliers = self.dual.multipliers_at(routing.prices)
            if routing.flow is not None:
                self._offer(context, routing.flow, fixings == OPEN, multipliers)
            bound = max(bound, self.dual.bound_at(fixings, estimate, multipliers))
            if routing.flow is not None or bound >= context.target:
                self.record.bounds[fixings.tobytes()] = bound
                break
        self.dual.work += router.work
        context.count("routings")
        return bound

    def assign(self, context: Context, fixings: Fixings, estimate: Estimate, allowed: Flags, sweeps: int) -> None:
        """Offer a design with one path a commodity. The dual must be filled."""
        liked, is_open = _liked_legs(estimate), fixings == OPEN
        flow, work = assign(context, self._tiers, is_open, allowed, self.dual.load_prices(estimate), liked, sweeps)
        self.dual.work += work
        context.count("assignments")
        if flow is not None:
            self._offer(context, flow, is_open, estimate.multipliers)

    def offer_settled(self, context: Context, fixings: Fixings, allowed: Flags, multipliers: Floats) -> None:
        """Offer the one design that is left when no switch is free and each commodity has one leg."""
        tiers = self._tiers
        legs = tiers.open_paths(fixings == OPEN)[0]
        legs = legs[allowed[legs]]
        flow = Flow(legs, tiers.legs.feed[legs], tiers.demand[tiers.legs.commodity[legs]])
        self._offer(context, flow, fixings == OPEN, multipliers)

    def _offer(self, context: Context, flow: Flow, is_open: Flags, multipliers: Floats) -> None:
        tiers, record = self._tiers, self.record
        is_used = tiers.switches.status == OPEN
        is_used[tiers.trunk_switches[flow.trunk]] = True
        carriage = float(flow.amount @ (tiers.legs.cost[flow.leg] + tiers.trunks.cost[flow.trunk]))
        if carriage + tiers.switches.fixed_cost[is_used].sum() < context.objective * (1 + 1e-12):
            context.offer(design_of(context.problem, tiers, flow, is_open))
        with record.lock:
            if (cost := carriage + tiers.switches.fixed_cost[is_open].sum()) < record.cost:
                record.cost, record.is_open, record.multipliers = cost, is_open, multipliers


def _liked_legs(estimate: Estimate) -> Ints:
    """The legs that the ascent has given most of their commodity."""
    served = estimate.ascent.served
    used = np.flatnonzero(served > 0.5)
    return estimate.remainder.choices.leg[used].astype(np.int64)
