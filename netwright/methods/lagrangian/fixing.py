"""Rules that fix arcs at a node. Each keeps at least one of the cheapest designs that beat the incumbent."""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, Fixings, Floats
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.connectivity import open_bridges
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.numerics.lp.rows import Rows
from netwright.search.context import Context
from netwright.search.work import batches


class Settings:
    """What the rules may spend."""

    nearly_decided = 0.1  # an arc within this of 0 or 1 may be probed
    most_probes = 12  # at one node
    searches = 6  # about how many shortest-path searches finding one commodity's bridges takes


def with_cardinality_cut(rows: Rows, fixings: Fixings, reduced_cost: Floats, room: float) -> Rows:
    """Of the arcs that would each use over half the room by going against their reduced cost, at most one may."""
    arcs = np.flatnonzero((fixings == FREE) & (2 * abs(reduced_cost) > room))
    if len(arcs) < 2:
        return rows
    wants_open = reduced_cost[arcs] < 0
    return rows.join(Rows.one(arcs, np.where(wants_open, 1.0, -1.0), wants_open.sum() - 1.0))


def fix_by_probing(dual: Dual, fixings: Fixings, start: WarmStart) -> None:
    """Try the nearly decided arcs the other way, and fix those for which that passes the cutoff."""
    context = dual.context
    level = start.average
    decided = np.flatnonzero((fixings == FREE) & (np.minimum(level, 1 - level) <= Settings.nearly_decided))
    for arc in decided[np.argsort(-abs(dual.reduced_cost[decided]))][: Settings.most_probes]:
        if context.should_stop():
            return
        trial = fixings.copy()
        trial[arc] = level[arc] < 0.5
        dual.load(start)
        dual.climb(trial, presets.PROBE, context.cutoff)
        if dual.certify(trial) > context.cutoff:
            fixings[arc] = level[arc] >= 0.5


def fix_by_connectivity(context: Context, fixings: Fixings) -> bool:
    """Open the bridges, and close the arcs on no commodity's way. Returns False if some demand is cut off."""
    problem = context.problem
    useful = np.zeros(len(fixings), np.bool_)
    for batch in batches(np.arange(problem.commodity_count), Settings.searches * problem.arc_count, context):
        if not open_bridges(problem.graph, problem.commodities, batch, fixings, useful):
            return False
        if batch[-1] + 1 == problem.commodity_count:
            fixings[(fixings == FREE) & ~useful] = CLOSED
    return True
