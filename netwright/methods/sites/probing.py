"""Fix the switches whose other value the Lagrangian bound rules out, for another method to search what is left."""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings
from netwright.methods.sites.dual import Dual, Formulation
from netwright.methods.sites.settings import Settings
from netwright.search.context import Context


def probed_fixings(context: Context, formulation: Formulation, most_work: float) -> Fixings | None:
    """What every design under the context's cutoff has in common; None if there is no such design.

    The formulation may be that of any relaxation of the context's problem.
    """
    dual, fixings, usable = Dual(formulation), formulation.tiers.switches.status.copy(), formulation.usable
    multipliers, effort = formulation.start, Settings.first._replace(iterations=sum(Settings.root_iterations))
    while True:
        estimate = dual.estimate(context, fixings, usable, multipliers, effort)
        if estimate is None or estimate.bound > context.cutoff:
            return None
        multipliers, effort, is_free = estimate.multipliers, Settings.node, fixings == FREE
        bounds = dual.switch_bounds(fixings, estimate)
        unlikely = np.where(bounds[OPEN] >= bounds[CLOSED], OPEN, CLOSED)
        for switch in np.argsort(-bounds.max(axis=0), kind="stable").tolist():
            if dual.work > most_work or context.should_stop():
                return fixings
            if fixings[switch] != FREE:
                continue
            bound, trial = bounds[unlikely[switch], switch], fixings.copy()
            if bound <= context.cutoff:
                trial[switch] = unlikely[switch]
                found = dual.estimate(context, trial, usable, multipliers, Settings.node)
                bound = np.inf if found is None else found.bound
            if bound > context.cutoff:
                fixings[switch] = 1 - unlikely[switch]
        if np.array_equal(is_free, fixings == FREE):
            return fixings
