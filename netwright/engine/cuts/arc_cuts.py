"""Inequalities on one arc: a commodity's flow needs the arc open, and a set of them needs its residual capacity.

For a set Q of commodities, Σ capacity · count + Σ_Q demand · (1 − share) ≥ demand(Q) is rounded by each size. With one
size the most violated Q holds the commodities of greatest share (Atamtürk and Rajan, 2002), so those sets are tried,
and each commodity alone.

A row names the share of commodity `k` on step `s` as column `first_share + k * width + s`.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.core.sizes import Sizes
from netwright.engine.cuts.rounded_sums import arc_term, rounded_up, write_arc_term
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room
from netwright.numerics.lp.sparse import group_by

# A remainder under this share of the divisor gives a row that is badly scaled, and hardly cuts.
_LEAST_REST = 1e-3


class ArcSets(NamedTuple):
    graph: Graph
    duplex: Flags
    demand: Floats
    first_share: int
    width: int
    # Whether some optimum has no commodity run both ways along an arc, so that its two shares count as one even on a
    # duplex arc. Opposite flows cancel by swapping the ends of two paths, which may break a transit limit.
    goes_one_way: bool
    is_strong: bool  # whether each commodity alone is tried


class Users(NamedTuple):
    """The commodities on each lane, in falling order of share. A lane is an arc, or one step of a duplex arc."""

    start: Ints
    commodity: Ints
    share: Floats


@bare_kernel
def _best_divisor(sizes: Sizes, counts: Floats, arc: int, demand: float, flow: float) -> tuple[float, float]:
    """The greatest violation, in units of flow, for a set with this demand and flow on the arc; and its divisor."""
    best, best_divisor = 0.0, 0.0
    for size in range(sizes.start[arc], sizes.start[arc + 1] + 1):
        if size < sizes.start[arc + 1]:
            divisor = sizes.capacity[size]
            if counts[size] <= 0 or divisor >= demand:
                continue
        else:
            divisor = demand
        count, rest = rounded_up(demand, sizes.installed[arc], divisor)
        if count > 0 and rest >= _LEAST_REST * divisor:
            violation = count * rest - (demand - flow) - arc_term(sizes, counts, arc, 1.0, divisor, rest, count * rest)
            if violation > best:
                best, best_divisor = violation, divisor
    return best, best_divisor


@bare_kernel
def write_shares(writer: RowWriter, sets: ArcSets, commodity: int, step: int, both_ways: bool, value: float) -> None:
    first = sets.first_share + commodity * sets.width
    add_entry(writer, first + step, value)
    if both_ways and sets.graph.reverse[step] >= 0:
        add_entry(writer, first + sets.graph.reverse[step], value)


@bare_kernel
def _write_residual(writer: RowWriter, sets: ArcSets, sizes: Sizes, step: int, members: Ints, divisor: float) -> None:
    arc, demand, largest = sets.graph.arc[step], 0.0, 0.0
    if not has_room(writer, 2 * len(members) + sizes.start[arc + 1] - sizes.start[arc]):
        return
    for commodity in members:
        demand, largest = demand + sets.demand[commodity], max(largest, sets.demand[commodity])
    count, rest = rounded_up(demand, sizes.installed[arc], divisor)
    scale = max(rest, largest)
    write_arc_term(writer, sizes, arc, 1.0, divisor, rest, count * rest, scale)
    both_ways = (len(members) == 1 and sets.goes_one_way) or not sets.duplex[arc]
    for commodity in members:
        write_shares(writer, sets, commodity, step, both_ways, -sets.demand[commodity] / scale)
    end_row(writer, (count * rest - demand) / scale)


@bare_kernel
def _separate_lane(
    writer: RowWriter,
    sets: ArcSets,
    sizes: Sizes,
    counts: Floats,
    step: int,
    users: Ints,
    share: Floats,
    least: float,
    depth: Floats,
) -> None:
    arc = sets.graph.arc[step]
    demand, flow, best, best_divisor, best_count = 0.0, 0.0, least, 0.0, 0
    for position in range(len(users)):
        commodity = users[position]
        own, switch = sets.demand[commodity], sizes.switch[arc]
        violation, divisor = _best_divisor(sizes, counts, arc, own, own * share[position])
        if not sets.is_strong:
            pass
        elif switch >= 0 and share[position] - counts[switch] > max(least, violation / own) and has_room(writer, 3):
            depth[writer.used[0]] = share[position] - counts[switch]
            add_entry(writer, switch, 1.0)
            write_shares(writer, sets, commodity, step, True, -1.0)
            end_row(writer, 0.0)
        elif violation > least * min(own, divisor):
            depth[writer.used[0]] = violation / min(own, divisor)
            _write_residual(writer, sets, sizes, step, users[position : position + 1], divisor)
        demand, flow = demand + own, flow + own * share[position]
        if position > 0:
            violation, divisor = _best_divisor(sizes, counts, arc, demand, flow)
            if violation > best * min(demand, divisor):
                best, best_divisor, best_count = violation / min(demand, divisor), divisor, position + 1
    if best_count:
        depth[writer.used[0]] = 1 + best  # these go first, since one does the work of many
        _write_residual(writer, sets, sizes, step, users[:best_count], best_divisor)


@kernel
def users_of(sets: ArcSets, paths: Paths, shares: Floats) -> Users:
    """From paths that each carry a share of their commodity."""
    graph = sets.graph
    lane, owner = np.empty(len(paths.steps), np.int64), np.empty(len(paths.steps), np.int64)
    for path in range(len(shares)):
        for entry in range(paths.start[path], paths.start[path + 1]):
            step = paths.steps[entry]
            lane[entry], owner[entry] = step if sets.duplex[graph.arc[step]] else graph.arc[step], path
    start, entries = group_by(lane, len(graph.arc))
    share, users = np.zeros(len(sets.demand)), Users(np.zeros(len(start), np.int64), lane, np.empty(len(lane)))
    for step in range(len(graph.arc)):
        listed, count = users.commodity[users.start[step] :], 0
        for entry in entries[start[step] : start[step + 1]]:
            commodity = paths.commodity[owner[entry]]
            if share[commodity] == 0:
                listed[count], count = commodity, count + 1
            share[commodity] += shares[owner[entry]]
        for position in range(1, count):
            commodity = listed[position]
            while position > 0 and share[listed[position - 1]] < share[commodity]:
                listed[position], position = listed[position - 1], position - 1
            listed[position] = commodity
        for position in range(count):
            users.share[users.start[step] + position], share[listed[position]] = share[listed[position]], 0.0
        users.start[step + 1] = users.start[step] + count
    return users


@bare_kernel
def separate_arcs(
    writer: RowWriter, sets: ArcSets, sizes: Sizes, counts: Floats, users: Users, least: float, depth: Floats
) -> None:
    """Write the inequalities that are violated by at least `least`.

    `depth` gets the violation of each, and has room for one more than the writer.
    """
    for step in range(len(sets.graph.arc)):
        arc, first, end = sets.graph.arc[step], users.start[step], users.start[step + 1]
        if sizes.start[arc] < sizes.start[arc + 1]:
            listed, share = users.commodity[first:end], users.share[first:end]
            _separate_lane(writer, sets, sizes, counts, step, listed, share, least, depth)
