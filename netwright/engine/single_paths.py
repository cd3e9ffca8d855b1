"""Branch on a commodity that splits, where its paths part (Barnhart, Hane and Vance, 2000)."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.paths import Paths
from netwright.engine.formulation import Formulation
from netwright.numerics.lp.rows import Rows


def divergence_rows(formulation: Formulation, paths: Paths, shares: Floats) -> list[Rows]:
    """Two rows, each of which bans some ways out of one node; a simple path keeps one of them. None if nothing splits.

    Each commodity's paths come together, the busiest first. The first row keeps that one.
    """
    commodity, graph = paths.commodity, formulation.problem.graph
    others = np.flatnonzero(np.diff(commodity, prepend=-1) == 0)
    if not len(others):
        return []
    other = others[(shares[others] * formulation.problem.commodities.demand[commodity[others]]).argmax()]
    busiest, rejection = np.searchsorted(commodity, commodity[other]), formulation.width - 1
    first, second = (
        paths.steps[paths.start[path] : paths.start[path + 1]].tolist() or [rejection] for path in (busiest, other)
    )
    kept, dropped = next(pair for pair in zip(first, second, strict=False) if pair[0] != pair[1])
    node = graph.tail[min(kept, dropped)]
    ways = graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]]
    if node == formulation.problem.commodities.origin[commodity[other]]:
        ways = np.append(ways, rejection)
    first_share = formulation.first_share + commodity[other] * formulation.width
    return [Rows.one(first_share + banned, -1.0, 0.0) for banned in (ways[ways != kept], np.array([kept]))]
