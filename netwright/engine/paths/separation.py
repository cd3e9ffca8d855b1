"""The cuts of the path master. Each holds at every node."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.cuts.cutset_search import Cutsets
from netwright.cuts.cutsets import CutsetSeparator
from netwright.engine.paths.covers import SETTINGS as COVERS
from netwright.engine.paths.covers import write_capacity_covers
from netwright.engine.paths.generation import Point
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.pools import Pools
from netwright.engine.paths.residual_capacity import SETTINGS as RESIDUAL
from netwright.engine.paths.residual_capacity import write_residual_capacity_rows
from netwright.engine.paths.restricted import NOTHING, RestrictedMaster
from netwright.engine.paths.rows import violations
from netwright.engine.paths.thin_cuts import thin_cutsets
from netwright.numerics.lp.rows import Rows, RowWriter
from netwright.search.context import Context


class Settings:
    """How many cuts go into the LP."""

    most_of_a_kind = 30  # from one separation
    remembered = 1500  # the latest cuts of the pool, which each node checks
    violation = 0.02  # for one of those to come back
    most_recalled = 20  # at a time
    most_divisors = 10  # for each commodity, in the search by minimum cuts
    static_rounds = 30  # of the LP over the design alone


class Separation:
    def __init__(self, context: Context, parameters: BranchAndPriceParameters, pools: Pools) -> None:
        self._context, self._parameters, self._pools = context, parameters, pools
        self._cutsets = CutsetSeparator(pools.problem, context.rng, pools.barred)

    def recall(self, point: Point, lp: RestrictedMaster) -> Ints:
        """The violated cuts among those that have aged out of the LP."""
        pools, problem = self._pools, self._pools.problem
        cuts = pools.cuts[-Settings.remembered :]
        cuts = cuts[lp.rows.place(cuts, len(pools.row_pool)) < 0]
        if not len(cuts):
            return NOTHING
        short = violations(problem.graph, pools.row_pool.rows, cuts, point.flow, problem.commodity_count)
        violated = (short > Settings.violation).nonzero()[0]
        return cuts[violated[np.argsort(-short[violated])[: Settings.most_recalled]]]

    def separate(self, point: Point, grow: bool) -> Ints:
        """New cuts, as rows of the pool. `grow` also tries new cutsets."""
        pools, problem, parameters = self._pools, self._pools.problem, self._parameters
        covers, whole = parameters.cover_inequalities == "dynamic", problem.routing == "single_path"
        if not covers and not parameters.flow_inequalities:
            return NOTHING
        cutsets, found = self._cutsets.cutsets(point.design, grow, self._thin_cutsets(point)), [NOTHING]
        if covers:
            found.append(self._pooled(self._cutsets.separate(point.design, cutsets, Settings.most_of_a_kind)))
        if parameters.flow_inequalities and problem.has_capacities:
            data = problem.graph, problem.commodities.demand, pools.capacity
            writer = RowWriter.with_room(len(cutsets.outward), RESIDUAL.most_entries * len(cutsets.outward))
            depth, source = write_residual_capacity_rows(*data, whole, cutsets, point.flow, writer)
            self._cutsets.remember(cutsets, source[_deepest(depth)])
            found.append(self._add(writer, depth))
        return np.unique(np.concatenate([*found, self.capacity_covers(point)]))

    def capacity_covers(self, point: Point) -> Ints:
        """The part of `separate` that is cheap enough for every node."""
        pools, problem = self._pools, self._pools.problem
        if problem.routing != "single_path" or not self._parameters.flow_inequalities or not problem.has_capacities:
            return NOTHING
        data = problem.graph, problem.commodities.demand, pools.capacity, pools.barred
        most = COVERS.rows_an_arc * min(problem.arc_count, len(point.support.steps))
        writer = RowWriter.with_room(most, most * (min(problem.commodity_count, COVERS.most_items) + 1))
        return self._add(writer, write_capacity_covers(*data, point.flow, writer))

    def static_covers(self) -> Ints:
        """Covers found on an LP over the design alone, before any path (after Barahona, 1996)."""
        pools, problem, parameters = self._pools, self._pools.problem, self._parameters
        lp = RestrictedMaster(pools, parameters.lp_engine, parameters.uses_builtin_simplex)
        cost = problem.arcs.fixed_cost / max(problem.arcs.fixed_cost.max(initial=0.0), 1e-300)
        lp.set_costs(1e3 * np.concatenate([cost, np.zeros(problem.commodity_count), [1 + cost.sum()]]), 0.0)
        lp.restrict(problem.status, NOTHING)
        grow = False
        for _ in range(Settings.static_rounds):
            if not len(design := lp.solve(self._context).values[: problem.arc_count]) or self._context.should_stop():
                break
            cuts = self._cutsets.separate(design, self._cutsets.cutsets(design, grow), 2 * problem.node_count)
            if not lp.add_rows(self._pooled(cuts)):
                if grow:
                    break
                grow = True
        return lp.rows.ids

    def _thin_cutsets(self, point: Point) -> Cutsets | None:
        pools, problem = self._pools, self._pools.problem
        if problem.routing != "split" or not self._parameters.flow_inequalities or not problem.has_capacities:
            return None
        return thin_cutsets(problem.graph, problem.commodities, pools.capacity, *point.flow, Settings.most_divisors)

    def _add(self, writer: RowWriter, depth: Floats) -> Ints:
        return self._pooled(writer.written().take(_deepest(depth))) if len(depth) else NOTHING

    def _pooled(self, cuts: Rows) -> Ints:
        self._context.check(self._pools, cuts)
        return self._pools.add_cuts(cuts)


def _deepest(depth: Floats) -> Ints:
    """Rows of equal depth are nearly always one row, found twice."""
    level, first = np.unique(-depth.round(9), return_index=True)
    return first[level < 0][: Settings.most_of_a_kind]
