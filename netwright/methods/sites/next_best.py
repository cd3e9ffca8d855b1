"""The cheapest few choices of sites, from one tree.

The tree fixes every switch before it routes, so each choice is a leaf of its own. Its incumbent is the last of the
cheapest few, so it cuts off only what cannot be among them.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import FREE, Fixings, Flags, Floats
from netwright.core.design import Design
from netwright.methods.sites.designs import Designer, Record
from netwright.methods.sites.dual import Dual, Estimate, Formulation
from netwright.methods.sites.form import design_of
from netwright.methods.sites.nodes import SiteNodes
from netwright.methods.sites.search import plant_tree
from netwright.methods.sites.tiers import Flow, Tiers
from netwright.search.context import Context


def cheapest_choices(context: Context, tiers: Tiers, count: int) -> tuple[list[Design], float]:
    """For split flows, where every free switch is a site. Also gives a bound on every choice that is not listed."""
    collector = _Collector(Dual(Formulation(context.problem, tiers)), count)
    planted = plant_tree(context, collector)
    if planted is None:
        return collector.cheapest, context.lower_bound
    tree = planted[0]
    tree.run([SiteNodes(context, collector)])
    left = tree.best_node()
    return collector.cheapest, min(context.target, collector.least_unrouted, left.bound if left else np.inf)


class _Collector(Designer):
    def __init__(self, dual: Dual, count: int) -> None:
        super().__init__(dual, Record())
        self._count = count
        self._found: dict[bytes, tuple[float, Design]] = {}
        self.cheapest: list[Design] = []
        self.least_unrouted = np.inf

    def start(self, context: Context) -> None:
        """A design from elsewhere would cut off all that cost more."""

    def route(self, context: Context, fixings: Fixings, estimate: Estimate) -> float:
        bound = super().route(context, fixings, estimate)
        if fixings.astype(bool).tobytes() not in self._found:
            self.least_unrouted = min(self.least_unrouted, bound)
        return bound

    def _offer(self, context: Context, flow: Flow, is_open: Flags, multipliers: Floats) -> None:
        """A site that is chosen stays open, even if it is idle."""
        problem, switches = context.problem, self._tiers.switches
        design = design_of(problem, self._tiers, flow, is_open)
        opened = design.openings(problem)
        opened.sites[switches.element[(is_open & (switches.status == FREE))[:-1]]] = True
        design = replace(design, opened=opened)
        self._found[is_open.tobytes()] = design.cost(problem), design
        self.cheapest = [design for _, design in sorted(self._found.values(), key=lambda each: each[0])[: self._count]]
        if len(self.cheapest) == self._count:
            context.offer(self.cheapest[-1])
