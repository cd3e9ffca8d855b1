"""What the cuts need to know of the blocks: the links between nodes, what each can hold, and what each node needs."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.network import grouped, matches, owners
from netwright.core.staged import Staged
from netwright.engine.staged.rerouting.network import is_network, network_of
from netwright.presolve.layers.builder import summed

_MOST_NEEDS = 5_000_000
_UNLIMITED = 1e30


class Borders(NamedTuple):
    """A link is an arc's lane from one node to another. If it is `shared`, it serves the way back too."""

    tail: Ints
    head: Ints
    is_shared: Flags
    option_start: Ints  # of each link
    decision: Ints  # of each option; NONE if its room is fixed
    holds: Floats  # by block and option
    need: Floats  # by block, node and flow: its demand, less what may start there
    may_reject: Flags  # of each block
    offset: Ints
    most: Floats  # of each decision


def has_borders(problem: Staged) -> bool:
    """Whether it is a network of arcs, and not too large a one."""
    size = problem.block_count * (problem.state_node.max(initial=-1) + 1) * (problem.state_flow.max(initial=-1) + 1)
    return problem.is_on_arcs and is_network(problem) and bool(0 < size <= _MOST_NEEDS)


def borders_of(problem: Staged) -> Borders:
    blocks = problem.blocks
    ties = problem.ties
    count = problem.block_count
    network = network_of(problem)[0]
    node = problem.state_node
    flow = problem.state_flow
    nodes = int(node.max()) + 1
    flows = int(flow.max()) + 1
    # A demand that nothing reaches has a row at no node, for its rejection.
    edges = np.flatnonzero(np.append(node, NONE)[network.head] >= 0)
    starts = edges[network.tail[edges] < 0]
    moves = edges[network.tail[edges] >= 0]
    states = np.flatnonzero(node >= 0)
    need = summed(node[states] * flows + flow[states], network.wanted[:, states], nodes * flows)
    may_reject = problem.rejection_price > 0
    given = blocks.upper[:, starts] * ~np.outer(may_reject, np.isin(starts, problem.rejections))
    need -= summed((node * flows + flow)[network.head[starts]], given, nodes * flows)
    # An edge's lane is the last of those of its arc: that of its modules, if it has any.
    decision = np.full(len(blocks.is_whole), NONE)
    share = np.ones(len(blocks.is_whole))
    decision[ties.column] = ties.decision
    share[ties.column] = ties.share
    is_room = (blocks.value[0] < 0) & (node[blocks.row] < 0)
    room = blocks.column[is_room]
    room_lane = blocks.row[is_room]
    owner = owners(network.lane_start)
    ends = node[network.tail] * nodes + node[network.head]
    pair = np.minimum(ends, ends % nodes * nodes + ends // nodes)
    is_of_arc = np.bincount(network.lanes, network.tail[owner] < 0, len(node)) == 0
    first_edge = network.edges[network.edge_start[:-1].clip(max=len(network.edges) - 1)]
    is_of_arc[network.lanes[pair[owner] != pair[first_edge[network.lanes]]]] = False
    lane = np.full(len(network.tail), NONE)
    np.maximum.at(lane, owner[is_of_arc[network.lanes]], network.lanes[is_of_arc[network.lanes]])
    links, link = np.unique(np.where(lane >= 0, lane, -1 - ends)[moves], return_inverse=True)
    first = moves[np.unique(link, return_index=True)[1]]
    is_usable = summed(link, network.is_usable[:, moves], len(links)) > 0
    owner, option = matches(links, room_lane)
    unlimited = np.flatnonzero(links < 0)
    owner = np.append(owner, unlimited)
    holds = np.broadcast_to(blocks.upper[:, room[option]] * share[room[option]], (count, len(option)))
    holds = np.hstack([holds, np.full((count, len(unlimited)), _UNLIMITED)]) * is_usable[:, owner]
    option_start, order = grouped(owner, len(links))
    return Borders(
        tail=node[network.tail[first]],
        head=node[network.head[first]],
        is_shared=np.bincount(link, ends[moves] != ends[first][link], len(links)) > 0,
        option_start=option_start,
        decision=np.append(decision[room[option]], np.full(len(unlimited), NONE))[order],
        holds=np.ascontiguousarray(holds[:, order]),
        need=need.reshape(count, nodes, flows),
        may_reject=may_reject,
        offset=problem.offset,
        most=problem.design.upper[0],
    )
