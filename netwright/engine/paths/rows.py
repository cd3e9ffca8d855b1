"""Rows over the design and the flow, and their coefficients on paths.

A column of such a row names an arc and, in its high bits, what is counted there: DESIGN, the arc's y; LOAD, its total
flow; or a commodity's share. A commodity's entries are neighbours and have one value, and a path that meets several
of them counts once. Only values on y are positive, so pricing sees no negative cost.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Fixings, Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.jit.decorators import bare_kernel, inline, kernel
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.sparse import group_by

DESIGN, LOAD = -2, -1
_ARC_BITS = 32
# By how much a strong row, and a capacity row, must be violated to count: a little over the simplex's tolerance.
_VIOLATION, _OVERLOAD = 1e-6, 1e-7


class PathPoint(NamedTuple):
    """A solution of the path LP: each arc's y, the paths that carry flow in order of commodity, and their shares."""

    design: Floats
    support: Paths
    share: Floats


@inline
def column_of(commodity: int, arc: int) -> int:
    return (commodity - DESIGN) << _ARC_BITS | arc


@inline
def commodity_and_arc(column: int) -> tuple[int, int]:
    return (column >> _ARC_BITS) + DESIGN, column & ((1 << _ARC_BITS) - 1)


@bare_kernel
def entry_count(rows: Rows, chosen: Ints) -> int:
    count = 0
    for row in chosen:
        count += rows.start[row + 1] - rows.start[row]
    return count


def columns_on(graph: Graph, paths: Paths) -> Ints:
    """The distinct pairs of a commodity and an arc on these paths."""
    return np.unique((paths.commodity[paths.owner()] - DESIGN) << _ARC_BITS | graph.arc[paths.steps])


@kernel
def link_rows(columns: Ints, capacity: Floats) -> Rows:
    """For each column the row that ties it to its arc's y: the capacity row of a load, or the strong row of a share."""
    count = len(columns)
    start, column, value = np.zeros(count + 1, np.int64), np.empty(2 * count, np.int64), np.empty(2 * count)
    for row, flow in enumerate(columns):
        commodity, arc = commodity_and_arc(flow)
        column[2 * row], value[2 * row], start[row + 1] = arc, 1.0, 2 * row + 2
        column[2 * row + 1], value[2 * row + 1] = flow, -1 / capacity[arc] if commodity == LOAD else -1.0
    return Rows(start, column, value, np.zeros(count))


@kernel
def path_columns(
    graph: Graph, demand: Floats, rows: Rows, chosen: Ints, paths: Paths, wanted: Ints
) -> tuple[Ints, Ints, Floats]:
    """The wanted paths as columns: 1 in their commodity's row, then their entries in the chosen rows, which follow."""
    # Chains of entries, one for each arc and hash of the commodity, then one for each arc's load.
    width, total = 1, entry_count(rows, chosen)
    while width < len(demand) and width * len(graph.arc) < 2 * total:
        width *= 2
    head, links = np.zeros((width + 1) * len(graph.arc), np.int64), 1
    earlier, entry_of, row_of = np.empty((3, total + 1), np.int64)
    for place, row in enumerate(chosen):
        for entry in range(rows.start[row], rows.start[row + 1]):
            commodity, arc = commodity_and_arc(rows.column[entry])
            if commodity != DESIGN:
                chain = arc * (width + 1) + (width if commodity == LOAD else commodity & (width - 1))
                earlier[links], entry_of[links], row_of[links], head[chain] = head[chain], entry, place, links
                links += 1
    start, filled, met = np.zeros(len(wanted) + 1, np.int64), 0, np.zeros(len(chosen), np.int64)
    position, value = np.empty(4 * len(wanted) + len(chosen), np.int64), np.empty(4 * len(wanted) + len(chosen))
    for column, path in enumerate(wanted):
        if filled + len(chosen) >= len(value):
            position = with_room(position, filled + len(chosen) + 1)
            value = with_room(value, filled + len(chosen) + 1)
        commodity = paths.commodity[path]
        position[filled], value[filled] = commodity, 1.0
        filled += 1
        for place in range(paths.start[path], paths.start[path + 1]):
            first_chain = graph.arc[paths.steps[place]] * (width + 1)
            for chain in (first_chain + (commodity & (width - 1)), first_chain + width):
                link = head[chain]
                while link:
                    entry, row, link = entry_of[link], row_of[link], earlier[link]
                    counted = commodity_and_arc(rows.column[entry])[0]
                    if counted in (LOAD, commodity) and met[row] <= column:
                        position[filled], met[row] = len(demand) + row, column + 1
                        value[filled] = rows.value[entry] * (demand[commodity] if counted == LOAD else 1.0)
                        filled += 1
        start[column + 1] = filled
    return start, position[:filled], value[:filled]


@kernel
def row_vectors(
    graph: Graph, demand: Floats, rows: Rows, chosen: Ints, paths: Paths, columns: Ints, first_path: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """The chosen rows over the design, the elastic column just before `first_path`, and the paths in `columns`.

    Last comes a level that no row reaches.
    """
    path_start, path_row, path_value = path_columns(graph, demand, rows, chosen, paths, columns)
    room = len(path_row) + len(chosen) + entry_count(rows, chosen)
    owner, column, value, count = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), 0
    ceiling = np.empty(len(chosen))
    for place, row in enumerate(chosen):
        ceiling[place] = 1.0 + max(rows.lower[row], 0.0)
        for entry in range(rows.start[row], rows.start[row + 1]):
            if commodity_and_arc(rows.column[entry])[0] == DESIGN:
                owner[count], column[count], value[count] = place, rows.column[entry], rows.value[entry]
                ceiling[place] += rows.value[entry]
                count += 1
        if rows.lower[row] > 0:
            owner[count], column[count], value[count] = place, first_path - 1, rows.lower[row]
            count += 1
    for path in range(len(columns)):
        for entry in range(path_start[path] + 1, path_start[path + 1]):
            owner[count], column[count] = path_row[entry] - len(demand), first_path + path
            value[count], count = path_value[entry], count + 1
    start, members = group_by(owner[:count], len(chosen))
    ordered = np.empty(count)
    for place in range(count):
        ordered[place], members[place] = value[members[place]], column[members[place]]
    return start, members, ordered, ceiling


@kernel
def support_of(paths: Paths, columns: Ints, level: Floats, commodity_count: int) -> tuple[Paths, Floats]:
    """The paths that carry flow, in order of commodity, and their shares."""
    used, owner, count, length = np.empty(len(columns), np.int64), np.empty(len(columns), np.int64), 0, 0
    for column, path in enumerate(columns):
        if level[column] > 1e-9:
            used[count], owner[count] = column, paths.commodity[path]
            length += paths.start[path + 1] - paths.start[path]
            count += 1
    support = Paths(np.empty(count, np.int64), np.zeros(count + 1, np.int64), np.empty(length, np.int64))
    share, filled = np.empty(count), 0
    for place, member in enumerate(group_by(owner[:count], commodity_count)[1]):
        path = columns[used[member]]
        for entry in range(paths.start[path], paths.start[path + 1]):
            support.steps[filled] = paths.steps[entry]
            filled += 1
        support.commodity[place], support.start[place + 1], share[place] = owner[member], filled, level[used[member]]
    return support, share


@kernel
def violated_links(graph: Graph, demand: Floats, capacity: Floats, point: PathPoint, strong: bool) -> Ints:
    """The columns whose `link_rows` are violated."""
    design, support, share = point
    load, flow, count = np.zeros(len(design)), np.zeros(len(design)), 0
    columns, first = np.empty(len(design) + len(support.steps), np.int64), 0
    for path, commodity in enumerate(support.commodity):
        for entry in range(support.start[path], support.start[path + 1]):
            flow[graph.arc[support.steps[entry]]] += share[path]
        if path + 1 == len(share) or support.commodity[path + 1] != commodity:
            for entry in range(first, support.start[path + 1]):
                arc = graph.arc[support.steps[entry]]
                if strong and flow[arc] > design[arc] + _VIOLATION:
                    columns[count] = column_of(commodity, arc)
                    count += 1
                load[arc] += flow[arc] * demand[commodity]
                flow[arc] = 0.0
            first = support.start[path + 1]
    for arc in range(len(design)):
        if load[arc] > capacity[arc] * (design[arc] + _OVERLOAD):
            columns[count] = column_of(LOAD, arc)
            count += 1
    return columns[:count]


@kernel
def violations(graph: Graph, rows: Rows, chosen: Ints, point: PathPoint, commodity_count: int) -> Floats:
    """By how much each chosen row falls short. None may have a LOAD entry."""
    design, support, share = point
    first, shortfall = group_by(support.commodity, commodity_count)[0], np.empty(len(chosen))
    marked, mark = np.zeros(len(design), np.int64), 1
    for place, row in enumerate(chosen):
        short, end = rows.lower[row], rows.start[row + 1]
        for entry in range(rows.start[row], end):
            commodity, arc = commodity_and_arc(rows.column[entry])
            if commodity == DESIGN:
                short -= rows.value[entry] * design[arc]
                continue
            marked[arc] = mark
            if entry + 1 == end or commodity_and_arc(rows.column[entry + 1])[0] != commodity:
                for path in range(first[commodity], first[commodity + 1]):
                    for position in range(support.start[path], support.start[path + 1]):
                        if marked[graph.arc[support.steps[position]]] == mark:
                            short -= rows.value[entry] * share[path]
                            break
                mark += 1
        shortfall[place] = short
    return shortfall


@kernel
def column_bounds(
    graph: Graph, paths: Paths, columns: Ints, first_path: int, fixings: Fixings, forbidden: Ints
) -> tuple[Floats, Floats]:
    """The bounds of the design, the columns up to `first_path`, and the paths in `columns`.

    `forbidden` is sorted, and has commodity · (steps + 1) + step for each step that a commodity may not take.
    """
    lower, upper = np.zeros(first_path + len(columns)), np.ones(first_path + len(columns))
    for arc in range(len(fixings)):
        if fixings[arc] >= 0:
            lower[arc] = upper[arc] = fixings[arc]
    for column, path in enumerate(columns):
        for entry in range(paths.start[path], paths.start[path + 1]):
            key = paths.commodity[path] * (len(graph.arc) + 1) + paths.steps[entry]
            place = np.searchsorted(forbidden, key) if len(forbidden) else 0
            if fixings[graph.arc[paths.steps[entry]]] == 0 or (place < len(forbidden) and forbidden[place] == key):
                upper[first_path + column] = 0.0
                break
    return lower, upper
