"""The path formulation with whole counts, and the pools that every thread's LP draws on.

A row's columns are, in order: the design's (see `Sizes`); the load on each step; and each commodity's share on each
step. One step past the last stands for being turned away. Shares have no positive coefficients, and loads only in
minimums, so that a price can be negative only on a step that lies on no cycle. A commodity's entries in a row come
together and have one value, and a path that meets several of them counts once.
"""

import math
import threading

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Floats, Ints
from netwright.core.network import runs
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.core.sizes import NO_COLUMN, Sizes, limited_arcs
from netwright.engine.heuristics.routing_costs import Routing
from netwright.heuristics.path_pool import PathPool
from netwright.numerics.lp.cut_pool import CutPool
from netwright.numerics.lp.rows import NO_ROWS, Rows


class Settings:
    scaled_cost = 1e4  # of a design, in the LP, whose tolerances are absolute
    widest_row = 1e3  # a capacity row's greatest coefficient on a count
    most_summed_sizes = 4  # capacities whose counts are added up for branching
    most_flow_cuts = 1500  # that are remembered
    cost_digits = 4  # decimals that are looked at for a common divisor of the costs


class Formulation:
    """`scale` is what one unit of the LP's cost is worth. `typical_cost` is that of some design, or a guess."""

    def __init__(self, problem: Problem, sizes: Sizes, routing: Routing, typical_cost: float, with_sums: bool) -> None:
        self.problem, self.sizes = problem, sizes
        self.column_count, self.width = sizes.column_count, len(routing.arc) + 1
        self.first_share = self.column_count + self.width
        has_switch = sizes.switch >= 0
        self.upper = np.append(
            np.minimum(sizes.columns_of(sizes.most)[: len(sizes.arc)], sizes.most_total[sizes.arc]),
            np.ones(has_switch.sum()),
        )
        cost = np.append(sizes.increments(sizes.cost), sizes.setup_cost[has_switch])
        self.ceiling = _ceiling(problem, sizes, routing)
        self.scale = (min(typical_cost, self.ceiling) - problem.forced_cost) / Settings.scaled_cost or 1.0
        self.cost = cost / self.scale
        rejection_cost = routing.commodities.rejection_cost / self.scale
        self.routing = routing._replace(
            unit_cost=routing.unit_cost / self.scale,
            commodities=routing.commodities._replace(rejection_cost=rejection_cost),
        )
        self.column_arc = np.append(sizes.arc, np.flatnonzero(has_switch))
        # Columns that open an arc which a limit counts, or a site among modules. Dives settle these first.
        self.is_major = (limited_arcs(problem) | ~problem.modules.on_arc)[self.column_arc] & (
            sizes.indicator[self.column_arc] == np.arange(self.column_count)
        )
        self.cost_step = _cost_step(problem)
        self.sums = _sums(problem, sizes) if with_sums and not problem.is_plain else NO_ROWS
        self.paths, self.cuts = PathPool(problem), CutPool()
        linking, lanes = self._capacity_rows().join(self._minimum_rows()), self._lane_rows()
        if problem.is_plain:
            # Strong rows imply most of the capacity rows.
            linking, lanes = NO_ROWS, linking.join(lanes)
        # CLP fails on an LP with no row, so there is always this one.
        self.capacity_rows = np.unique(self.cuts.add(linking.join(Rows.one(self.column_arc[:0], 0.0, -1.0))))
        counts = NO_ROWS if problem.is_plain else self._count_rows().join(self._return_rows())
        limits = map(self._limit_rows, range(len(problem.limits)))
        self.count_rows = np.unique(self.cuts.add(counts.join(*limits)))
        # These wait until they are violated, since a study may have one for each of thousands of lanes.
        self.model_rows = np.union1d(self.cuts.add(lanes), self.count_rows)
        # The cuts on the design alone, and the latest of those on cutsets that have shares too.
        self.listed: Ints = np.empty(0, np.int64)
        self.flow_cuts: Ints = np.empty(0, np.int64)
        self._lock = threading.Lock()

    def add_listed(self, rows: Rows) -> None:
        positions = np.setdiff1d(self.cuts.add(rows), self.count_rows)
        with self._lock:
            self.listed = np.union1d(self.listed, positions)

    def add_flow_cuts(self, rows: Rows) -> None:
        positions = self.cuts.add(rows)
        with self._lock:
            self.flow_cuts = np.union1d(self.flow_cuts, positions)[-Settings.most_flow_cuts :]

    def strong_rows(self, paths: Paths) -> Rows:
        """For each step of each path, that its commodity's share there needs the arc open."""
        shares = np.unique(paths.commodity[paths.owner()] * self.width + paths.steps)
        indicator = self.sizes.indicator[self.routing.arc[shares % self.width]]
        rows = np.arange(np.count_nonzero(indicator >= 0))
        return Rows.of(
            0.0 * rows, (rows, indicator[indicator >= 0], 1.0), (rows, self.first_share + shares[indicator >= 0], -1.0)
        )

    def branching_prior(self) -> Floats:
        """What a step in each column costs, and in each sum."""
        cost, sums = abs(self.cost), self.sums
        of_sums = sum_by(sums.owner(), cost[sums.column], len(sums.lower)) / np.diff(sums.start)
        return np.append(cost, of_sums)

    def rounded_bound(self, bound: float) -> float:
        """Up to the next cost that a design can have."""
        if not self.cost_step or not math.isfinite(bound):
            return bound
        steps = (bound - self.problem.forced_cost) / self.cost_step
        return max(bound, self.problem.forced_cost + self.cost_step * math.ceil(steps - 1e-7 * max(steps, 1.0)))

    def _capacity_rows(self) -> Rows:
        """Where something can be bought, each lane's load is within its modules, and the arc's own capacity."""
        sizes, routing, demand = self.sizes, self.routing, self.problem.total_demand
        counts, increments = np.diff(sizes.start), sizes.increments(sizes.capacity)
        lanes = np.unique(routing.lane[((counts > 0) & (sizes.room > 0) & (sizes.installed < demand))[routing.arc]])
        arc = routing.arc[lanes]
        unit = np.maximum(
            sizes.capacity[sizes.start[arc]], sizes.capacity[sizes.start[arc + 1] - 1] / Settings.widest_row
        )
        own, row = runs(sizes.start[arc], counts[arc]), np.repeat(np.arange(len(arc)), counts[arc])
        adds = increments[own] > 0
        bought = row[adds], own[adds], (increments[own] / unit[row])[adds]
        within_modules = Rows.of(-sizes.installed[arc] / unit, bought, self._loads(lanes, unit))
        most = sizes.installed[arc] + sum_by(row, increments[own] * self.upper[own], len(arc))
        is_capped, indicator = sizes.room[arc] < np.minimum(most, demand), sizes.indicator[arc]
        has_indicator = is_capped & (indicator >= 0)
        # An indicator that counts modules may pass 1, and then its row alone would let the load pass the room.
        is_bare = is_capped & ((indicator < 0) | (self.upper[indicator] > 1))
        return within_modules.join(
            self._room_rows(lanes[has_indicator], unit[has_indicator], indicator[has_indicator]),
            self._room_rows(lanes[is_bare], unit[is_bare], np.full(is_bare.sum(), NO_COLUMN)),
        )

    def _room_rows(self, lanes: Ints, unit: Floats, indicator: Ints) -> Rows:
        """Each lane's load is within its room, times its indicator if it has one."""
        room, indicated = self.sizes.room[self.routing.arc[lanes]] / unit, np.flatnonzero(indicator >= 0)
        return Rows.of(
            -room * (indicator < 0), (indicated, indicator[indicated], room[indicated]), self._loads(lanes, unit)
        )

    def _loads(self, lanes: Ints, unit: Floats) -> tuple[Ints, Ints, Floats]:
        steps = np.flatnonzero(np.isin(self.routing.lane, lanes))
        row = np.searchsorted(lanes, self.routing.lane[steps])
        return row, self.column_count + steps, -1 / unit[row]

    def _lane_rows(self) -> Rows:
        """The other lanes' capacities. One that a single arc leads to has room only as far as that is open."""
        problem, sizes, routing, graph = self.problem, self.sizes, self.routing, self.problem.graph
        has_limit = (np.diff(sizes.start) == 0) & (sizes.room > 0) & (sizes.room < problem.total_demand)
        lanes = np.unique(routing.lane[has_limit[routing.arc]])
        arc, tail = routing.arc[lanes], graph.tail[lanes]
        indicator = sizes.indicator[graph.arc[graph.in_steps[graph.in_start[tail].clip(max=len(graph.arc) - 1)]]]
        is_fed = (np.diff(graph.in_start)[tail] == 1) & ~np.isin(tail, problem.commodities.origin)
        has_indicator = (
            is_fed & (indicator >= 0) & (np.append(self.upper, 0)[indicator] == 1) & ~problem.arcs.undirected[arc]
        )
        return self._room_rows(lanes, sizes.room[arc], np.where(has_indicator, indicator, NO_COLUMN))

    def _minimum_rows(self) -> Rows:
        problem = self.problem
        arcs = np.flatnonzero((problem.min_flow > 0) & (problem.status != CLOSED))
        is_free = problem.status[arcs] == FREE
        loads = np.arange(len(arcs)), self.column_count + arcs, 1 / problem.min_flow[arcs]
        return Rows.of(
            np.where(is_free, 0.0, 1.0), (np.flatnonzero(is_free), self.sizes.indicator[arcs[is_free]], -1.0), loads
        )

    def _count_rows(self) -> Rows:
        """Each count lies between 0 and its most, and modules go with an open arc."""
        sizes = self.sizes
        smaller = np.flatnonzero(sizes.arc[1:] == sizes.arc[:-1])
        capped = smaller[sizes.most[smaller] < self.upper[smaller]]
        stocked = np.flatnonzero(sizes.most_total > 0)
        switched = stocked[sizes.switch[stocked] >= 0]
        # An arc that no limit counts is open for its modules alone.
        needed = np.setdiff1d(switched, np.concatenate([switched[:0], *(limit.arcs for limit in self.problem.limits)]))

        def pairs(first: Ints, first_value: Floats | float, second: Ints, lower: Floats | float) -> Rows:
            each = np.arange(len(first))
            return Rows.of(np.zeros(len(first)) + lower, (each, first, first_value), (each, second, -1.0))

        first = sizes.start[stocked]
        return pairs(smaller, 1.0, smaller + 1, 0.0).join(
            pairs(capped + 1, 1.0, capped, -sizes.most[capped]),
            pairs(sizes.switch[switched], sizes.most_total[switched], sizes.start[switched], 0.0),
            pairs(sizes.start[needed], 1.0, sizes.switch[needed], 0.0),
            # These are bounds already, and are here for {0, ½}-cuts to use.
            Rows.of(-self.upper[first], (np.arange(len(first)), first, -1.0)),
        )

    def _return_rows(self) -> Rows:
        """As many trucks leave each stop as reach it. With these, {0, ½}-cuts know that trucks cross a cut in pairs."""
        modules = self.problem.modules
        first = self.sizes.start[:-1][modules.returning & (self.sizes.most_total > 0)]
        leaves = modules.leaves[self.sizes.module[first]]
        reaches = modules.reaches[self.sizes.module[first]]
        stops, row = np.unique(np.append(leaves, reaches), return_inverse=True)
        out = Rows.of(np.zeros(len(stops)), (row, np.tile(first, 2), np.repeat([1.0, -1.0], len(first))))
        return out.join(out._replace(value=-out.value))

    def _limit_rows(self, position: int) -> Rows:
        problem, limit = self.problem, self.problem.limits[position]
        free, forced = (limit.arcs[problem.status[limit.arcs] == status] for status in (FREE, OPEN))
        switches, fixed_cost = self.sizes.indicator[free], problem.arcs.fixed_cost
        unit = fixed_cost[limit.arcs].max(initial=0.0) or 1.0
        rows = [
            Rows.one(switches, 1.0, limit.min_open - len(forced)),
            Rows.one(switches, -1.0, len(forced) - limit.max_open),
            Rows.one(switches, -fixed_cost[free] / unit, (fixed_cost[forced].sum() - limit.max_fixed_cost) / unit),
        ]
        return NO_ROWS.join(*(row for row in rows if row.lower[0] > -np.inf))


def _ceiling(problem: Problem, sizes: Sizes, routing: Routing) -> float:
    """If there is a design, there is one that costs no more than this."""
    commodities, unit_cost = routing.commodities, routing.unit_cost
    dearest = np.where(np.isfinite(unit_cost), unit_cost, 0.0).sum(axis=1)[routing.tariff]
    dearest += np.where(np.isfinite(commodities.rejection_cost), commodities.rejection_cost, 0.0)
    return float(problem.forced_cost + sizes.cost @ sizes.most + sizes.setup_cost.sum() + commodities.demand @ dearest)


def _cost_step(problem: Problem) -> float:
    """Where flow is free, every design's cost is a multiple of this, past what is forced; otherwise 0."""
    arcs, products, rejection = problem.arcs, problem.products.arc_cost, problem.commodities.rejection_cost
    if arcs.base_cost.any() or arcs.cost_table.any() or products[np.isfinite(products)].any():
        return 0.0
    costs = np.append(problem.modules.cost, arcs.fixed_cost[problem.status == FREE]) * 10**Settings.cost_digits
    whole = np.round(costs)
    if np.isfinite(rejection).any() or whole.max(initial=0.0) > 2**52 or (abs(costs - whole) > 1e-14 * costs).any():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10**Settings.cost_digits


def _sums(problem: Problem, sizes: Sizes) -> Rows:
    """Whole numbers to branch on besides the columns: the modules of some size or more, in all and at each node."""
    capacities, kind = np.unique(sizes.capacity, return_inverse=True)
    common = capacities[np.argsort(-sum_by(kind, np.ones(len(kind)), len(capacities)), kind="stable")]
    smaller = sizes.capacity - sizes.increments(sizes.capacity)
    groups = [np.flatnonzero(sizes.switch >= 0)]
    columns = [sizes.switch[groups[0]]]
    for least in np.unique(np.append(common[: Settings.most_summed_sizes], capacities[:1])).tolist():
        columns.append(np.flatnonzero((smaller < least) & (sizes.capacity >= least)))
        groups.append(sizes.arc[columns[-1]])
    sums, graph = [], problem.graph
    for arcs, column in zip(groups, columns, strict=True):
        nodes, one_way = problem.node_count, ~problem.arcs.undirected[arcs]
        rows = Rows.of(
            np.zeros(2 * nodes + 1),
            (np.zeros(len(arcs), np.int64), column, 1.0),
            (1 + graph.tail[arcs], column, 1.0),
            (1 + graph.head[arcs] + nodes * one_way, column, 1.0),
        )
        sums.append(rows.take(np.flatnonzero(np.diff(rows.start) > 1)))
    return NO_ROWS.join(*sums)
