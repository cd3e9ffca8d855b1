"""The blocks read as a network again: edges between balance rows, the lanes that they load, and what those cost.

What a part can buy is a ladder of *levels*, each with more room than the last. Level 0 is closed. A part never steps
down as the periods go by, so a level's cost is that of keeping it from some period to the end.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Floats, Ints
from netwright.core.network import grouped, starts
from netwright.core.staged import BALANCE, PASSING, RULE, Staged
from netwright.model.features import Feature
from netwright.presolve.layers.builder import summed

_MOST_COUNT = 500
_MOST_FILLERS = 6


class Network(NamedTuple):
    """Arrays of floats by block have a row for each. An edge is a column, and a state or a lane is a row."""

    tail: Ints  # NONE where goods start or are turned away
    head: Ints
    cost: Floats  # by block, weighted
    is_usable: np.ndarray  # by block
    in_start: Ints
    in_edges: Ints
    out_start: Ints
    out_edges: Ints
    lane_start: Ints  # of each edge
    lanes: Ints
    edge_start: Ints  # of each lane
    edges: Ints
    wanted: Floats  # by block and state
    room: Floats  # by block and lane: what a size of 1 holds
    lane_part: Ints  # NONE if its room is fixed
    part_start: Ints
    part_lanes: Ints
    level_start: Ints  # of each part
    level_size: Floats
    level_cost: Floats  # periods × levels
    period: Ints  # of each block
    is_pooled: bool  # whether some flow serves several demands


class Ladders(NamedTuple):
    """The levels as decisions: entry `e` says that `level[e]` has `amount[e]` of the first period's `decision[e]`."""

    level: Ints
    decision: Ints
    amount: Floats


def is_network(problem: Staged) -> bool:
    """Whether each column of a block is an edge or some room, and the design has some to give."""
    blocks = problem.blocks
    is_balance = np.isin(blocks.row_kind, (BALANCE, PASSING))[blocks.row]
    is_plain = len(blocks.value) == 1 and (abs(blocks.value) == 1).all() and not (blocks.row_kind == RULE).any()
    is_flow = not blocks.is_whole.any() and Feature.RECIPES not in problem.features and problem.span == 1
    return bool(is_plain and is_flow and is_balance.any() and not problem.ties.is_implied.all())


def network_of(problem: Staged) -> tuple[Network, Ladders]:
    blocks = problem.blocks
    ties = problem.ties
    count = problem.block_count
    columns = len(blocks.is_whole)
    rows = len(blocks.row_kind)
    is_balance = np.isin(blocks.row_kind, (BALANCE, PASSING))[blocks.row]
    is_in = blocks.value[0] > 0
    tail, head = np.full((2, columns), NONE)
    head[blocks.column[is_balance & is_in]] = blocks.row[is_balance & is_in]
    tail[blocks.column[is_balance & ~is_in]] = blocks.row[is_balance & ~is_in]
    edge = blocks.column[~is_balance & is_in]
    lane = blocks.row[~is_balance & is_in]
    room = blocks.column[~is_balance & ~is_in]
    room_lane = blocks.row[~is_balance & ~is_in]
    decision = np.full(columns, NONE)
    share = np.ones(columns)
    decision[ties.column] = ties.decision
    share[ties.column] = ties.share
    holds = np.broadcast_to(blocks.upper[:, room] * share[room], (count, len(room)))
    # A part's sizes or modules come after its switch. Where it has them, they alone make its ladder.
    last = np.full(rows, NONE)
    np.maximum.at(last, room_lane, decision[room])
    part = np.append(problem.part, NONE)
    last_of_part = np.full(problem.part.max() + 2, NONE)
    np.maximum.at(last_of_part, part[last], last)
    ladder_parts, lane_part = np.unique(
        np.append(np.where(last == last_of_part[part[last]], part[last], NONE), NONE), return_inverse=True
    )
    lane_part = lane_part[:-1] - 1
    lane_room = np.zeros((rows, count))
    np.maximum.at(lane_room, room_lane, holds.T)
    lane_cost = np.full((rows, len(blocks.cost)), np.inf)
    np.minimum.at(lane_cost, room_lane, blocks.cost[:, room].T)
    cost = blocks.cost + summed(edge, np.where(np.isinf(lane_cost), 0.0, lane_cost)[lane].T, columns)
    part_start, part_lanes = grouped(lane_part + 1, len(ladder_parts))
    offsets, period = np.unique(problem.offset, return_inverse=True)
    room_start, rooms = grouped(room_lane, rows)
    own_start, own = grouped(problem.part[: offsets[1] if len(offsets) > 1 else None], len(last_of_part))
    ladders = []
    for position, each in enumerate(ladder_parts[1:].tolist(), 1):
        first = part_lanes[part_start[position]]
        options = rooms[room_start[first] : room_start[first + 1]]
        size = holds[:, options].max(axis=0)
        decisions = own[own_start[each] : own_start[each + 1]]
        ladders.append(_ladder(problem, offsets, decision[room[options]], size / size.max(), decisions))
    level_start = starts(np.array([len(ladder[0]) for ladder in ladders], np.int64))
    entries = [
        (first + level, options[option], counts[level, option])
        for first, (_, _, options, counts) in zip(level_start, ladders, strict=False)
        for level, option in [np.nonzero(counts)]
    ]
    in_start, in_edges = grouped(head + 1, rows + 1)
    out_start, out_edges = grouped(tail + 1, rows + 1)
    edge_start, order = grouped(lane, rows)
    network = Network(
        tail=tail,
        head=head,
        cost=cost * problem.weight[:, None],
        is_usable=np.broadcast_to(blocks.upper > 0, (count, columns)).copy(),
        in_start=in_start[1:],
        in_edges=in_edges,
        out_start=out_start[1:],
        out_edges=out_edges,
        lane_start=starts(np.bincount(edge, minlength=columns)),
        lanes=lane,
        edge_start=edge_start,
        edges=edge[order],
        wanted=np.broadcast_to(blocks.row_upper, (count, rows)).copy(),
        room=np.ascontiguousarray(lane_room.T),
        lane_part=lane_part,
        part_start=part_start[1:],
        part_lanes=part_lanes,
        level_start=level_start,
        level_size=np.concatenate([[], *(ladder[0] for ladder in ladders)]),
        level_cost=np.hstack([np.empty((len(offsets), 0)), *(ladder[1] for ladder in ladders)]),
        period=period,
        is_pooled=bool(
            (np.bincount(problem.state_flow[(blocks.row_upper.max(axis=0) > 0) & (problem.state_flow >= 0)]) > 1).any()
        ),
    )
    return network, Ladders(*map(np.concatenate, zip(*entries, strict=True)))


def _ladder(
    problem: Staged, offsets: Ints, options: Ints, size: Floats, own: Ints
) -> tuple[Floats, Floats, Ints, Floats]:
    """The size and the costs of each level, the decisions that give room, and how many of those each level has."""
    design = problem.design
    chains = problem.chains
    most = design.upper[0][options]
    others = own[(own[:, None] != options).all(axis=1) & design.is_whole[own]]
    counts = np.eye(len(options) + 1, len(options), -1)
    if most.max() > 1:
        counts = _mixes(size, most)
        counts = counts[counts.sum(axis=1) <= (design.upper[0][others].max() if len(others) else np.inf)]
    each_period = design.cost[0][offsets[:, None] + options] @ counts.T
    each_period += np.outer(design.cost[0][offsets[:, None] + others].sum(axis=1), counts.any(axis=1))
    is_new = (chains.switch[:, None] == own).any(axis=1) & ~chains.existing
    entry = np.append(design.cost[0], 0.0)[chains.opening[:, is_new]].sum(axis=1)[: len(offsets)]
    cost = np.minimum.accumulate(np.cumsum(each_period[::-1], axis=0)[::-1] + np.outer(entry, counts.any(axis=1)))
    order = np.lexsort((cost[0], -(counts @ size)))
    is_cheapest = cost[0][order] < np.append(np.inf, np.minimum.accumulate(cost[0][order])[:-1])
    kept = order[is_cheapest | ~counts[order].any(axis=1)][::-1]
    return (counts @ size)[kept], cost[:, kept], options, counts[kept]


def _mixes(size: Floats, most: Floats) -> Floats:
    """Any number of one size, filled up with a few of a smaller one."""
    one = np.eye(len(size))
    mixes = []
    for bulk, filler in zip(*np.nonzero(size[:, None] >= size), strict=True):
        bulks = np.arange(min(most[bulk], _MOST_COUNT) + 1)
        fillers = np.arange(1 if filler == bulk else min(size[bulk] // size[filler], most[filler], _MOST_FILLERS) + 1)
        mixes.append((bulks[:, None, None] * one[bulk] + fillers[:, None] * one[filler]).reshape(-1, len(size)))
    return np.concatenate(mixes)
