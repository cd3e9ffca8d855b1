"""Price paths, and so turn any dual values into a Lagrangian bound. It holds however imprecise they are."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.core.sizes import Sizes
from netwright.engine.assembly import Basis
from netwright.engine.heuristics.routing_costs import Routing
from netwright.numerics.graph.dijkstra import NO_NODE, Labels, dijkstra, new_labels, trace_path, with_room
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.graph.labelling import (
    MOST_TOLLS,
    Labelling,
    Request,
    cheapest_label,
    new_labelling,
    sum_of_tolls,
)
from netwright.numerics.graph.timely_paths import TIME_SLACK
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.sparse import group_by

# A path enters the LP if it saves this much, which is past the simplex method's tolerance.
_LEAST_SAVING = 1e-6
# Past this many labels a search gives a bound, and no path.
_MOST_LABELS = 2**18


@bare_kernel
def _price_design(
    routing: Routing, sizes: Sizes, lower: Floats, upper: Floats, reduced_cost: Floats, step_price: Floats, deep: bool
) -> float:
    """The least that the design's columns can cost.

    The LP leaves the capacity of an unused arc at any price that keeps its modules from paying. With `deep` the
    highest of those is put in its place, so that fewer useless paths are found: the duals then meet the deep
    dual-optimal inequalities (Koza and others, 2020).
    """
    for arc in range(len(sizes.room)):
        first, end = sizes.start[arc], sizes.start[arc + 1]
        is_unused = first < end and sizes.installed[arc] == 0
        for size in range(first, end):
            is_unused &= lower[size] == 0  # reduced costs may raise a later column's bound alone
        if not is_unused:
            continue
        price, total = np.inf, 0.0
        for size in range(first, end):
            total += reduced_cost[size]
            if upper[size] == 0:
                break
            price = min(price, total / sizes.capacity[size])
        if price > 0 and (deep or price == np.inf):
            back = routing.graph.reverse[arc]
            price /= 2 if back >= 0 and routing.lane[back] == back else 1
            step_price[arc] += price
            if back >= 0:
                step_price[back] += price
            for size in range(first, end):
                reduced_cost[size] = 0.0
    cost = 0.0
    for column in range(len(lower)):
        cost += reduced_cost[column] * (lower[column] if reduced_cost[column] > 0 else upper[column])
    return cost


@bare_kernel
def _lift_negative_costs(graph: Graph, cost: Floats, potential: Floats) -> None:
    """Add potential[tail] − potential[head] to each step's cost, so that none is negative (Johnson, 1977).

    Only minimums give negative prices, and those lie on no cycle, so a few passes find the potentials.
    """
    for node in range(len(potential)):
        potential[node] = 0.0
    passes, has_fallen = 0, True
    while has_fallen and passes < len(potential):
        passes, has_fallen = passes + 1, False
        for step in range(len(graph.arc)):
            reached = potential[graph.tail[step]] + cost[step]
            if reached < potential[graph.head[step]]:
                potential[graph.head[step]], has_fallen = reached, True
    for step in range(len(graph.arc) if passes > 1 else 0):
        cost[step] = max(cost[step] + potential[graph.tail[step]] - potential[graph.head[step]], 0.0)


@bare_kernel
def _cost_along(step_cost: Floats, labelling: Labelling, steps: Ints) -> float:
    cost = 0.0 if len(steps) else step_cost[len(step_cost) - 1]
    tolls = 0
    for step in steps:
        cost += step_cost[step]
        tolls |= labelling.tolls[step]
    return cost + sum_of_tolls(labelling.toll, tolls)


class _Charges(NamedTuple):
    """What rows charge for one commodity's share on a step. Those of a row and a commodity come together."""

    commodity: Ints
    step: Ints
    row: Ints
    amount: Floats


@bare_kernel
def _lay_charges(
    routing: Routing, charges: _Charges, own: Ints, demand: float, step_cost: Floats, labelling: Labelling
) -> bool:
    """Add a commodity's `own` charges to the costs of its steps, or make them tolls. Says whether any is a toll.

    A row charges a path once. That takes a toll, unless its steps are such that no simple path has two of them.
    """
    graph, rejection, tolls, first = routing.graph, len(routing.arc), 0, 0
    while first < len(own):
        lead, end = charges.step[own[first]], first + 1
        has_one_tail = has_one_head = has_one_arc = True
        while end < len(own) and charges.row[own[end]] == charges.row[own[first]]:
            step = charges.step[own[end]]
            if step != rejection:
                has_one_tail &= graph.tail[step] == graph.tail[lead]
                has_one_head &= graph.head[step] == graph.head[lead]
                has_one_arc &= routing.arc[step] == routing.arc[lead]
            end += 1
        amount = charges.amount[own[first]] / demand
        if has_one_tail or has_one_head or has_one_arc:
            for charge in own[first:end]:
                step_cost[charges.step[charge]] += amount
        elif tolls < MOST_TOLLS:
            for charge in own[first:end]:
                labelling.tolls[charges.step[charge]] |= 1 << tolls
            labelling.toll[tolls] = amount
            tolls += 1
        first = end
    return tolls > 0


class Searches(NamedTuple):
    """What pricing keeps from one call to the next."""

    order: Ints  # the commodities, those with one tariff and origin together
    backward: Graph
    time_row: Ints  # of each commodity
    time_from: Floats  # the least time from its origin to every node
    tree: Labels
    labelling: Labelling


def searches_of(routing: Routing) -> Searches:
    graph, commodities = routing.graph, routing.commodities
    is_timed = np.isfinite(commodities.max_transit_time)
    origins = np.unique(np.append(commodities.origin[is_timed], 0))
    times = np.where(np.isfinite(routing.unit_cost.min(axis=0)), routing.transit_time, np.inf)
    return Searches(
        np.lexsort((commodities.origin, routing.tariff)),
        routing.reversed_graph(),
        np.searchsorted(origins, commodities.origin) * is_timed,
        all_distances(graph, times, origins, False),
        new_labels(graph),
        new_labelling(graph, len(graph.arc) + _MOST_LABELS),
    )


@kernel
def _price_rows(
    rows: Rows, basis: Basis, duals: Floats, reduced_cost: Floats, step_price: Floats
) -> tuple[float, _Charges]:
    """Σ dual · bound, and the prices that are one commodity's own."""
    design, width, bound, size = len(reduced_cost), len(step_price), 0.0, 0
    for row in range(len(basis.rows)):
        size += (duals[row] > 0) * (rows.start[basis.rows[row].id + 1] - rows.start[basis.rows[row].id])
    owner, step, source = np.empty((3, size), np.int64)
    amount, size = np.empty(size), 0
    for row in range(len(basis.rows)):
        if duals[row] > 0:
            bound += duals[row] * rows.lower[basis.rows[row].id]
            for entry in range(rows.start[basis.rows[row].id], rows.start[basis.rows[row].id + 1]):
                name, charge = rows.column[entry] - design, -duals[row] * rows.value[entry]
                if name < 0:
                    reduced_cost[name + design] += charge
                elif name < width:
                    step_price[name] += charge
                else:
                    owner[size], step[size] = name // width - 1, name % width
                    source[size], amount[size] = row, charge
                    size += 1
    return bound, _Charges(owner[:size], step, source, amount)


@kernel
def price(
    routing: Routing,
    sizes: Sizes,
    searches: Searches,
    rows: Rows,
    paths: Paths,
    basis: Basis,
    duals: Floats,
    lower: Floats,
    upper: Floats,
    reduced_cost: Floats,
    deep: bool,
) -> tuple[float, Paths, int]:
    """The bound, the paths that are cheaper than any of their commodity's in the basis, and the steps looked at.

    `reduced_cost` comes with the design's costs. Commodities with one origin and tariff share a tree of cheapest paths.
    One with prices of its own, or a transit limit, is then sought backward by A*, which that tree guides well.
    """
    graph, commodities, tree, labelling = routing.graph, routing.commodities, searches.tree, searches.labelling
    width, nodes, kinds = len(routing.arc) + 1, len(tree.via), len(routing.tariff)
    step_price, step_cost, shared_cost = np.zeros(width), np.zeros(width), np.zeros(width)
    bound, charges = _price_rows(rows, basis, duals, reduced_cost, step_price)
    bound += _price_design(routing, sizes, lower, upper, reduced_cost, step_price, deep)
    own_start, own_charges = group_by(charges.commodity, kinds)
    path_start = np.zeros(kinds + 1, np.int64)
    for position in range(len(basis.paths)):
        path_start[paths.commodity[basis.paths[position].id] + 1] = position + 1
    found, start, steps = np.empty(kinds, np.int64), np.zeros(kinds + 1, np.int64), np.empty(4 * nodes, np.int64)
    count, tariff, origin, work, potential = 0, -1, -1, 0, np.zeros(nodes)
    for commodity in searches.order:
        if routing.tariff[commodity] != tariff:
            tariff, origin = routing.tariff[commodity], -1
            for step in range(width - 1):
                shared_cost[step] = routing.unit_cost[tariff, step] + step_price[step]
            _lift_negative_costs(graph, shared_cost, potential)
            for step in range(width - 1):
                step_cost[step] = shared_cost[step]
        if commodities.origin[commodity] != origin:
            origin, work = commodities.origin[commodity], work + width + 8 * nodes
            dijkstra(graph, shared_cost, origin, NO_NODE, False, tree)
        destination, demand, first = commodities.destination[commodity], commodities.demand[commodity], start[count]
        lift, limit = potential[origin] - potential[destination], commodities.max_transit_time[commodity]
        step_cost[width - 1] = commodities.rejection_cost[commodity] + lift
        own = own_charges[own_start[commodity] : own_start[commodity + 1]]
        has_tolls = _lay_charges(routing, charges, own, demand, step_cost, labelling)
        known = np.inf
        for place in range(path_start[commodity], path_start[commodity + 1]):
            path = basis.paths[place].id
            known = min(
                known, _cost_along(step_cost, labelling, paths.steps[paths.start[path] : paths.start[path + 1]])
            )
        worthwhile = min(known - _LEAST_SAVING / demand, step_cost[width - 1])
        least, end = tree.distance[destination], first
        if least < worthwhile:
            if first + nodes > len(steps):
                steps = with_room(steps, first + nodes)
            if limit == np.inf and not len(own):
                end = trace_path(graph, tree.via, destination, steps, first)
            else:
                time_from, work = searches.time_from[searches.time_row[commodity]], work + 100 + nodes // 2
                request = Request(
                    destination, origin, limit * TIME_SLACK, worthwhile, has_tolls, tree.distance, time_from
                )
                least, label = cheapest_label(searches.backward, step_cost, routing.transit_time, request, labelling)
                while label > 0:
                    steps[end], label, end = labelling.links[1, label], labelling.links[0, label], end + 1
        bound += demand * (min(least, step_cost[width - 1]) - lift)
        if end > first or step_cost[width - 1] < known - _LEAST_SAVING / demand:
            found[count], start[count + 1], count = commodity, end, count + 1
        for charge in own:
            step = charges.step[charge]
            step_cost[step] = shared_cost[step]
            if step < width - 1:
                labelling.tolls[step] = 0
    return bound, Paths(found[:count], start[: count + 1], steps[: start[count]]), work
