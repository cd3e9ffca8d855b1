"""The ways between a problem's designs and its tiered form."""

import numpy as np

from netwright.core.arrays import OPEN, Flags
from netwright.core.design import Design, Openings
from netwright.core.network import starts
from netwright.core.paths import NO_COMMODITY, Paths, sum_by
from netwright.core.problem import Problem
from netwright.methods.sites.tiers import NO_ARC, REJECTED, Flow, Tiers


def design_of(problem: Problem, tiers: Tiers, flow: Flow, is_open: Flags) -> Design:
    """Of the open switches, those that are idle stay open only where a limit may need them."""
    commodity, last_arc = tiers.legs.commodity[flow.leg], tiers.legs.arc[flow.leg]
    served = last_arc != REJECTED
    rejected = sum_by(commodity[~served], flow.amount[~served], problem.commodity_count)
    steps = np.column_stack([tiers.trunks.arcs[flow.trunk], last_arc])[served]
    if problem.has_supplies:
        commodity = np.full_like(commodity, NO_COMMODITY)
    paths = Paths(commodity[served], starts((steps != NO_ARC).sum(axis=1)), steps[steps != NO_ARC])
    design = Design(paths, flow.amount[served], rejected)
    if problem.is_plain:
        return design
    arcs, sites, bought = design.openings(problem)
    chosen = np.concatenate([problem.sites.status, problem.status]) == OPEN
    chosen[tiers.switches.element] |= is_open[:-1]
    for limit in problem.limits:
        if sites[limit.nodes].sum() + arcs[limit.arcs].sum() < limit.min_open:
            sites[limit.nodes] = chosen[limit.nodes]
            arcs[limit.arcs] = chosen[problem.node_count + limit.arcs]
    return Design(paths, design.amount, rejected, Openings(arcs, sites, bought))


def switches_of(problem: Problem, tiers: Tiers, design: Design) -> Flags:
    """Which switches a design has open."""
    arcs, sites, _ = design.openings(problem)
    return np.append(np.concatenate([sites, arcs])[tiers.switches.element], True) | (tiers.switches.status == OPEN)
