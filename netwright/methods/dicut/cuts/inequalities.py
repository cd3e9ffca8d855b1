"""The inequalities of Ortega and Wolsey (2000) on a node set S with net demand b > 0.

Paths from outside S bring at least b to its sinks. Call *gates* the arcs that enter S, with any set R of arcs inside
it, and charge each path to the last gate that it passes. Gate a is charged at most its flow x_a, and at most α_a y_a,
where α_a is the least of b, the arc's limit, and the demand that its head reaches within S without passing a gate:

    Σ_gates (either x_a or α_a y_a) ≥ b

With y throughout and α = b this is the simple dicut, and with both terms the mixed one. With the smaller α it is the
simple inflow-outflow inequality, and with R the general one. A set with net supply is the mirror image.

Column a is y_a, and column arcs + a is x_a in units of `unit`.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.cuts.rounding import rounded
from netwright.methods.dicut.cuts.set_search import Point
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

_VIOLATION = 0.01  # the least share by which a cut must be violated
_USED = 1e-7  # an arc whose y is below this is idle
_MOST_DIVISORS = 30  # tried on one set
_LEAST_REST = 1e-3  # a rest below this share of the divisor or the unit would give wild coefficients
# Nodes searched in one call. Past it, a gate is taken to reach all the demand, which is always valid.
_MOST_WORK = 5_000_000
# Coefficients are raised to this, which is always valid, so that an engine does not drop them.
_LEAST = 1e-6


class _Search(NamedTuple):
    """The data and the scratch space of `_gate_limit`."""

    graph: Graph
    demand: Floats
    queue: Ints
    seen: Flags
    work: Ints  # one entry: the nodes searched so far


@bare_kernel
def _gate_limit(search: _Search, inside: Flags, blocked: Flags, gate: int, enough: float) -> tuple[float, int]:
    """The demand that the gate reaches inside the set, up to `enough`, and how many nodes of `queue` it reached."""
    graph, demand, queue, seen, work = search
    if work[0] > _MOST_WORK:
        return enough, 0
    origin = graph.head[gate]
    queue[0], seen[origin], count, position, total = origin, True, 1, 0, max(demand[origin], 0.0)
    while position < count and total < enough:
        node, position = queue[position], position + 1
        for entry in range(graph.out_start[node], graph.out_start[node + 1]):
            arc = graph.out_steps[entry]
            head = graph.head[arc]
            if inside[head] and not seen[head] and not blocked[arc]:
                seen[head], queue[count], count, total = True, head, count + 1, total + max(demand[head], 0.0)
    for position in range(count):
        seen[queue[position]] = False
    work[0] += count
    return min(total, enough), count


@kernel
def write_dicuts(
    graph: Graph, point: Point, demand: Floats, sets: Flags, least: float, unit: float, rows: RowWriter, violated: Flags
) -> None:
    """Write one violated inequality, the simplest, for each set whose net demand is above `least`."""
    level, flow, limit = point
    tail, head, nodes, arcs = graph.tail, graph.head, len(demand), len(level)
    gates, queue = np.empty(arcs, np.int64), np.empty(nodes, np.int64)
    is_gate, idle, seen = np.zeros(arcs, np.bool_), np.empty(arcs, np.bool_), np.zeros(nodes, np.bool_)
    for arc in range(arcs):
        idle[arc] = level[arc] <= _USED or flow[arc] <= _USED * unit
    search = _Search(graph, demand, queue, seen, np.zeros(1, np.int64))
    for index in range(len(sets)):
        inside, net, count = sets[index], 0.0, 0
        for node in range(nodes):
            net += demand[node] * inside[node]
        if net <= least or search.work[0] > _MOST_WORK or not has_room(rows, arcs):
            continue
        for node in range(nodes):
            if inside[node]:
                for entry in range(graph.in_start[node], graph.in_start[node + 1]):
                    gates[count] = graph.in_steps[entry]
                    count += not inside[tail[gates[count]]]
        simple, mixed, general = 0.0, 0.0, 0.0
        for arc in gates[:count]:
            if level[arc] > _USED:
                most = _gate_limit(search, inside, is_gate, arc, min(net, limit[arc]))[0]
                simple += most * level[arc]
                mixed += min(flow[arc], most * level[arc])
                if not idle[arc]:
                    general += min(flow[arc], _gate_limit(search, inside, idle, arc, most)[0] * level[arc])
        goal = (1 - _VIOLATION) * net
        if general >= goal:
            continue
        # Where only the general inequality is violated, the idle arcs that bound a gate's reach become gates too.
        for arc in gates[: count if mixed >= goal else 0]:
            if idle[arc]:
                continue
            most = min(net, limit[arc])
            reached, size = _gate_limit(search, inside, idle, arc, most)
            if reached < most and reached * level[arc] < flow[arc]:
                for node in queue[:size]:
                    seen[node] = True
                for node in queue[:size]:
                    for inner in graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]]:
                        if inside[head[inner]] and not seen[head[inner]] and not is_gate[inner]:
                            is_gate[inner], gates[count], count = True, inner, count + 1
                for node in queue[:size]:
                    seen[node] = False
        for arc in gates[:count]:
            share = _gate_limit(search, inside, is_gate, arc, min(net, limit[arc]))[0] / net
            if share > 0 and (simple < goal or net < _LEAST * unit or share * level[arc] <= flow[arc] / net + _USED):
                add_entry(rows, arc, max(share, _LEAST))
            elif share > 0:
                add_entry(rows, arcs + arc, max(unit / net, _LEAST))
        for arc in gates[:count]:
            is_gate[arc] = False
        end_row(rows, 1.0)
        violated[index] = True


@kernel
def write_outflow_dicuts(
    graph: Graph, point: Point, demand: Floats, sets: Flags, unit: float, rows: RowWriter, violated: Flags
) -> None:
    """Mixed dicuts with outflow, for the sets not yet `violated`, by mixed-integer rounding of the set's balance.

    With a divisor U, a rest r = b mod U and F(t) = r ⌊t / U⌋ + min(r, t mod U):

        Σ_entering (either x or F(u) y) + Σ_{some leaving} ((u + F(−u)) y − x) ≥ r ⌈b / U⌉

    Where every limit u is U > b this is the paper's inequality. Each fractional arc's limit is tried as U.
    """
    level, flow, limit = point
    tail, head, arcs = graph.tail, graph.head, len(level)
    crossing, used = np.empty(arcs, np.int64), np.empty(arcs, np.int64)
    for index in range(len(sets)):
        inside, net, count, used_count = sets[index], 0.0, 0, 0
        for node in range(len(demand)):
            net += demand[node] * inside[node]
        if violated[index] or net <= _LEAST_REST * unit or not has_room(rows, 2 * arcs):
            continue
        for arc in range(arcs):
            if inside[tail[arc]] != inside[head[arc]]:
                crossing[count], used[used_count] = arc, arc
                count, used_count = count + 1, used_count + (level[arc] > _USED)
        least_cover, best = 1 - _VIOLATION, 0.0
        for candidate in used[: min(used_count, _MOST_DIVISORS)]:
            divisor = limit[candidate]
            rest = net - np.floor(net / divisor) * divisor
            if level[candidate] > 1 - _USED or rest < _LEAST_REST * max(divisor, unit):
                continue
            total = 0.0
            for arc in used[:used_count]:
                if inside[head[arc]]:
                    total += min(flow[arc], rounded(limit[arc], divisor, rest) * level[arc])
                else:
                    total += min((limit[arc] + rounded(-limit[arc], divisor, rest)) * level[arc] - flow[arc], 0.0)
            cover = 1 + (total - rounded(net, divisor, rest)) / rest
            if cover < least_cover:
                least_cover, best = cover, divisor
        if best == 0:
            continue
        rest = net - np.floor(net / best) * best
        for arc in crossing[:count]:
            if inside[head[arc]]:
                weight = rounded(limit[arc], best, rest)
                if weight * level[arc] <= flow[arc] + _USED * rest:
                    add_entry(rows, arc, max(weight / rest, _LEAST))
                else:
                    add_entry(rows, arcs + arc, max(unit / rest, _LEAST))
            else:
                weight = limit[arc] + rounded(-limit[arc], best, rest)
                if weight * level[arc] < flow[arc] - _USED * rest:
                    add_entry(rows, arc, max(weight / rest, _LEAST))
                    add_entry(rows, arcs + arc, -unit / rest)
        end_row(rows, rounded(net, best, rest) / rest)
        violated[index] = True
