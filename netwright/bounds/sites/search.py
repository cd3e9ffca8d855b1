"""Bound the root and find first designs, then share every thread between the tree and the neighbourhoods."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from netwright.bounds.sites.designs import Designer, Record
from netwright.bounds.sites.dual import Dual, Estimate, Formulation
from netwright.bounds.sites.neighbourhoods import Guide, Neighbourhoods
from netwright.bounds.sites.nodes import SiteNodes, State
from netwright.bounds.sites.settings import Settings
from netwright.core.arrays import FREE, Fixings
from netwright.core.tiers import Tiers
from netwright.heuristics.completion import offer_start
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.portfolio import Activity, Portfolio
from netwright.search.relaxation import Node
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree
from netwright.transform.tiers import switches_of


def search_sites(context: Context, tiers: Tiers, most_work: float = math.inf) -> None:
    """Search until the gap closes, the context stops, or each thread has done `most_work`.

    If it ends otherwise, rounding has kept it from a proof.
    """
    context.statistics |= {"switches": len(tiers.switches.element), "legs": len(tiers.legs.cost)}
    formulation, record = Formulation(context.problem, tiers), Record()
    context.check(formulation)
    designer, fixings = Designer(Dual(formulation), record), tiers.switches.status.copy()
    estimate = _bound_root(context, designer, fixings)
    if estimate is None or context.should_stop():
        return
    guide = Guide(designer.dual, fixings, estimate)
    branching = ReliabilityBranching(
        context,
        tiers.switches.fixed_cost,
        reliability=Settings.reliability,
        probes=Settings.probes,
        least_distance=Settings.whole,
    )
    tree = Tree(
        context, Node(fixings, estimate.bound, state=State(estimate.multipliers, formulation.counts)), branching
    )
    delay = Settings.neighbourhood_delay * designer.dual.work

    def work(own: Context, designer: Designer) -> None:
        nodes, neighbourhoods = SiteNodes(own, designer), Neighbourhoods(own, designer, guide, branching)

        def counted(turn: Callable[[], None]) -> float:
            began = designer.dual.work
            turn()
            return designer.dual.work - began + Settings.turn_work

        grow, improve = partial(tree.work, nodes, Settings.nodes_a_turn), neighbourhoods.search
        activities = [
            Activity("tree", partial(counted, grow), Settings.tree_share, raises_bound=True),
            Activity("neighbourhood", partial(counted, improve), Settings.neighbourhood_share, delay),
        ]
        portfolio = Portfolio(own, activities)
        while not tree.is_exhausted and not own.should_stop() and designer.dual.work < most_work:
            portfolio.take_turn()

    designers = [designer, *(Designer(Dual(formulation), record) for _ in range(context.threads - 1))]
    run_in_threads(context, [partial(work, context.child(), each) for each in designers])


def _bound_root(context: Context, designer: Designer, fixings: Fixings) -> Estimate | None:
    dual, formulation = designer.dual, designer.dual.formulation
    estimate = dual.estimate(context, fixings, designer.every_leg, formulation.start, Settings.first)
    context.raise_bound(np.inf if estimate is None else estimate.bound)
    if estimate is None:
        return None
    if context.incumbent is not None:
        chosen = switches_of(context.problem, formulation.tiers, context.incumbent)
        designer.try_sites(context, np.where(fixings == FREE, chosen, fixings).astype(np.int8), estimate.multipliers)
    designer.round(context, fixings, estimate)
    if context.incumbent is None:
        offer_start(context)
    for iterations in Settings.root_iterations:
        if context.incumbent is None:
            designer.dive(context, fixings, estimate)
        if context.should_stop():
            return None
        dual.go_on(context, fixings, estimate, Settings.first.pace, iterations)
        context.raise_bound(estimate.bound)
        if context.should_stop():
            return None
        designer.round(context, fixings, estimate)
    context.statistics["root_bound"] = estimate.bound
    designer.dive(context, fixings, estimate)
    return estimate
