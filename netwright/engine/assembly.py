"""Lay out an LP from a list of pooled rows and paths, and read its solution back into that list.

Each commodity has a *key* path, which carries whatever the others do not, and which the LP sees only as a constant.
Another path's column is its difference from the key. So a commodity with one path takes neither a row nor a column,
and one with two takes no row (Dantzig and Van Slyke, 1967). Few commodities split, so the LP stays small.

The LP's columns are the design's, one *elastic* column that makes up for any row, and the paths that are not keys.
So the LP is never infeasible, and no node is discarded on the word of the simplex method.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.paths import Paths
from netwright.engine.heuristics.routing_costs import Routing
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.dual_simplex import COST, LOWER, SHIFT, STATUS, UPPER, WEIGHT
from netwright.numerics.lp.simplex.elimination import BASIC, Packed, signed
from netwright.numerics.lp.sparse import group_by

# `age` counts the solves since a member last mattered. Nodes of the tree store these, so they are small.
MEMBER = np.dtype([("id", np.int32), ("weight", np.float32), ("status", np.int8), ("age", np.int8)])
Members = NDArray[Any]
PINNED = -1  # the age of a row that is never dropped
_OLDEST = 100
_CANCELLED = 1e-13


class Basis(NamedTuple):
    """What is in an LP, and how it last stood. Paths are in order of commodity, each one's key first."""

    columns: Members
    paths: Members
    rows: Members


def new_members(ids: Ints, status: float, age: int = 0) -> Members:
    members = np.empty(len(ids), MEMBER)
    _fill_members(members, ids, status, age)
    return members


@bare_kernel
def _fill_members(members: Members, ids: Ints, status: float, age: int) -> None:
    for position in range(len(ids)):
        member = members[position]
        member.id, member.weight, member.status, member.age = ids[position], 1.0, status, age


@kernel
def absent(positions: Ints, members: Members) -> Ints:
    """Those of the positions that no member has, each once."""
    is_absent = np.zeros(positions.max() + 1 if len(positions) else 0, np.bool_)
    for position in positions:
        is_absent[position] = True
    for member in members:
        if member.id < len(is_absent):
            is_absent[member.id] = False
    return is_absent.nonzero()[0]


@kernel
def merged(members: Members, added: Members, rank: Ints, oldest: int) -> Members:
    """The members no older than `oldest`, and the added ones: after those of their `rank`, or last if it is empty."""
    result, count, taken = np.empty(len(members) + len(added), members.dtype), 0, 0
    for position in range(len(members) + 1):
        is_end = position == len(members)
        while taken < len(added) and (is_end or (len(rank) > 0 and rank[added[taken].id] < rank[members[position].id])):
            result[count], count, taken = added[taken], count + 1, taken + 1
        if not is_end and members[position].age <= oldest:
            result[count], count = members[position], count + 1
    return result[:count]


class _Entries(NamedTuple):
    """The LP's entries. Those that a step has for the commodity in hand are a chain from `first[step]`."""

    row: Ints
    value: Floats
    is_load: Flags  # and so counts the commodity's demand, where a share counts 1
    first: Ints
    following: Ints
    last_path: Ints  # of each row: the turn of the last path that met it, since a path counts once in a share


@bare_kernel
def _add_path(
    routing: Routing,
    paths: Paths,
    path: int,
    sign: float,
    entries: _Entries,
    column: Floats,
    touched: Ints,
    count: int,
) -> tuple[float, int]:
    """Add its entries to `column`, and their rows to the `count` that are `touched`. Returns its cost and count."""
    commodity, first, end = paths.commodity[path], paths.start[path], paths.start[path + 1]
    cost = routing.commodities.rejection_cost[commodity] if first == end else 0.0
    entries.last_path[-1] += 1
    turn = entries.last_path[-1]
    for position in range(first, max(end, first + 1)):
        step = paths.steps[position] if first < end else len(routing.arc)
        if first < end:
            cost += routing.unit_cost[routing.tariff[commodity], step]
        entry = entries.first[step]
        while entry >= 0:
            row = entries.row[entry]
            if entries.is_load[entry] or entries.last_path[row] != turn:
                size = routing.commodities.demand[commodity] if entries.is_load[entry] else 1.0
                column[row] += sign * size * entries.value[entry]
                entries.last_path[row] = turn
                touched[count] = row
                count += 1
            entry = entries.following[entry]
    return cost * routing.commodities.demand[commodity], count


@kernel
def assemble(
    routing: Routing, rows: Rows, paths: Paths, basis: Basis, cost: Floats, lower: Floats, upper: Floats, penalty: float
) -> tuple[Packed, Floats, float]:
    """The matrix, the simplex method's table, and the cost of the keys."""
    design, width, commodities = len(cost), len(routing.arc) + 1, len(routing.tariff)
    listed, size, path_start = len(basis.rows), 0, np.zeros(commodities + 1, np.int64)
    for row in range(listed):
        size += rows.start[basis.rows[row].id + 1] - rows.start[basis.rows[row].id]
    row_count = listed
    for member in basis.paths:
        path_start[paths.commodity[member.id] + 1] += 1
    for commodity in range(commodities):
        row_count += path_start[commodity + 1] > 2
        path_start[commodity + 1] += path_start[commodity]
    column_count = design + 1 + len(basis.paths) - commodities
    entries = _Entries(
        np.zeros(size, np.int64),
        np.zeros(size),
        np.zeros(size, np.bool_),
        np.zeros(width, np.int64),
        np.zeros(size, np.int64),
        np.zeros(listed + 1, np.int64),
    )
    group, step_of, table = (
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros((SHIFT + 1, column_count + row_count)),
    )
    need, reach, size = np.zeros(row_count), np.zeros(row_count), 0
    entries.first[:] = -1
    for row in range(listed):
        member = basis.rows[row]
        need[row] = rows.lower[member.id]
        table[STATUS, column_count + row], table[WEIGHT, column_count + row] = member.status, member.weight
        for entry in range(rows.start[member.id], rows.start[member.id + 1]):
            name = rows.column[entry]
            entries.row[size], entries.value[size], group[size] = row, rows.value[entry], name
            if name >= design:
                block, step = (name - design) // width, (name - design) % width
                group[size], step_of[size] = design + block, step
                if block == 0:
                    entries.is_load[size] = True
                    entries.following[size], entries.first[step] = entries.first[step], size
            size += 1
    group_start, grouped = group_by(group, design + 1 + commodities)
    start, room = np.zeros(column_count + 1, np.uint32), size + listed + 12 * len(basis.paths)
    position, value, filled = np.empty(room, np.uint32), np.empty(room), 0
    for variable in range(design + 1):
        table[STATUS, variable], table[WEIGHT, variable] = (
            basis.columns[variable].status,
            basis.columns[variable].weight,
        )
        if variable < design:
            table[COST, variable], table[LOWER, variable] = cost[variable], lower[variable]
            table[UPPER, variable] = upper[variable]
            for entry in grouped[group_start[variable] : group_start[variable + 1]]:
                position[filled], value[filled], filled = entries.row[entry], entries.value[entry], filled + 1
                reach[entries.row[entry]] += abs(entries.value[entry]) * upper[variable]
        else:
            for row in range(listed):
                position[filled], value[filled], filled = row, 1.0, filled + 1
        start[variable + 1] = filled
    column, touched = np.zeros(listed), np.zeros(2 * size + 1, np.int64)
    variable, convexity, constant = design + 1, listed, 0.0
    for commodity in range(commodities):
        own = grouped[group_start[design + 1 + commodity] : group_start[design + 2 + commodity]]
        for entry in own:
            entries.following[entry], entries.first[step_of[entry]] = entries.first[step_of[entry]], entry
        first, end = path_start[commodity], path_start[commodity + 1]
        key = signed(basis.paths[first].id)
        key_cost, _ = _add_path(routing, paths, key, -1.0, entries, need, touched, 0)
        constant += key_cost
        for member in basis.paths[first + 1 : end]:
            _, count = _add_path(routing, paths, key, -1.0, entries, column, touched, 0)
            path_cost, count = _add_path(routing, paths, signed(member.id), 1.0, entries, column, touched, count)
            if filled + count >= len(value):
                position, value = with_room(position, filled + count + 1), with_room(value, filled + count + 1)
            for row in touched[:count]:
                if abs(column[row]) > _CANCELLED:
                    position[filled], value[filled], filled = row, column[row], filled + 1
                    reach[row] += abs(column[row])
                column[row] = 0.0
            if end - first > 2:
                position[filled], value[filled], filled = convexity, -1.0, filled + 1
            table[COST, variable], table[UPPER, variable] = path_cost - key_cost, 1.0
            table[STATUS, variable], table[WEIGHT, variable] = member.status, member.weight
            start[variable + 1], variable = filled, variable + 1
        if end - first > 2:
            table[LOWER, column_count + convexity], table[UPPER, column_count + convexity] = -1.0, 1.0
            table[WEIGHT, column_count + convexity], convexity = basis.paths[first].weight, convexity + 1
        for back in range(len(own) - 1, -1, -1):
            entries.first[step_of[own[back]]] = entries.following[own[back]]
    elastic = 1.0
    for row in range(listed):
        elastic = max(elastic, need[row] + reach[row] + 1)
    table[COST, design], table[UPPER, design] = penalty, elastic
    for row in range(listed):
        # The method wants both bounds of a row. This one is out of reach.
        far = max(reach[row] + elastic, need[row]) + 1
        table[LOWER, column_count + row], table[UPPER, column_count + row] = -far, -need[row]
    return Packed(start, position[:filled], value[:filled]), table, constant


@bare_kernel
def _remember(member: Any, table: Floats, variable: int, matters: bool) -> None:
    member.status, member.weight = table[STATUS, variable], min(table[WEIGHT, variable], 1e30)
    if member.age != PINNED:
        member.age = 0 if matters else min(member.age + 1, _OLDEST)


@bare_kernel
def read_back(
    routing: Routing, paths: Paths, basis: Basis, table: Floats, values: Floats, shares: Floats, point: Floats
) -> None:
    """Update the basis, with each commodity's busiest path as its key. Fill `shares`, and the loads in `point`."""
    design, members = len(basis.columns) - 1, basis.paths
    for variable in range(design + 1):
        _remember(basis.columns[variable], table, variable, True)
    for row in range(len(basis.rows)):
        _remember(basis.rows[row], table, len(values) + row, table[STATUS, len(values) + row] != BASIC)
    for place in range(len(point)):
        point[place] = values[place] if place < design else 0.0
    first, variable, convexity = 0, design + 1, len(values) + len(basis.rows)
    while first < len(members):
        commodity, end, busiest, left = paths.commodity[members[first].id], first + 1, first, 1.0
        while end < len(members) and paths.commodity[members[end].id] == commodity:
            _remember(members[end], table, variable, table[STATUS, variable] == BASIC or values[variable] > 0)
            shares[end], left = values[variable], left - values[variable]
            end, variable = end + 1, variable + 1
        shares[first], members[first].status, members[first].age = left, BASIC, 0
        if end - first > 2:
            _remember(members[first], table, convexity, table[STATUS, convexity] == BASIC)
            convexity += 1
        for place in range(first, end):
            if shares[place] > shares[busiest]:
                busiest = place
            if members[place].status != BASIC:
                members[place].status = AT_LOWER
            if shares[place] > 0:
                for step in paths.steps[paths.start[members[place].id] : paths.start[members[place].id + 1]]:
                    point[design + step] += shares[place] * routing.commodities.demand[commodity]
        key, other = members[first], members[busiest]
        key.id, key.weight, key.status, key.age, other.id, other.weight, other.status, other.age = (
            other.id, other.weight, other.status, other.age, key.id, key.weight, key.status, key.age,
        )  # fmt: skip
        shares[first], shares[busiest] = shares[busiest], shares[first]
        if key.status != BASIC:
            # It was at its upper bound. A key is basic, so it changes places with a path that is basic at 0.
            key.status, key.age = BASIC, 0
            for place in range(first + 1, end):
                if members[place].status == BASIC:
                    members[place].status = AT_LOWER
                    break
        first = end
