"""The inequality that one set of nodes for each commodity gives.

Add up each commodity's conservation rows over its set. A step then has a *term* for the commodities that leave their
sets along it, and one for those that enter. With X a term's flow, b the most that it can be, and D the net demand,

    Σ_{terms that leave} X − Σ_{terms that enter} X ≥ D,        0 ≤ X ≤ b y_a

Each X stays as it is, or is written as b y_a less a slack; in a *full* term y_a is written as 1 − (1 − y_a). The row is
then rounded by a divisor (Marchand and Wolsey, 2001). That gives a flow pack, and from the other side of the sets a
lifted flow cover (Louveaux and Wolsey, 2007).

The columns are each arc's y, then each step's share of each commodity, then each commodity's rejected share. Term 2s
leaves along step s, and term 2s + 1 enters. A *switch* puts a node in a commodity's set, and they are numbered node
by node.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Commodities, Graph
from netwright.cuts.rounding import rounded
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# A remainder within this share of 0 or of the divisor gives a weak row, with a wide range of coefficients.
LEAST_REST = 0.02
# A share or a level under this is none.
DUST = 1e-7
# A term of one commodity on a closed arc is written by its y, if that takes under this share of its limit.
_THRIFT = 0.9


class Point(NamedTuple):
    """The problem, and the LP's solution."""

    graph: Graph
    commodities: Commodities
    capacity: Floats  # of each arc; finite, and 0 where it is closed
    values: Floats
    may_flow: Flags  # for each column, whether it can be positive


class Choice(NamedTuple):
    is_set: Flags  # of each switch
    steps: Ints  # all that touch a set, each once
    fullness: float  # a term is full if its flow is over this share of its limit
    divisor: float


class Room(NamedTuple):
    on_arc: Floats  # all zeros, before and after
    members: Ints  # the commodities of one term


@bare_kernel
def _term(point: Point, choice: Choice, term: int, members: Ints) -> tuple[int, float, float, bool]:
    """List the term's commodities. Returns their count, its flow and limit, and whether it is full.

    The limit counts only those that use the step, if any does. The others' flows are left as they are.
    """
    graph = point.graph
    demand = point.commodities.demand
    step = term >> 1
    way = 1 - 2 * (term & 1)
    first = len(point.capacity) + step * len(demand)
    count = 0
    flow = 0.0
    in_use = 0.0
    possible = 0.0
    here = choice.is_set[graph.tail[step] * len(demand) :]
    there = choice.is_set[graph.head[step] * len(demand) :]
    for k in range(len(demand)):
        if np.int64(here[k]) - np.int64(there[k]) == way and point.may_flow[first + k]:
            members[count] = k
            count += 1
            possible += demand[k]
            if point.values[first + k] > DUST:
                flow += demand[k] * point.values[first + k]
                in_use += demand[k]
    limit = min(point.capacity[graph.arc[step]], in_use if flow > 0 else possible)
    return count, flow, limit, flow > choice.fullness * limit


@bare_kernel
def write_inequality(point: Point, choice: Choice, side: int, room: Room, rows: RowWriter) -> None:
    """For the sets if `side` is 1, and for the other nodes if it is -1."""
    graph, commodities, capacity, values, may_flow = point
    is_set, steps, _, divisor = choice
    demand = commodities.demand
    arcs = len(capacity)
    need = 0.0
    on_arc, members = room
    if not has_room(rows, len(values)):
        return
    for k in range(len(demand)):
        need += side * demand[k] * _leaves(commodities, is_set, k)
    for place in range(2 * len(steps)):
        _, _, limit, is_full = _term(point, choice, 2 * steps[place >> 1] + (place & 1), members)
        need -= side * (1 - 2 * (place & 1)) * limit * is_full
    rest = need - np.floor(need / divisor) * divisor
    if not LEAST_REST * divisor <= rest <= (1 - LEAST_REST) * divisor:
        return
    lower = rest * np.ceil(need / divisor)
    for place in range(2 * len(steps)):
        step = steps[place >> 1]
        sign = side * (1 - 2 * (place & 1))
        count, flow, limit, is_full = _term(point, choice, 2 * step + (place & 1), members)
        if count == 0:
            continue
        arc = graph.arc[step]
        first = arcs + step * len(demand)
        slack_part = limit if sign < 0 else 0.0  # the slack of a term that leaves has a negative sign, and is dropped
        if is_full:
            complement = rounded(-sign * limit, divisor, rest)
            weight = slack_part - complement
            lower -= complement
            is_replaced = True
        else:
            weight = rounded(sign * limit, divisor, rest) + slack_part
            is_idle_by_y = flow == 0 and sign > 0 and values[arc] <= DUST and (weight < _THRIFT * limit or count > 1)
            is_replaced = is_idle_by_y or weight * values[arc] < flow
        on_arc[arc] += weight * is_replaced
        covers_all = flow == 0 or limit == capacity[arc]
        for k in members[:count]:
            is_in_limit = is_replaced and (covers_all or values[first + k] > DUST)
            if is_in_limit == (sign < 0):
                add_entry(rows, first + k, sign * demand[k])
    first = arcs + len(graph.arc) * len(demand)
    for k in range(len(demand)):
        if side * _leaves(commodities, is_set, k) > 0 and may_flow[first + k]:
            add_entry(rows, first + k, demand[k])
    for step in steps:
        arc = graph.arc[step]
        if abs(on_arc[arc]) > 1e-9 * divisor:
            add_entry(rows, arc, on_arc[arc])
        else:
            lower -= abs(on_arc[arc])
        on_arc[arc] = 0.0
    end_row(rows, lower - 1e-10 * divisor)


@bare_kernel
def _leaves(commodities: Commodities, is_set: Flags, k: int) -> int:
    """1 if the commodity must leave its set, and -1 if it must enter."""
    count = len(commodities.demand)
    return 1 * is_set[commodities.origin[k] * count + k] - 1 * is_set[commodities.destination[k] * count + k]
