"""Pricing for the path master: every commodity's cheapest path under the duals of its rows.

Most rows charge for an arc. A row on a set of arcs charges a *toll*, once, to a path that meets the set. Commodities
with one destination share their backward bounds on cost and time.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, Fixings, Flags, Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.engine.paths.rows import DESIGN, LOAD, commodity_and_arc, entry_count
from netwright.numerics.graph.dijkstra import NO_NODE, dijkstra, new_labels, with_room
from netwright.numerics.graph.labelling import (
    MOST_TOLLS,
    OUT_OF_ROOM,
    Labelling,
    Request,
    cheapest_label,
    new_labelling,
    trace_label,
)
from netwright.numerics.graph.timely_paths import TIME_SLACK, open_times
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.sparse import group_by

_ROUNDING = 1e-13


class Prices(NamedTuple):
    """Commodity `k`'s charges are `charges[start[k]:start[k + 1]]`, each a position in the last three."""

    arc_price: Floats  # of a unit of any commodity; inf if closed
    start: Ints
    charges: Ints
    arc: Ints
    row: Ints
    amount: Floats


class PricedNetwork(NamedTuple):
    """What pricing reads at one node."""

    graph: Graph
    arcs: Arcs
    commodities: Commodities
    barred: Flags  # commodities × arcs, or empty
    forbidden: Ints  # as for `column_bounds`
    scale: float  # of the unit costs
    rejection: Floats  # of each whole commodity, already scaled


@kernel
def dual_prices(
    rows: Rows, chosen: Ints, duals: Floats, fixed_cost: Floats, capacity: Floats, fixings: Fixings, deep: bool
) -> tuple[Prices, Floats, float]:
    """The prices, the design's reduced costs, and the part of the Lagrangian bound that is not on paths.

    `duals` has the commodities' and then the chosen rows'. With `deep`, what is left of a free arc's fixed cost goes
    into the price of its capacity: the duals then meet the deep dual-optimal inequalities. The reduced costs are
    those from before that move.
    """
    commodity_count, room = len(duals) - len(chosen), entry_count(rows, chosen)
    (owner, arcs, row_of), amount = np.empty((3, room), np.int64), np.empty(room)
    reduced_cost, arc_price, bound, size, count = fixed_cost.copy(), np.zeros(len(fixings)), 0.0, 0.0, 0
    for place, row in enumerate(chosen):
        dual = duals[commodity_count + place]
        if dual <= 0:
            continue
        bound, size = bound + dual * rows.lower[row], size + dual * (abs(rows.lower[row]) + 1)
        for entry in range(rows.start[row], rows.start[row + 1]):
            (commodity, arc), paid = commodity_and_arc(rows.column[entry]), -dual * rows.value[entry]
            if commodity == DESIGN:
                reduced_cost[arc] += paid
            elif commodity == LOAD:
                arc_price[arc] += paid
            else:
                owner[count], arcs[count], row_of[count], amount[count] = commodity, arc, row, paid
                count += 1
    for arc in range(len(fixings)):
        if fixings[arc] == CLOSED or capacity[arc] == 0:
            arc_price[arc] = np.inf
        if fixings[arc] == CLOSED:
            continue
        if fixings[arc] != FREE or reduced_cost[arc] < 0:
            bound += reduced_cost[arc]
        elif deep and capacity[arc] > 0:
            arc_price[arc] += reduced_cost[arc] / capacity[arc]
    start, charges = group_by(owner[:count], commodity_count)
    return Prices(arc_price, start, charges, arcs, row_of, amount), reduced_cost, bound - _ROUNDING * size


@bare_kernel
def _charge(graph: Graph, prices: Prices, commodity: int, demand: float, search: Labelling) -> int:
    """Lay out what a unit of the commodity pays beyond the common prices, and return the number of tolls."""
    first, end, tolls = prices.start[commodity], prices.start[commodity + 1], 0
    for place in range(first, end):
        charge = prices.charges[place]
        arc, row = prices.arc[charge], prices.row[charge]
        continues = place > first and prices.row[prices.charges[place - 1]] == row
        if continues or (place + 1 < end and prices.row[prices.charges[place + 1]] == row):
            tolls += not continues
            if tolls <= MOST_TOLLS:
                search.toll[tolls - 1] = prices.amount[charge] / demand
                search.tolls[arc] |= 1 << (tolls - 1)
        else:
            search.step_cost[arc] += prices.amount[charge] / demand
            if graph.reverse[arc] >= 0:
                search.step_cost[graph.reverse[arc]] += prices.amount[charge] / demand
    return tolls


@kernel
def price_commodities(
    network: PricedNetwork, prices: Prices, duals: Floats, order: Ints, room: int
) -> tuple[float, Paths, bool]:
    """A lower bound on what the commodities in `order` pay, the improving paths, and whether `room` labels sufficed.

    `order` keeps destinations together.
    """
    graph, arcs, commodities, barred, forbidden, scale, rejection = network
    arc_count, step_count, search = len(arcs.capacity), len(graph.arc), new_labelling(graph, room)
    arc_cost, step_cost, by_cost, by_time = np.empty(arc_count), search.step_cost, new_labels(graph), new_labels(graph)
    for arc in range(arc_count):
        arc_cost[arc] = prices.arc_price[arc] + scale * arcs.base_cost[arc]
    times, costed, timed = open_times(arc_cost, arcs.transit_time), NO_NODE, NO_NODE
    owner, start, steps = np.empty(len(order), np.int64), np.zeros(len(order) + 1, np.int64), np.empty(64, np.int64)
    bound, count, sufficed = 0.0, 0, True
    for commodity in order:
        origin, destination = commodities.origin[commodity], commodities.destination[commodity]
        demand, limit = commodities.demand[commodity], commodities.max_transit_time[commodity] * TIME_SLACK
        if costed != destination:
            dijkstra(graph, arc_cost, destination, NO_NODE, True, by_cost)
            costed = destination
        if timed != destination and limit < np.inf:
            dijkstra(graph, times, destination, NO_NODE, True, by_time)
            timed = destination
        for step in range(arc_count):
            step_cost[step] = 0.0
        for step in range(arc_count if len(arcs.cost_table) > 1 else 0):
            step_cost[step] = scale * arcs.cost_table[arcs.cost_row[step], commodity]
        for step in range(arc_count if len(barred) else 0):
            step_cost[step] = np.inf if barred[commodity, step] else step_cost[step]
        for step in range(arc_count, step_count):
            step_cost[step] = step_cost[graph.arc[step]]
        base = commodity * (step_count + 1)
        for key in forbidden[np.searchsorted(forbidden, base) : np.searchsorted(forbidden, base + step_count)]:
            step_cost[key - base] = np.inf
        has_tolls = _charge(graph, prices, commodity, demand, search) > 0
        # Only a path that is cheaper than the dual, by more than the LP's tolerance, would enter the basis.
        threshold = (duals[commodity] - 1e-10 * abs(duals[commodity]) - 1e-6) / demand
        request = Request(origin, destination, limit, threshold, has_tolls, by_cost.distance, by_time.distance)
        cost, label = cheapest_label(graph, arc_cost, arcs.transit_time, request, search)
        for arc in range(arc_count if has_tolls else 0):
            search.tolls[arc] = 0
        bound += min(cost * demand * (1 - 10 * _ROUNDING), rejection[commodity])
        sufficed &= label != OUT_OF_ROOM
        if label > 0:
            steps = with_room(steps, start[count] + len(by_cost.via))
            owner[count], start[count + 1] = commodity, trace_label(search, label, steps, start[count])
            count += 1
    return bound, Paths(owner[:count], start[: count + 1], steps[: start[count]]), sufficed
