"""The blocks side by side in SIMD lanes, sorted by what becomes of each row and column in the Lagrangian subproblem.

A row that goods only pass through is *pulled*: its price is that of its cheapest way in. A load that the design bounds
is a *knapsack*. Every other row is priced. A column is a way into a pulled row, or else a member of one *set*: a
knapsack, or the columns that are tied to one decision, or to none. Its unit is one of that row or knapsack.

Eight blocks make a *pack*. An array *by pack* has a row for each, in which every entry has eight lanes. If the blocks
are all alike, it has one row with one number an entry instead.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.network import runs, starts
from netwright.core.staged import BALANCE, KNAPSACK, PASSING, RULE, Blocks, Staged
from netwright.numerics.jit.simd import WIDTH, aligned, padded
from netwright.numerics.lp.simplex.elimination import Positions
from netwright.numerics.volume import Domain
from netwright.presolve.layers.builder import summed

# A rule, or a row that goods pass through, sums many flows. At its full size its price would hardly move.
_RULE_SIZE = 0.3
_PASSING_SIZE = 0.1


class Form(NamedTuple):
    # Of each column. The entries leave out its own knapsack, and the row that it is a way into.
    start: Positions
    row: Positions  # where the row's lanes begin among a pack's prices
    value: Floats  # by pack, as are the next two
    cost: Floats
    upper: Floats  # for each unit of its decision
    on_below: Floats  # outside a knapsack, it is on if its reduced cost is under this
    decision: Ints  # without which it is 0; one past a block's last if there is none
    # The ways into the pulled rows come first. A row comes after those that it draws on.
    pulled_row: Ints
    pulled_start: Ints
    # Then each set: its members, and for a knapsack the room of each option.
    set_start: Ints
    set_rooms: Ints  # where those begin
    room_start: Ints  # how many rooms the sets before it have
    set_row: Ints  # of a knapsack
    # Of each lane. Only blocks whose cost counts have one.
    block: Ints
    offset: Ints
    weight: Floats  # 0 in the lanes that fill up the last pack
    # Of each row, with all packs end to end. A pack's last row adds up what is turned away.
    target: Floats  # what it adds up to, if its price is above 0
    other_target: Floats  # and if it is not


def form_of(problem: Staged, needs: int) -> tuple[Form, Domain]:
    """The domain has room for the prices of this many more rows, which are at least 0."""
    blocks = problem.blocks
    ties = problem.ties
    columns = len(blocks.is_whole)
    rows = len(blocks.row_kind)
    paying = np.flatnonzero(problem.weight > 0)
    is_in = blocks.value.max(axis=0) > 0
    tie = dearest_ties(problem)
    knapsack = knapsacks(blocks, is_in, tie)
    pulled, depth = _pulled(blocks, is_in, knapsack)
    home = np.maximum(knapsack, pulled)
    is_home = blocks.row == home[blocks.column]
    is_room = np.bincount(blocks.column, is_home & ~is_in, columns) > 0
    owner = np.append(ties.decision, problem.width)[tie]
    # Pulled rows by depth, then the knapsacks, then the sets of each decision.
    group = np.where(knapsack >= 0, knapsack, rows + owner) + (rows + 1) * rows
    group = np.where(pulled >= 0, depth[pulled] * rows + pulled, group)
    order = np.lexsort((is_room, group))
    firsts = np.append(np.flatnonzero(np.diff(group[order], prepend=NONE)), columns)
    pulled_count = len(np.unique(pulled[pulled >= 0]))
    set_start = firsts[pulled_count:]
    room_start = starts(is_room[order].astype(np.int64))[set_start]
    unit = np.ones((len(blocks.value), columns))
    size = abs(blocks.value[:, is_home])
    unit[:, blocks.column[is_home]] = np.where(size > 0, size, 1e-12 * size.max(axis=0))
    start, row, value = _entries(problem, order, ~is_home, unit)
    share = np.where(home < 0, np.append(ties.share, 1.0)[tie], 1.0)
    most_price, is_slack = _most_prices(blocks, is_in)
    on_below = np.where(is_slack, 1e-12 * blocks.cost.max(axis=0) + 1e-300, 0.0)
    on_below[np.append(ties.is_copy, False)[tie]] = np.inf

    def by_row(array: Floats) -> Floats:
        """With the row of what is turned away."""
        return _in_lanes(np.pad(np.broadcast_to(array, (problem.block_count, rows))[paying], ((0, 0), (0, 1)))).ravel()

    def with_needs(array: Floats, of_a_need: float) -> Floats:
        own = by_row(array)
        return np.concatenate([own, np.full(padded(needs), of_a_need)], out=aligned(len(own) + padded(needs)))

    def by_pack(array: Floats) -> Floats:
        return _in_lanes(array[paying]) if len(array) > 1 else np.ascontiguousarray(array)

    has_lower = np.isfinite(blocks.row_lower)
    has_upper = np.isfinite(blocks.row_upper)
    lower = np.where(has_lower, blocks.row_lower, np.where(has_upper, blocks.row_upper, 0.0))
    form = Form(
        start=start.astype(np.uint32),
        row=(WIDTH * row).astype(np.uint32),
        value=by_pack(value),
        cost=by_pack((blocks.cost / unit)[:, order]),
        upper=by_pack((blocks.upper * share * unit)[:, order]),
        on_below=on_below[order],
        decision=owner[order],
        pulled_row=pulled[order[firsts[:pulled_count]]],
        pulled_start=firsts[: pulled_count + 1],
        set_start=set_start,
        set_rooms=set_start[1:] - np.diff(room_start),
        room_start=room_start,
        set_row=knapsack[order[set_start[:-1]]],
        block=paying,
        offset=problem.offset[paying],
        weight=_in_lanes(problem.weight[paying, None]).ravel(),
        target=by_row(lower),
        other_target=by_row(np.where(has_upper, blocks.row_upper, lower)),
    )
    most_price = most_price * np.where(np.isinf(most_price), 1.0, problem.weight[:, None])
    return form, Domain(
        lower=with_needs(np.where(has_upper, -np.inf, 0.0), 0.0),
        upper=with_needs(np.where(has_lower, most_price, 0.0), np.inf),
        scale=with_needs(problem.weight[:, None] / _row_sizes(blocks) * ~np.isin(np.arange(rows), home), 0.0),
    )


def _in_lanes(by_block: Floats) -> Floats:
    count, entries = by_block.shape
    packs = padded(max(count, 1)) // WIDTH
    filled = np.pad(by_block, ((0, packs * WIDTH - count), (0, 0)))
    lanes = aligned(packs, entries, WIDTH)
    lanes[:] = filled.reshape(packs, WIDTH, entries).swapaxes(1, 2)
    return lanes.reshape(packs, WIDTH * entries)


def _entries(problem: Staged, order: Ints, is_kept: Flags, unit: Floats) -> tuple[Ints, Ints, Floats]:
    """Where those of each column begin, their rows, and their values by block."""
    blocks = problem.blocks
    rejections = problem.rejections
    column = np.append(blocks.column[is_kept], rejections)
    row = np.append(blocks.row[is_kept], np.full(len(rejections), len(blocks.row_kind)))
    value = np.hstack([blocks.value[:, is_kept], np.ones((len(unit), len(rejections)))]) / unit[:, column]
    sizes = np.bincount(column, minlength=len(order))
    entries = np.argsort(column, kind="stable")[runs(starts(sizes)[order], sizes[order])]
    return starts(sizes[order]), row[entries], value[:, entries]


def dearest_ties(problem: Staged) -> Ints:
    """Of each column: the one tie that is kept, or NONE."""
    ties = problem.ties
    order = np.lexsort((problem.design.cost[0][ties.decision], ~ties.is_implied, ties.column))
    tie = np.full(len(problem.blocks.is_whole), NONE)
    tie[ties.column[order]] = order
    return tie


def knapsacks(blocks: Blocks, is_in: Flags, tie: Ints) -> Ints:
    """Of each column: its knapsack, or NONE. All the room of one must be the design's to give."""
    is_knapsack = blocks.row_kind == KNAPSACK
    is_knapsack[blocks.row[~is_in & (tie[blocks.column] < 0)]] = False
    knapsack = np.full(len(tie), NONE)
    is_entry = is_knapsack[blocks.row]
    knapsack[blocks.column[is_entry]] = blocks.row[is_entry]
    is_knapsack[blocks.row[knapsack[blocks.column] != blocks.row]] = False
    return np.where(np.append(is_knapsack, False)[knapsack], knapsack, NONE)


def _pulled(blocks: Blocks, is_in: Flags, knapsack: Ints) -> tuple[Ints, Ints]:
    """Of each column: the pulled row that it leads into, or NONE. Of each row: how many come before it at most."""
    is_waiting = blocks.row_kind == PASSING
    is_waiting[blocks.row[is_in & (knapsack[blocks.column] >= 0)]] = False
    depth = np.full(len(is_waiting), NONE)
    for level in range(len(depth)):
        is_blocked = np.bincount(blocks.column, is_waiting[blocks.row] & ~is_in, len(knapsack)) > 0
        is_ready = is_waiting.copy()
        is_ready[blocks.row[is_in & is_blocked[blocks.column]]] = False
        if not is_ready.any():
            break
        depth[is_ready] = level
        is_waiting &= ~is_ready
    pulled = np.full(len(knapsack), NONE)
    is_entry = is_in & (depth[blocks.row] >= 0)
    pulled[blocks.column[is_entry]] = blocks.row[is_entry]
    return pulled, depth


def _most_prices(blocks: Blocks, is_in: Flags) -> tuple[Floats, Flags]:
    """A load whose room is in no other row never gains by a price above minus its cost. Also gives that room."""
    rows = len(blocks.row_kind)
    is_alone = np.diff(blocks.start) == 1
    is_load = ~blocks.row_lower.any(axis=0) & ~blocks.row_upper.any(axis=0) & (blocks.row_kind != PASSING)
    is_load[blocks.row[~is_in & ~(is_alone[blocks.column] & (blocks.value == -1).all(axis=0))]] = False
    is_load[blocks.row_kind == BALANCE] = False
    entries = np.flatnonzero(is_load[blocks.row] & ~is_in)
    least_cost = np.full((rows, len(blocks.cost)), np.inf)
    np.minimum.at(least_cost, blocks.row[entries], blocks.cost[:, blocks.column[entries]].T)
    is_slack = np.zeros(len(is_alone), bool)
    is_slack[blocks.column[entries]] = True
    return np.where(np.isinf(least_cost), np.inf, -least_cost).T, is_slack


def _row_sizes(blocks: Blocks) -> Floats:
    """About how much each row moves if its price moves by that of a unit of flow."""
    rows = len(blocks.row_kind)
    flow = np.ones(len(blocks.is_whole))
    is_flow = (blocks.row_kind[blocks.row] != RULE) & blocks.is_whole[blocks.column]
    np.maximum.at(flow, blocks.column[is_flow], abs(blocks.value[:, is_flow]).max(axis=0))
    moves = blocks.value**2 * (blocks.upper / flow)[:, blocks.column]
    largest = np.zeros((rows, len(moves)))
    np.maximum.at(largest, blocks.row, moves.T)
    total = summed(blocks.row, moves, rows) * (blocks.row_kind == RULE) * 0.01
    share = np.select([blocks.row_kind == RULE, blocks.row_kind == PASSING], [_RULE_SIZE, _PASSING_SIZE], 1.0)
    sizes = np.maximum(largest.T, total) * share
    return np.where(sizes > 0, sizes, 1.0)
