"""All blocks laid end to end, and sorted by what becomes of each row and column in the Lagrangian subproblem.

A row that goods only pass through is *pulled*: its price is that of its cheapest way in. A load that the design bounds
is a *knapsack*. Every other row is priced. A column is a way into a pulled row, or else a member of one *set*: a
knapsack, or the columns that are tied to one decision, or to none.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import runs, starts
from netwright.core.staged import BALANCE, KNAPSACK, PASSING, RULE, Blocks, Staged
from netwright.numerics.lp.simplex.elimination import Positions
from netwright.presolve.layers.builder import summed

NONE = -1
# How a column is switched on: if it pays, also if it costs nothing, or whatever it costs.
IF_PAYING, IF_FREE, ALWAYS = range(3)


class Form(NamedTuple):
    # Of each column. The entries leave out its own knapsack, and the row that it is a way into.
    start: Positions
    row: Positions
    value: Floats
    cost: Floats
    upper: Floats  # for each unit of its decision
    weight: Floats  # its entry in that knapsack or row
    rule: np.ndarray
    decision: Ints  # without which it is 0, or NONE
    # The ways into the pulled rows come first. A row comes after those that it draws on.
    pulled_row: Ints
    pulled_start: Ints
    # Then each set: its members, and for a knapsack the room of each option.
    set_start: Ints
    set_rooms: Ints  # where those begin
    set_row: Ints  # of a knapsack
    # Of each row:
    target: Floats  # what it adds up to, if its price is above 0
    other_target: Floats  # and if it is not
    least_price: Floats
    most_price: Floats
    scale: Floats  # how far its price moves for a unit of slope


def form_of(problem: Staged) -> Form:
    blocks, ties, count = problem.blocks, problem.ties, problem.block_count
    columns, rows = len(blocks.is_whole), len(blocks.row_kind)
    is_in = blocks.value.max(axis=0) > 0
    tie = _dearest_ties(problem)
    knapsack = _knapsacks(blocks, is_in, tie)
    pulled, depth = _pulled(blocks, is_in, knapsack)
    home = np.maximum(knapsack, pulled)
    is_home = blocks.row == home[blocks.column]
    is_room = np.bincount(blocks.column, is_home & ~is_in, columns) > 0
    owner = np.append(ties.decision, NONE)[tie]
    # Pulled rows by depth, then the knapsacks, then the sets of each decision.
    group = np.where(
        pulled >= 0,
        depth[pulled] * rows + pulled,
        (rows + 1) * rows + np.where(knapsack >= 0, knapsack, rows + 1 + owner),
    )
    order = np.lexsort(
        (
            is_room,
            group,
        )
    )
    upper = np.broadcast_to(blocks.upper, (count, columns))
    block, place = np.nonzero((upper[:, order] > 0) & (problem.weight > 0)[:, None])
    later = np.argsort(pulled[order[place]] < 0, kind="stable")
    block, column = block[later], order[place[later]]
    is_first = (np.diff(group[column], prepend=NONE) != 0) | (np.diff(block, prepend=NONE) != 0)
    firsts = np.append(np.flatnonzero(is_first), len(column))
    pulled_count = int((is_first & (pulled[column] >= 0)).sum())
    set_start = firsts[pulled_count:]
    rooms = np.diff(starts(is_room[column].astype(np.int64))[set_start])

    def of(array: Floats, at: Ints, block: Ints) -> Floats:
        return array[np.minimum(block, len(array) - 1), at]

    kept = np.flatnonzero(~is_home)
    first_kept = starts(np.bincount(blocks.column[kept], minlength=columns))
    sizes = np.diff(first_kept)[column]
    entry = kept[runs(first_kept[column], sizes)]
    entry_block = np.repeat(block, sizes)
    home_entry = np.zeros(columns, np.int64)
    home_entry[blocks.column[is_home]] = np.flatnonzero(is_home)
    is_tied = (home < 0) & (tie >= 0)
    share = np.where(is_tied, np.append(ties.share, 1.0)[tie], 1.0)
    most_price, is_slack = _most_prices(blocks, is_in)
    rule = np.where(np.append(ties.is_copy, False)[tie], ALWAYS, np.where(is_slack, IF_FREE, IF_PAYING))
    pulled_row = (block * rows + pulled[column])[firsts[:pulled_count]]
    is_priced = np.outer(problem.weight > 0, ~np.isin(np.arange(rows), knapsack)).ravel()
    is_priced[pulled_row] = False
    lower, higher = (np.broadcast_to(side, (count, rows)).ravel() for side in (blocks.row_lower, blocks.row_upper))
    return Form(
        start=starts(sizes).astype(np.uint32),
        row=(entry_block * rows + blocks.row[entry]).astype(np.uint32),
        value=of(blocks.value, entry, entry_block),
        cost=of(blocks.cost, column, block) * problem.weight[block],
        upper=upper[block, column] * share[column],
        weight=np.where(home[column] >= 0, abs(of(blocks.value, home_entry[column], block)), 0.0),
        rule=rule[column].astype(np.int8),
        decision=np.where(owner[column] >= 0, owner[column] + problem.offset[block], NONE),
        pulled_row=pulled_row,
        pulled_start=firsts[: pulled_count + 1],
        set_start=set_start,
        set_row=(block * rows + knapsack[column])[set_start[:-1]],
        set_rooms=set_start[1:] - rooms,
        target=np.where(np.isfinite(lower), lower, higher),
        other_target=np.where(np.isfinite(higher), higher, lower),
        least_price=np.where(np.isfinite(higher), -np.inf, 0.0),
        most_price=np.where(
            np.isfinite(lower), (most_price * np.where(np.isinf(most_price), 1.0, problem.weight[:, None])).ravel(), 0.0
        ),
        scale=(problem.weight[:, None] / _row_sizes(blocks)).ravel() * is_priced,
    )


def _dearest_ties(problem: Staged) -> Ints:
    """Of each column: the one tie that is kept, or NONE."""
    ties = problem.ties
    order = np.lexsort((problem.design.cost[0][ties.decision], ~ties.is_implied, ties.column))
    tie = np.full(len(problem.blocks.is_whole), NONE)
    tie[ties.column[order]] = order
    return tie


def _knapsacks(blocks: Blocks, is_in: Flags, tie: Ints) -> Ints:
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
    sizes = np.maximum(largest.T, total)
    return np.where(sizes > 0, sizes, 1.0)
