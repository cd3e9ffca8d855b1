"""New paths for the master, and the Lagrangian bound of its row prices.

With prices μ ≥ 0 on the rows, every design of a node costs at least

    Σ_k (k's cheapest priced path) + Σ_a min over y_a of (reduced fixed cost · y_a) + μ · lower

whether or not the LP was solved exactly. What is left of a free arc's fixed cost is shared among the commodities as
a further price, which keeps the bound valid and keeps paths off arcs that the master has not yet seen.
"""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings
from netwright.core.paths import Paths
from netwright.heuristics.carriers.shortcuts import tie_slack
from netwright.methods.carriers.cuts.spans import Reach
from netwright.methods.carriers.master import Master
from netwright.methods.carriers.span_pricing import Prices, price_spans
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.lp.interface import LpResult
from netwright.search.admission import LENGTH_TOLERANCE
from netwright.search.context import Context
from netwright.search.work import batches

# Steps that one commodity's search may take: at first, and when that leaves the master with no new path.
_SEARCH_STEPS = 5_000, 500_000
# In scaled costs. The bound is a difference of large sums.
_ROUNDING = 1e-6


class Pricing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._slack = tie_slack(context.problem)
        # Whether a search has been given up, after which cuts that burden the searches are best avoided.
        self.is_strained = False

    def reach(self, fixings: Fixings) -> Reach:
        problem = self._context.problem
        length = np.where(fixings == OPEN, problem.arcs.length, np.inf)
        within = np.full((problem.node_count,) * 2, np.inf)  # which allows anything, should the time run out
        for nodes in batches(np.arange(problem.node_count), 4 * len(problem.graph.arc), self._context):
            within[nodes] = all_distances(problem.graph, length, nodes, True)
        return Reach(fixings != CLOSED, within, self._slack, LENGTH_TOLERANCE)

    def price(
        self, master: Master, result: LpResult, fixings: Fixings, reach: Reach, fix: bool = False
    ) -> tuple[float, Paths]:
        """With `fix`, it also fixes the arcs whose other value would lift the bound past the cutoff."""
        context = self._context
        problem = self._context.problem
        count = problem.commodity_count
        free = fixings == FREE
        price = master.row_prices(result)
        reduced_cost = master.reduced_fixed_costs(price)
        spare = np.where(free, np.maximum(reduced_cost, 0.0), 0.0)
        refund = np.zeros(len(free) if fix else 0)
        to_beat = result.duals[:count] - 1e-6 - 1e-9 * abs(result.duals[:count])
        prices = Prices(master.scale, spare / count, master.rows.terms, price, to_beat)
        least = np.zeros(count)
        finished = np.zeros(count, dtype=np.bool_)
        paths = Paths.of([])
        network = problem.graph, problem.arcs, problem.commodities
        for work in _SEARCH_STEPS:
            for batch in batches(np.flatnonzero(~finished), 2 * (work + len(problem.graph.arc)), context):
                least[batch], finished[batch], found = price_spans(network, prices, reach, batch, work, refund)
                paths = paths.join(found)
            if context.should_stop():
                return 0.0, paths
            if len(paths.commodity):
                break
        else:
            self.is_strained |= not finished.all()
        arcs = reduced_cost[(fixings == OPEN) | (free & (reduced_cost < 0))].sum()
        bound = float(least.sum() + arcs + price @ master.rows.design.lower - _ROUNDING) / master.scale
        room = (context.cutoff - bound) * master.scale
        if fix and room > 0:
            fixings[free & (spare - refund > room)] = CLOSED
            fixings[free & (-reduced_cost > room)] = OPEN
        return bound, paths
