"""Where capacity runs out when flow may split: the least unserved demand, and the least capacity to add.

For any prices σ ≥ 0 on capacity, at least  Σ_k d_k min(1, distance of k under σ) − Σ_a σ_a u_a  goes unserved. The
routing LP finds the best prices. The arcs with a price are the bottleneck, and the commodities that cannot avoid
paying are those that compete for it. Every problem here has no costs, and only demand that must be served.
"""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import CLOSED, Floats, Ints
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.explain.infeasibility.congestion import congestion_prices
from netwright.explain.infeasibility.quick import overloaded_node
from netwright.heuristics.routing import route
from netwright.model.options import LpEngine
from netwright.numerics.graph.timely_paths import cheapest_timely_paths
from netwright.numerics.lp.interface import Limit
from netwright.presolve.appended import with_arcs
from netwright.presolve.relaxations import with_capacity, with_rejection
from netwright.presolve.required_demand import without_costs

_DUST = 1e-9
_PRICE_DUST = 1e-6
_NONE = np.empty(0, np.int64)
# Past this many commodity-arc pairs the LP may not finish, so a rougher proof is made first;
# past the second, that proof is left to stand.
_LARGE = 1_000_000
_TOO_LARGE = 20_000_000


@dataclass(frozen=True)
class Bottleneck:
    """At least `shortfall` goes unserved; 0 when nothing is proved. `fits` says that a split flow serves it all."""

    shortfall: float
    commodities: Ints
    arcs: Ints
    fits: bool = False


def find_bottleneck(problem: Problem, engine: LpEngine, limit: Limit) -> Bottleneck:
    optional = with_rejection(problem, np.ones(problem.commodity_count))
    size = problem.commodity_count * problem.arc_count
    rough = congestion_prices(problem, limit) if size > _LARGE else None
    if limit.remaining() <= 0 or (rough is not None and size > _TOO_LARGE):
        return _best_proof(problem, rough)
    routing = route(optional, problem.usable, engine, limit)
    if routing.design is None:
        return _best_proof(problem, rough, routing.prices)
    rejected = routing.design.rejected
    if (rejected <= _DUST * problem.commodities.demand).all():
        return Bottleneck(0.0, _NONE, _NONE, fits=True)
    prices = routing.prices
    if (priced_capacity := _value(problem, prices)) > 0:
        # An arc that is exactly full, yet turns nobody away, may have a price. With a little more room it has none.
        room = 1 + min(1e-4, rejected.sum() / (2 * priced_capacity))
        roomier = with_capacity(optional, np.minimum(problem.arcs.capacity, 2 * problem.total_demand) * room)
        second = route(roomier, problem.usable, engine, limit, seeds=routing.design.paths)
        prices = prices if second.design is None else second.prices
    found = _proved_by(problem, prices)
    competing = np.union1d(found.commodities, np.flatnonzero(rejected > _DUST * problem.commodities.demand))
    worst_first = competing[np.argsort(-rejected[competing], kind="stable")]
    return Bottleneck(max(found.shortfall, routing.bound), worst_first, found.arcs)


def cheapest_overflow(
    problem: Problem, expandable: int, engine: LpEngine, limit: Limit
) -> tuple[Design, Problem] | None:
    """A split flow that exceeds the capacities of the first `expandable` arcs by the least in total.

    Each of those arcs gets a twin of unlimited capacity and a unit cost of 1. The design's steps are in the problem
    with the twins, which follow its own arcs in order.
    """
    if limit.remaining() <= 0 or problem.commodity_count * problem.arc_count > _TOO_LARGE:
        return None
    graph, arcs = problem.graph, problem.arcs
    twinned = with_arcs(
        without_costs(problem),
        graph.tail[:expandable],
        graph.head[:expandable],
        capacity=np.where(problem.status[:expandable] == CLOSED, 0.0, np.inf),
        transit_time=arcs.transit_time[:expandable],
        undirected=arcs.undirected[:expandable],
        base_cost=1.0,
    )
    design = route(twinned, twinned.usable, engine, limit).design
    return None if design is None else (design, twinned)


def overflow(problem: Problem, load: Floats) -> Floats:
    """How far each arc's load is over its capacity."""
    excess = load - problem.arcs.capacity
    return np.where(excess > _DUST * load, excess, 0.0)


def _value(problem: Problem, prices: Floats) -> float:
    priced = problem.usable & (prices > 0)
    return float(prices[priced] @ problem.arcs.capacity[priced])


def _best_proof(problem: Problem, *candidates: Floats | None) -> Bottleneck:
    """Without the LP's answer: the most that these prices, or a single node's arcs, can show."""
    proofs = [_proved_by(problem, prices) for prices in (*candidates, overloaded_node(problem)) if prices is not None]
    return max(proofs, key=lambda proof: proof.shortfall, default=Bottleneck(0.0, _NONE, _NONE))


def _proved_by(problem: Problem, prices: Floats) -> Bottleneck:
    """What the formula above gives for these prices."""
    order, commodities = problem.by_origin, problem.commodities
    distance = np.empty(problem.commodity_count)
    price = np.where(problem.usable, prices, np.inf)
    distance[order], _ = cheapest_timely_paths(problem.graph, problem.arcs, commodities, price, order)
    paid = float(commodities.demand @ np.minimum(distance, 1.0))
    shortfall = paid - _value(problem, prices)
    arcs = np.flatnonzero(problem.usable & (prices > _PRICE_DUST))
    return Bottleneck(shortfall if shortfall > 1e-12 * paid else 0.0, np.flatnonzero(distance > _PRICE_DUST), arcs)
