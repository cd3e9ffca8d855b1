"""Every inequality for modules, held against every purchase of small instances."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

from netwright.core.paths import Paths
from netwright.core.sizes import sizes_of
from netwright.engine.cuts.separation import Separator
from netwright.numerics.lp.rows import NO_ROWS
from netwright.presolve.to_core import to_core
from tests.support.loading import loading_instance

SEEDS = range(24)
POINTS = 6  # random fractional designs that are separated on each instance
ANY_VIOLATION = -1e9


def simple_paths(graph, node, end, seen=()):
    if node == end:
        yield []
    elif node not in seen:
        for step in np.flatnonzero(graph.tail == node).tolist():
            yield from ([step, *rest] for rest in simple_paths(graph, graph.head[step], end, (*seen, node)))


class Case:
    def __init__(self, seed, *routing, **sizes):
        self.problem = problem = to_core(loading_instance(seed, *routing, timed=seed % 2, **sizes))
        self.sizes, self.rng = sizes_of(problem), np.random.default_rng(seed)
        self.width = len(problem.graph.arc) + 1
        self.first_share = self.sizes.column_count + self.width
        self.separator = Separator(problem, self.sizes, self.first_share, self.width, self.rng)
        ends = zip(problem.commodities.origin, problem.commodities.destination, strict=True)
        self.routes = [(k, path) for k, pair in enumerate(ends) for path in simple_paths(problem.graph, *pair)]
        self.lane = np.where(problem.duplex[problem.graph.arc], np.arange(self.width - 1), problem.graph.arc)

    def purchases(self, arc):
        """Each as its columns, and what it holds."""
        sizes, own = self.sizes, slice(*self.sizes.start[arc : arc + 2])
        for bought in itertools.product(*(range(int(most) + 1) for most in sizes.most[own])):
            if sum(bought) <= self.problem.modules.max_total[arc]:
                counts = np.zeros(len(sizes.arc))
                counts[own] = bought
                room = min(self.problem.arcs.capacity[arc], sizes.installed[arc] + counts @ sizes.capacity)
                yield sizes.columns_of(counts), room

    def fractional(self):
        counts = self.rng.random(len(self.sizes.arc)) ** 2 * (self.rng.random(len(self.sizes.arc)) < 0.8)
        columns = self.sizes.columns_of(counts)
        columns[len(counts) :] *= self.rng.random(len(columns) - len(counts))
        return columns, self.sizes.counts_of(columns)

    def carries(self, room):
        """Whether the demand that must be served fits in these capacities."""
        commodities = self.problem.commodities
        loads = [[(self.lane[path] == lane).sum() for _, path in self.routes] for lane in range(len(self.lane))]
        serves = [[k == commodity for k, _ in self.routes] for commodity in range(len(commodities.demand))]
        wanted = np.where(np.isinf(commodities.rejection_cost), commodities.demand, 0)
        limits = np.array(room)[self.problem.graph.arc]
        return linprog(np.zeros(len(self.routes)), loads, limits, np.array(serves, float), wanted).status == 0

    def assert_holds_for_every_design(self, rows):
        """No purchase that breaks a row can carry the demand. Only those with the most room need be tried."""
        matrix = np.zeros((len(rows.lower), self.sizes.column_count))
        matrix[rows.owner(), rows.column] = rows.value
        activity, rooms = np.zeros((1, len(matrix))), np.zeros((1, 0))
        for arc in range(self.problem.arc_count):
            columns, room = map(np.array, zip(*self.purchases(arc), strict=True))
            activity = (activity[:, None] + columns @ matrix.T).reshape(-1, len(matrix))
            rooms = np.column_stack([np.repeat(rooms, len(room), axis=0), np.tile(room, len(rooms))])
            is_short = (activity < rows.lower - 1e-7).any(axis=1)  # no coefficient is negative
            activity, rooms = activity[is_short], rooms[is_short]
        while len(rooms):
            roomiest = rooms[rooms.sum(axis=1).argmax()]
            assert not self.carries(roomiest)
            rooms = rooms[(rooms > roomiest).any(axis=1)]


case = cache(Case)


def cutsets(each, columns, counts):
    return each.separator.cutsets(counts, 1.0, ANY_VIOLATION)


def partitions(each, columns, counts):
    return each.separator.partitions(columns, counts, 0.2, ANY_VIOLATION)


def zero_half(each, columns, counts):
    rows = cutsets(each, columns, counts).join(partitions(each, columns, counts))
    # The point is scaled until the rows hold, as an LP's would.
    factor = (
        np.quantile(rows.lower / np.maximum(rows.lower - rows.violation(columns), 1e-3), 0.8) if rows[3].size else 1
    )
    slack = np.maximum(-rows.violation(factor * columns), 0.0)
    return each.separator.zero_half(factor * counts, rows, np.arange(len(slack)), slack)


@pytest.mark.parametrize("separate", [cutsets, partitions, zero_half])
def test_no_cut_on_the_design_excludes_a_purchase_that_carries_the_demand(separate):
    found = 0
    for each in map(case, SEEDS):
        rows = NO_ROWS.join(*(separate(each, *each.fractional()) for _ in range(POINTS)))
        if len(rows.lower) and each.routes:
            each.assert_holds_for_every_design(rows)
            found += 1
    assert found > len(SEEDS) / 2


def most_of_shares(each, weights, room):
    """The most that Σ weight · share can be on one arc: a fractional knapsack, or an LP if it has two lanes."""
    commodity, step = np.nonzero(weights)
    demand, lane = each.problem.commodities.demand[commodity], each.lane[step]
    rows = [demand * (lane == one) for one in set(lane)] + [1.0 * (commodity == one) for one in set(commodity)]
    limits = [room] * len(set(lane)) + [1] * len(set(commodity))
    if len(set(lane)) > 1 and (len(set(commodity)) > 1 or each.problem.has_transit_limits):
        return -linprog(-weights[commodity, step], rows, limits).fun
    total, best = 0.0, {k: weights[k].max() for k in commodity}
    for k in sorted(best, key=lambda k: -best[k] / each.problem.commodities.demand[k]):
        share = min(1.0, room / each.problem.commodities.demand[k])
        total, room = total + share * best[k], room - share * each.problem.commodities.demand[k]
    return total


def test_no_cut_on_an_arc_excludes_a_load_that_its_modules_hold():
    sets = 0
    for each in map(case, SEEDS):
        paths, design = Paths.of(each.routes), each.sizes.column_count
        shares = each.rng.random(len(each.routes)) ** 3
        shares /= np.bincount(paths.commodity, shares)[paths.commodity]
        rows = each.separator.on_arcs(each.fractional()[1], paths, shares, 12)
        for row in range(len(rows.lower)):
            dense = np.zeros(each.first_share + each.problem.commodity_count * each.width)
            one = rows.take(np.array([row]))
            dense[one.column] = one.value
            weights = -dense[each.first_share :].reshape(-1, each.width)
            (arc,) = set(each.problem.graph.arc[np.nonzero(weights)[1]])
            sets += weights.any(axis=1).sum() > 1
            for columns, room in each.purchases(arc):
                if (spare := dense[:design] @ columns - rows.lower[row]) < weights.max(axis=1).sum():
                    assert most_of_shares(each, weights, room) <= spare + 1e-7
    assert sets > len(SEEDS)


def test_no_cut_for_single_paths_excludes_whole_commodities_that_the_modules_hold():
    past_split = 0
    for each in (Case(seed, "single_path", commodities=(4, 6)) for seed in SEEDS):
        paths, design, demand = Paths.of(each.routes), each.sizes.column_count, each.problem.commodities.demand
        shares = each.rng.random(len(each.routes)) ** 3
        shares /= np.bincount(paths.commodity, shares)[paths.commodity]
        rows = each.separator.on_arcs(2 * each.fractional()[1], paths, shares, 12)
        for row in range(len(rows.lower)):
            dense = np.zeros(each.first_share + len(demand) * each.width)
            one = rows.take(np.array([row]))
            dense[one.column] = one.value
            weights = -dense[each.first_share :].reshape(-1, each.width)
            (arc,) = set(each.problem.graph.arc[np.nonzero(weights)[1]])
            taken = np.array(list(itertools.product([0, 1], repeat=len(demand))))
            for columns, room in each.purchases(arc):
                spare = dense[:design] @ columns - rows.lower[row]
                assert (taken @ weights.max(axis=1))[taken @ demand <= room + 1e-9].max() <= spare + 1e-7
                past_split += most_of_shares(each, weights, room) > spare + 1e-3
    assert past_split > len(SEEDS)


def test_the_sizes_that_are_kept_hold_every_load_at_the_least_cost():
    for problem, sizes in ((each.problem, each.sizes) for each in map(case, SEEDS)):
        modules = problem.modules
        for arc, load in itertools.product(range(problem.arc_count), np.linspace(0.5, problem.total_demand, 7)):
            given, kept = slice(*modules.start[arc : arc + 2]), slice(*sizes.start[arc : arc + 2])
            most = np.minimum(modules.max_count[given], np.ceil(load / modules.capacity[given]))
            least = cheapest(modules.capacity[given], modules.cost[given], most, modules.max_total[arc], load)
            least += problem.arcs.fixed_cost[arc] if load <= problem.arcs.capacity[arc] else math.inf
            need = load - sizes.installed[arc] if load <= sizes.room[arc] else math.inf
            found = cheapest(sizes.capacity[kept], sizes.cost[kept], sizes.most[kept], sizes.most_total[arc], need)
            assert found + sizes.setup_cost[arc] == pytest.approx(least)


def cheapest(capacity, cost, most, slots, load):
    mixes = itertools.product(*(range(int(count) + 1) for count in most))
    return min((cost @ mix for mix in mixes if capacity @ mix >= load - 1e-9 and sum(mix) <= slots), default=math.inf)
