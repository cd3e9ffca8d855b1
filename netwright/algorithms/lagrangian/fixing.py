"""Rules that fix arcs at a node. Each keeps at least one of the cheapest designs that beat the incumbent."""

import numpy as np

from netwright.algorithms.lagrangian import paces
from netwright.algorithms.lagrangian.cut_pool import joined
from netwright.algorithms.lagrangian.dual import Dual, WarmStart
from netwright.algorithms.lagrangian.knapsacks import KnapsackOracle
from netwright.kernels.design_cuts import Rows
from netwright.model.arrays import FREE, Fixings, Floats

_NEARLY_DECIDED = 0.1
_MOST_PROBES = 12


def fix_by_reduced_cost(fixings: Fixings, reduced_cost: Floats, room: float) -> None:
    """`room` is how far the bound may rise before it passes the cutoff."""
    np.copyto(fixings, reduced_cost < 0, where=(fixings == FREE) & (abs(reduced_cost) > room))


def with_cardinality_cut(rows: Rows, fixings: Fixings, reduced_cost: Floats, room: float) -> Rows:
    """Of the arcs that would each use over half the room by going against their reduced cost, at most one may."""
    arcs = np.flatnonzero((fixings == FREE) & (2 * abs(reduced_cost) > room))
    if len(arcs) < 2:
        return rows
    wants_open = reduced_cost[arcs] < 0
    return joined(rows, [(arcs, np.where(wants_open, 1.0, -1.0), wants_open.sum() - 1.0)])


def fix_by_probing(dual: Dual, fixings: Fixings, start: WarmStart) -> None:
    """Try the nearly decided arcs the other way, and fix those for which that passes the cutoff."""
    context, level = dual.context, start.average
    decided = np.flatnonzero((fixings == FREE) & (np.minimum(level, 1 - level) <= _NEARLY_DECIDED))
    for arc in decided[np.argsort(-abs(dual.reduced_cost[decided]))][:_MOST_PROBES]:
        trial = fixings.copy()
        trial[arc] = level[arc] < 0.5
        dual.load(start)
        dual.climb(trial, paces.PROBE, context.cutoff)
        if dual.certify(trial) > context.cutoff:
            fixings[arc] = level[arc] >= 0.5


def limit_flows(dual: Dual, oracle: KnapsackOracle, fixings: Fixings) -> None:
    """A flow of reduced cost r > 0 cannot exceed room / r in a better design. The oracle has a row for each arc."""
    room = dual.context.cutoff - dual.certify(fixings)
    knapsacks, arcs = oracle.knapsacks, len(fixings)
    lanes, point = np.arange(len(knapsacks.size)), dual.volume.best.astype(np.float64)
    rise = point[knapsacks.head[:, None] + lanes] - point[knapsacks.tail[:, None] + lanes]
    unit = (knapsacks.base_cost + oracle.scratch.price)[:, None] + knapsacks.cost_table.reshape(arcs, -1)
    loss = unit * knapsacks.size - np.maximum(rise, knapsacks.mirror[:, None] * rise)
    left = np.maximum(room - np.where(fixings == FREE, np.maximum(dual.reduced_cost, 0.0), 0.0), 0.0)
    most = np.divide(left[:, None], loss, out=np.full(loss.shape, np.inf), where=loss > 0) * (1 + 1e-6)
    np.minimum(knapsacks.limit_table, most.ravel(), out=knapsacks.limit_table)
    knapsacks.limit_table32[:] = knapsacks.limit_table
