"""Rounded cutset inequalities for each block (Magnanti, Mirchandani and Vachani; for failures, Dahl and Stoer).

What a set of nodes needs beyond what starts inside it must cross its border, on the arcs that are in service. Sets are
found by local search on a quick rounding. The row of each is then rounded in full, as Marchand and Wolsey do.

A row's columns are the decisions, and past those, how much each block turns away.
"""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import grouped, matches
from netwright.core.staged import Staged
from netwright.engine.staged.rerouting.network import NONE, is_network, network_of
from netwright.numerics.jit.chance import Stream, below, new_stream, uniform
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows, RowWriter, add_entry, end_row, has_room
from netwright.presolve.layers.builder import summed
from netwright.search.context import StagedContext

_MOST_NEEDS = 5_000_000
_UNLIMITED = 1e30
_LEAST_VIOLATION = 1e-3
_STARTS_A_VISIT = 4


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


def has_cutsets(problem: Staged) -> bool:
    """Whether it is a network of arcs, and not too large a one."""
    size = problem.block_count * (problem.state_node.max(initial=-1) + 1) * (problem.state_flow.max(initial=-1) + 1)
    return problem.is_on_arcs and is_network(problem) and bool(0 < size <= _MOST_NEEDS)


class Cutsets:
    def __init__(self, context: StagedContext) -> None:
        self.work = 0.0
        self._context = context
        self._borders = _borders_of(context.problem)
        self._stream = new_stream(context.rng)
        self._success = np.ones(context.problem.block_count)

    def violated(self, point: Floats, starts: int) -> Rows:
        """From about this many local searches, mostly in the blocks where those have lately found something."""
        writer = RowWriter.with_room(2 * starts, 200 * starts + len(self._borders.decision))
        chance = self._success + 0.2 * self._success.mean() + 1e-9
        blocks = self._context.rng.choice(len(chance), -(-starts // _STARTS_A_VISIT), p=chance / chance.sum())
        self.work += 5e4 + _separate(self._borders, point, blocks, self._success, self._stream, writer)
        self._context.check(writer.written())
        return writer.written()


def _borders_of(problem: Staged) -> Borders:
    blocks, ties, count = problem.blocks, problem.ties, problem.block_count
    network = network_of(problem)[0]
    node, flow = problem.state_node, problem.state_flow
    nodes, flows = int(node.max()) + 1, int(flow.max()) + 1
    # A demand that nothing reaches has a row at no node, for its rejection.
    edges = np.flatnonzero(np.append(node, NONE)[network.head] >= 0)
    starts, moves = edges[network.tail[edges] < 0], edges[network.tail[edges] >= 0]
    states = np.flatnonzero(node >= 0)
    need = summed(node[states] * flows + flow[states], network.wanted[:, states], nodes * flows)
    may_reject = problem.rejection_price > 0
    given = blocks.upper[:, starts] * ~np.outer(may_reject, np.isin(starts, problem.rejections))
    need -= summed((node * flows + flow)[network.head[starts]], given, nodes * flows)
    # An edge's lane is the last of those of its arc: that of its modules, if it has any.
    decision, share = np.full(len(blocks.is_whole), NONE), np.ones(len(blocks.is_whole))
    decision[ties.column], share[ties.column] = ties.decision, ties.share
    is_room = (blocks.value[0] < 0) & (node[blocks.row] < 0)
    room, room_lane = blocks.column[is_room], blocks.row[is_room]
    owner = np.repeat(np.arange(len(network.tail)), np.diff(network.lane_start))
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


@kernel
def _separate(
    borders: Borders, point: Floats, blocks: Ints, success: Floats, stream: Stream, writer: RowWriter
) -> float:
    """Gives its work."""
    nodes = borders.need.shape[1]
    is_both_ways, work = borders.is_shared.sum() > 0, 0.0
    for block in blocks:
        written = writer.used[0]
        rejected = point[len(borders.most) + block]
        level = np.ones(len(borders.decision))
        for option, decision in enumerate(borders.decision):
            level[option] = point[borders.offset[block] + decision] if decision >= 0 else 1.0
        holds = borders.holds[block]
        used = np.flatnonzero(level * holds > 0)
        link_of = np.searchsorted(borders.option_start, used, side="right") - 1
        need = borders.need[block][:, np.flatnonzero((borders.need[block] > 0).sum(axis=0))]
        for _ in range(_STARTS_A_VISIT if len(used) else 0):
            divisor = holds[used[below(stream, len(used))]] * (1.0 if uniform(stream) < 0.8 else 0.05)
            weight = np.ceil(holds[used] / divisor - 0.25) * level[used]
            is_inside = np.zeros(nodes, np.bool_)
            steps = _search(borders, link_of, weight, need, divisor, is_both_ways, stream, is_inside)
            work += 2000 + steps * (4.0 * len(used) + 3.0 * need.size + 10 * nodes) + 3.0 * len(borders.tail)
            held = np.zeros(need.shape[1])
            for node in range(nodes):
                held += need[node] * is_inside[node]
            wanted = np.maximum(held, 0.0).sum() + is_both_ways * np.maximum(need.sum(axis=0) - held, 0.0).sum()
            work += _write_row(borders, block, level, is_inside, is_both_ways, wanted, rejected, writer)
        success[block] += 0.3 * ((writer.used[0] > written) - success[block])
    return work


@kernel
def _search(
    borders: Borders,
    links: Ints,
    weight: Floats,
    need: Floats,
    divisor: float,
    is_both_ways: bool,
    stream: Stream,
    is_inside: Flags,
) -> int:
    """Grow a set along the links at random, and then move the node that most lowers its slack while one does."""
    nodes, flows = need.shape
    tail, head = borders.tail[links], borders.head[links]
    total, held, gain = need.sum(axis=0), np.zeros(flows), np.empty(nodes)
    node, size, growth = below(stream, nodes), 0, int(uniform(stream) ** 2 * nodes / 2)
    if uniform(stream) < 0.5 and not is_both_ways:
        # Start from the other side: everything but one node.
        is_inside[:], size = True, nodes
        held += total
    for step in range(2 * nodes):
        sign = -1 if is_inside[node] else 1
        is_inside[node], size = not is_inside[node], size + sign
        for flow in range(flows):
            held[flow] += sign * need[node, flow]
        crossing = 0.0
        gain[:] = 0.0
        for link in range(len(links)):
            starts_in, ends_in = is_inside[tail[link]], is_inside[head[link]]
            if is_both_ways:
                change = weight[link] if starts_in == ends_in else -weight[link]
                crossing += weight[link] * (starts_in != ends_in)
                gain[tail[link]] += change
                gain[head[link]] += change
            else:
                crossing += weight[link] * (ends_in and not starts_in)
                gain[tail[link]] += weight[link] * ends_in * (1 if starts_in else -1)
                gain[head[link]] += weight[link] * (not starts_in) * (-1 if ends_in else 1)
        least, best = np.inf, -1
        for other in range(-1, nodes):
            move = 0 if other < 0 else -1 if is_inside[other] else 1
            wanted = 0.0
            for flow in range(flows):
                inside = held[flow] + move * need[other, flow]
                wanted += max(inside, 0.0) + is_both_ways * max(total[flow] - inside, 0.0)
            slack = crossing + (gain[other] if other >= 0 else 0.0) - math.ceil(wanted / divisor - 1e-6) + (wanted <= 0)
            if step < growth:
                slack = np.inf if other < 0 or is_inside[other] == (size < nodes / 2 + 1) else slack + uniform(stream)
            if slack < least - 1e-9 and 0 < size + move < nodes:
                least, best = slack, other
        if best < 0:
            return step + 1
        node = best
    return 2 * nodes


@kernel
def _write_row(
    borders: Borders,
    block: int,
    level: Floats,
    is_inside: Flags,
    is_both_ways: bool,
    wanted: float,
    rejected: float,
    writer: RowWriter,
) -> float:
    """Write the deepest rounding of the set's row, if that is violated. Gives its work."""
    holds, options, count = borders.holds[block], np.empty(len(level), np.int64), 0
    for link in range(len(borders.tail)):
        starts_in, ends_in = is_inside[borders.tail[link]], is_inside[borders.head[link]]
        if starts_in != ends_in and (ends_in or is_both_ways):
            for option in range(borders.option_start[link], borders.option_start[link + 1]):
                if borders.decision[option] < 0:
                    wanted -= holds[option]
                elif holds[option] > 0:
                    options[count] = option
                    count += 1
    if wanted <= 0 or not has_room(writer, count + 1):
        return 0.0
    # The two lanes of a duplex arc share their decisions.
    columns, value, at, size = np.empty(count, np.int64), np.zeros(count), np.empty(count), 0
    for option in options[:count][np.argsort(borders.decision[options[:count]])]:
        column = borders.offset[block] + borders.decision[option]
        size += size == 0 or columns[size - 1] != column
        columns[size - 1], at[size - 1] = column, level[option]
        value[size - 1] = min(value[size - 1] + holds[option], wanted * (1 - 1e-9))
    value, at, most = value[:size], at[:size], borders.most[columns[:size]]
    rounded, best = np.empty(size), np.empty(size)
    deepest, best_lower, best_relief, tries = _LEAST_VIOLATION, 0.0, 0.0, 0
    for position in range(size + 1):
        if position < size and (
            not 1e-6 < at[position] % 1 < 1 - 1e-6 or value[position] in value[:position][at[:position] % 1 > 1e-6]
        ):
            continue
        for threshold in (2.0, 0.9, 0.5):
            lower, relief = _rounded(
                value, at, most, wanted * (1 - 1e-9), value[position] if position < size else wanted, threshold, rounded
            )
            depth = (lower - relief * rejected - (rounded * at).sum()) / (np.sqrt((rounded**2 * (at > 0)).sum()) + 0.1)
            tries += 1
            if depth > deepest:
                deepest, best_lower, best_relief = depth, lower, relief
                best[:] = rounded
        if tries > 30:
            break
    if deepest > _LEAST_VIOLATION:
        for position in range(size):
            add_entry(writer, columns[position], best[position])
        if borders.may_reject[block]:
            add_entry(writer, len(borders.most) + block, best_relief)
        end_row(writer, best_lower)
    return 20.0 * size * tries + 500 * tries


@bare_kernel
def _rounded(
    value: Floats, at: Floats, most: Floats, wanted: float, divisor: float, threshold: float, rounded: Floats
) -> tuple[float, float]:
    """The mixed-integer rounding of `value · y + r ≥ wanted`: its right side, and its coefficient of r.

    Those above the `threshold` share of their most count from there.
    """
    for position in range(len(value)):
        wanted -= value[position] * most[position] * (at[position] > threshold * most[position])
    lower = math.ceil(wanted / divisor - 1e-9)
    fraction = min(wanted / divisor - (lower - 1), 1.0)
    total = float(lower)
    for position in range(len(value)):
        is_high = at[position] > threshold * most[position]
        own = (-value[position] if is_high else value[position]) / divisor
        own = math.floor(own) + min((own - math.floor(own)) / fraction, 1.0)
        rounded[position] = -own if is_high else own
        total += rounded[position] * most[position] * is_high
    return total, 1 / (divisor * fraction)
