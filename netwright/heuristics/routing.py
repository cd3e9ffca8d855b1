"""The routing LP: the cheapest split flow over given arcs, by column generation.

    minimise    Σ_p d_k c_p x_p  +  Σ_k d_k r_k z_k
    subject to  Σ_{p of k} x_p + z_k = 1             for each commodity k
                Σ_{p through a} d_k x_p ≤ u_a        for each arc a

Only paths within the commodity's transit limit are columns.

With prices σ ≥ 0 on capacity, Σ_k d_k min(r_k, distance of k under c + σ) − Σ_a σ_a u_a is a lower bound, whatever
the engine's tolerances did to σ. Both the bound and the proof of infeasibility are taken from that formula. A
commodity that must be served gets a high price for z_k; if some is still unserved, a phase one decides.

The engine's master with every arc fixed gives the same answer in about the same time. But a first solve would
then wait about a minute for its kernels to compile, even for a warm start or an explanation; this LP has none of its
own. The two share the pool of paths, the labelling and the guard on the engine.
"""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.design import Design
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.heuristics.greedy import insert_in_order
from netwright.heuristics.path_pool import PathPool
from netwright.model.options import LpEngine
from netwright.numerics.graph.timely_paths import TIME_SLACK, cheapest_timely_paths
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import Limit, LinearProgram, LpResult, Sparse, Status
from netwright.numerics.lp.watch import run_watched
from netwright.search.work import batches

# Less than this share of a demand is rounding error.
_DUST = 1e-9
# Up to this share of a demand, left unserved, is within the tolerance of an LP.
UNSERVED = 2e-7


class Settings:
    """The scale of the LP, and the price of demand that must be served and is not."""

    column_cost = 100  # costs are scaled to about this, which suits the engines' tolerances
    first_penalty = 20  # a unit first pays as much as on a path of this many of the dearest arcs
    penalty_growth = 1e3  # when demand that fits stays unserved
    penalty_rises = 4  # after which the LP is given up
    watched_rows = 3000  # on a larger LP an engine can pass its time limit by many seconds
    timed_searches = 4  # about how many shortest-path searches one path within a transit limit takes


@dataclass(frozen=True)
class Routing:
    """`bound` is on flow and rejection costs, and inf when the demand provably does not fit.

    `design` is None then, and also when the solve was cut short. Where the demand does not fit, `is_proof` says
    that `prices` are those that prove it.
    """

    bound: float
    design: Design | None
    prices: Floats  # of a unit of each arc's capacity
    is_proof: bool = False


def route(
    problem: Problem,
    is_open: Flags,
    engine: LpEngine,
    limit: Limit,
    *,
    cutoff: float = np.inf,
    seeds: Paths | None = None,
) -> Routing:
    """Route over the open arcs, giving up once the bound passes `cutoff`. Paths in `seeds` speed it up."""
    is_open = is_open & problem.usable
    commodities = problem.commodities
    no_prices = np.zeros(problem.arc_count)
    priced = _price(problem, np.where(is_open, 0.0, np.inf), True, limit)
    if priced is None:
        return Routing(0.0, None, no_prices)
    distance, paths = priced
    bound = float(commodities.demand @ np.minimum(distance, commodities.rejection_cost))
    served = distance < commodities.rejection_cost
    paths = paths.take(np.flatnonzero(served[paths.commodity]))
    uncongested = Design(paths, commodities.demand[paths.commodity], np.where(served, 0.0, commodities.demand))
    if bound == np.inf:
        return Routing(bound, None, no_prices, is_proof=True)
    if (uncongested.load(problem) <= problem.arcs.capacity * (1 + _DUST)).all():
        return Routing(bound, uncongested, no_prices)
    if bound > cutoff or limit.remaining() <= 0:
        return Routing(bound, None, no_prices)
    master = _Master(problem, is_open, engine, limit, bound)
    master.add(paths)
    inserted = insert_in_order(problem, problem.by_origin, np.where(is_open, 0.0, np.inf), limit).paths
    seeds = inserted if seeds is None else inserted.join(seeds)
    master.add(seeds.take(np.flatnonzero(seeds.within(problem.graph, is_open) & in_time(problem, seeds))))
    return master.solve(cutoff)


def in_time(problem: Problem, paths: Paths) -> Flags:
    """Which paths meet their commodity's transit limit."""
    time = paths.total(problem.arcs.transit_time[problem.graph.arc[paths.steps]])
    return time <= problem.commodities.max_transit_time[paths.commodity] * TIME_SLACK


def design_of_shares(
    problem: Problem, paths: Paths, share: Floats, unserved: Floats, may_split: bool = False
) -> Design | None:
    """The design for an LP's shares of each commodity, with dust dropped; None if a commodity is mostly missing."""
    demand = problem.commodities.demand
    least = 0.5
    if may_split or problem.routing == "split":
        least = problem.least_share
    unserved = np.where((unserved > least) & (problem.commodities.rejection_cost < np.inf), unserved, 0.0)
    used = np.flatnonzero(share > least)
    paths = paths.take(used)
    share = share[used]
    total = sum_by(paths.commodity, share, len(demand)) + unserved
    if total.min() < 0.5:
        return None
    return Design(paths, (demand / total)[paths.commodity] * share, demand * unserved / total)


def solve_in_time(lp: LinearProgram, limit: Limit, primal: bool) -> LpResult | None:
    """None if the engine would not stop and was left behind. The LP is still in its hands then."""
    solve = partial(lp.solve, limit, primal=primal)
    return solve() if lp.row_count < Settings.watched_rows else run_watched(solve, limit)


def _price(problem: Problem, arc_price: Floats, with_costs: bool, limit: Limit) -> tuple[Floats, Paths] | None:
    """Each commodity's least cost a unit, and the paths that have it; None if the limit ended first."""
    arcs = problem.arcs if with_costs else problem.free_arcs
    count = problem.commodity_count
    # One search serves all the commodities of an origin, unless they have their own costs or limits.
    shared = 1.0 if len(arcs.cost_table) > 1 else min(1.0, problem.node_count / max(count, 1))
    searches = Settings.timed_searches if problem.has_transit_limits else shared
    distance = np.full(count, np.nan)
    found = []
    for order in batches(problem.by_origin, searches * problem.arc_count, limit):
        distance[order], paths = cheapest_timely_paths(problem.graph, arcs, problem.commodities, arc_price, order)
        found.append(paths)
    return None if np.isnan(distance).any() else (distance, reduce(Paths.join, found))


class _Master:
    """Rows: the commodities, then the arcs that can fill. Columns: each commodity's z, then the pool's paths."""

    def __init__(self, problem: Problem, is_open: Flags, engine: LpEngine, limit: Limit, bound: float) -> None:
        commodities = problem.commodities
        count = problem.commodity_count
        self._problem = problem
        self._limit = limit
        self._bound = bound
        self._closed_price = np.where(is_open, 0.0, np.inf)
        self._tight = np.flatnonzero(is_open & (problem.arcs.capacity < problem.total_demand))
        self._row = np.full(problem.arc_count, -1)
        self._row[self._tight] = count + np.arange(len(self._tight))
        self._pool = PathPool(problem)
        self._prices = np.zeros(problem.arc_count)
        self._required = np.isinf(commodities.rejection_cost)
        self._phase_one = False
        arcs = problem.arcs
        dearest = (arcs.base_cost + arcs.cost_table.max(axis=1)[arcs.cost_row])[is_open].max()
        dearest = max(dearest, commodities.rejection_cost[~self._required].max(initial=0.0)) or 1.0
        self._scale = Settings.column_cost * count / (bound or dearest * problem.total_demand)
        self._penalty = dearest * min(problem.node_count, Settings.first_penalty)
        self._lp = new_lp(engine)
        rows = count + len(self._tight)
        self._lp.add_rows(np.where(np.arange(rows) < count, 1.0, -np.inf), np.ones(rows), Sparse.empty(rows))
        identity = Sparse(np.arange(count + 1), np.arange(count), np.ones(count))
        self._lp.add_columns(self._unserved_costs(), np.zeros(count), np.full(count, np.inf), identity)

    def add(self, paths: Paths) -> int:
        problem = self._problem
        known = len(self._pool)
        self._pool.add(paths)
        fresh = np.arange(known, len(self._pool))
        paths = self._pool.paths.take(fresh)
        count = len(fresh)
        owner = paths.owner()
        arcs = problem.graph.arc[paths.steps]
        owner = owner[self._row[arcs] >= 0]
        arcs = arcs[self._row[arcs] >= 0]
        share = problem.commodities.demand[paths.commodity[owner]] / problem.arcs.capacity[arcs]
        entries = Sparse.of(
            count,
            np.concatenate([np.arange(count), owner]),
            np.concatenate([paths.commodity, self._row[arcs]]),
            np.concatenate([np.ones(count), share]),
        )
        self._lp.add_columns(self._path_costs(fresh), np.zeros(count), np.full(count, np.inf), entries)
        return count

    def solve(self, cutoff: float) -> Routing:
        for rise in range(Settings.penalty_rises):
            result = self._generate(cutoff)
            if result is None:
                break
            unserved, share = np.split(result.values, [len(self._required)])
            if (unserved[self._required] <= UNSERVED).all():
                design = design_of_shares(self._problem, self._pool.paths, share, unserved, may_split=True)
                return Routing(self._bound, design, self._prices)
            if rise == 0:
                self._reprice(phase_one=True)
                if self._generate(np.inf) is None:
                    break
                if self._bound == np.inf:
                    return Routing(np.inf, None, self._prices, is_proof=True)
            self._penalty *= Settings.penalty_growth
            self._reprice(phase_one=False)
        return Routing(self._bound, None, self._prices)

    def _generate(self, cutoff: float) -> LpResult | None:
        problem = self._problem
        count = self._problem.commodity_count
        demand = problem.commodities.demand
        capacity = problem.arcs.capacity[self._tight]
        scale = 1 / demand.mean() if self._phase_one else self._scale
        rejection = np.where(self._required, 1.0, 0.0) if self._phase_one else problem.commodities.rejection_cost
        while True:
            result = solve_in_time(self._lp, self._limit, primal=True)
            if result is None or result.status is not Status.OPTIMAL:
                return None
            self._prices[self._tight] = np.maximum(-result.duals[count:], 0.0) / (scale * capacity)
            priced = _price(problem, self._prices + self._closed_price, not self._phase_one, self._limit)
            if priced is None:
                return None
            distance, paths = priced
            paid = float(demand @ np.minimum(distance, rejection))
            refund = float(self._prices[self._tight] @ capacity)
            if not self._phase_one:
                self._bound = max(self._bound, paid - refund - 1e-13 * paid)
                if self._bound > cutoff:
                    return None
            elif paid - refund > 1e-10 * paid:
                self._bound = np.inf
            duals = result.duals[:count]
            improving = scale * demand * distance < duals - _DUST * np.maximum(abs(duals), 1.0)
            added = self.add(paths.take(np.flatnonzero(improving[paths.commodity])))
            if not added:
                return result

    def _unserved_costs(self) -> Floats:
        commodities = self._problem.commodities
        if self._phase_one:
            return self._required * commodities.demand / commodities.demand.mean()
        return self._scale * commodities.demand * np.where(self._required, self._penalty, commodities.rejection_cost)

    def _path_costs(self, paths: Ints) -> Floats:
        demand = self._problem.commodities.demand[self._pool.paths.commodity[paths]]
        return (0.0 if self._phase_one else self._scale) * demand * self._pool.unit_cost[paths]

    def _reprice(self, phase_one: bool) -> None:
        self._phase_one = phase_one
        costs = np.concatenate([self._unserved_costs(), self._path_costs(np.arange(len(self._pool)))])
        self._lp.set_costs(np.arange(len(costs)), costs)
