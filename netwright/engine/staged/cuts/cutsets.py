"""Rounded cutset inequalities for each block (Magnanti, Mirchandani and Vachani; for failures, Dahl and Stoer).

What a set of nodes needs beyond what starts inside it must cross its border, on the arcs that are in service. Sets are
found by local search on a quick rounding. The row of each is then rounded in full, as Marchand and Wolsey do.

A row's columns are the decisions, and past those, how much each block turns away.
"""

import math

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.engine.staged.cuts.borders import Borders
from netwright.numerics.jit.chance import Stream, below, uniform
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

STARTS_A_VISIT = 4
_LEAST_VIOLATION = 1e-3
_MOST_DIVISORS = 10
_SUM_ERROR = 1e-10


@kernel
def separate_cutsets(
    borders: Borders, point: Floats, blocks: Ints, success: Floats, stream: Stream, writer: RowWriter
) -> float:
    """Gives its work."""
    nodes = borders.need.shape[1]
    is_both_ways = borders.is_shared.sum() > 0
    work = 0.0
    for block in blocks:
        written = writer.used[0]
        level = np.ones(len(borders.decision))
        for option, decision in enumerate(borders.decision):
            level[option] = point[borders.offset[block] + decision] if decision >= 0 else 1.0
        holds = borders.holds[block]
        used = np.flatnonzero(level * holds > 0)
        link_of = np.searchsorted(borders.option_start, used, side="right") - 1
        need = borders.need[block][:, np.flatnonzero((borders.need[block] > 0).sum(axis=0))]
        # Needs that cancel leave a trace of rounding, which must not be rounded up to a whole link.
        noise = _SUM_ERROR * np.abs(need).sum()
        for _ in range(STARTS_A_VISIT if len(used) else 0):
            divisor = holds[used[below(stream, len(used))]] * (1.0 if uniform(stream) < 0.8 else 0.05)
            weight = np.ceil(holds[used] / divisor - 0.25) * level[used]
            is_inside = np.zeros(nodes, np.bool_)
            steps = _search(borders, link_of, weight, need, divisor, is_both_ways, stream, is_inside)
            work += 2000 + steps * (4.0 * len(used) + 3.0 * need.size + 10 * nodes) + 3.0 * len(borders.tail)
            held = np.zeros(need.shape[1])
            for node in range(nodes):
                held += need[node] * is_inside[node]
            wanted = np.maximum(held, 0.0).sum() + is_both_ways * np.maximum(need.sum(axis=0) - held, 0.0).sum()
            work += _write_row(borders, block, point, is_inside, is_both_ways, wanted - noise, writer)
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
    tail = borders.tail[links]
    head = borders.head[links]
    total = need.sum(axis=0)
    held = np.zeros(flows)
    gain = np.empty(nodes)
    node = below(stream, nodes)
    size = 0
    growth = int(uniform(stream) ** 2 * nodes / 2)
    if uniform(stream) < 0.5 and not is_both_ways:
        # Start from the other side: everything but one node.
        is_inside[:] = True
        size = nodes
        held += total
    for step in range(2 * nodes):
        sign = -1 if is_inside[node] else 1
        is_inside[node] = not is_inside[node]
        size += sign
        for flow in range(flows):
            held[flow] += sign * need[node, flow]
        crossing = 0.0
        gain[:] = 0.0
        for link in range(len(links)):
            starts_in = is_inside[tail[link]]
            ends_in = is_inside[head[link]]
            if is_both_ways:
                change = weight[link] if starts_in == ends_in else -weight[link]
                crossing += weight[link] * (starts_in != ends_in)
                gain[tail[link]] += change
                gain[head[link]] += change
            else:
                crossing += weight[link] * (ends_in and not starts_in)
                gain[tail[link]] += weight[link] * ends_in * (1 if starts_in else -1)
                gain[head[link]] += weight[link] * (not starts_in) * (-1 if ends_in else 1)
        least = np.inf
        best = -1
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
                least = slack
                best = other
        if best < 0:
            return step + 1
        node = best
    return 2 * nodes


@kernel
def _write_row(
    borders: Borders,
    block: int,
    point: Floats,
    is_inside: Flags,
    is_both_ways: bool,
    wanted: float,
    writer: RowWriter,
) -> float:
    """Write the deepest rounding of the set's row, if that is violated. Gives its work."""
    holds = borders.holds[block]
    options = np.empty(len(borders.decision), np.int64)
    count = 0
    for link in range(len(borders.tail)):
        starts_in = is_inside[borders.tail[link]]
        ends_in = is_inside[borders.head[link]]
        if starts_in != ends_in and (ends_in or is_both_ways):
            for option in range(borders.option_start[link], borders.option_start[link + 1]):
                if borders.decision[option] < 0:
                    wanted -= holds[option]
                elif holds[option] > 0:
                    options[count] = option
                    count += 1
    if wanted <= 0:
        return 0.0
    # The two lanes of a duplex arc share their decisions.
    columns = np.empty(count, np.int64)
    value = np.zeros(count)
    size = 0
    for option in options[:count][np.argsort(borders.decision[options[:count]])]:
        column = borders.offset[block] + borders.decision[option]
        size += size == 0 or columns[size - 1] != column
        columns[size - 1] = column
        value[size - 1] += holds[option]
    own = len(borders.most) + block if borders.may_reject[block] else -1
    return write_rounded(columns[:size], value[:size], borders.most, wanted, point, own, writer)


@kernel
def write_rounded(
    columns: Ints, value: Floats, upper: Floats, wanted: float, point: Floats, rejection: int, writer: RowWriter
) -> float:
    """Write the deepest rounding of `value · y + r ≥ wanted`, if that is violated. Gives its work.

    No value is negative, and r is the column `rejection`, or else that is -1.
    """
    size = len(columns)
    at = point[columns]
    most = upper[columns]
    rejected = point[rejection] if rejection >= 0 else 0.0
    wanted *= 1 - 1e-9
    rounded = np.empty(size)
    best = np.empty(size)
    deepest = _LEAST_VIOLATION
    best_lower = 0.0
    best_relief = 0.0
    divisors = [wanted]
    for position in range(size):
        value[position] = min(value[position], wanted)
        if 1e-6 < at[position] % 1 < 1 - 1e-6 and value[position] > 1e-3 * wanted and value[position] not in divisors:
            divisors.append(value[position])
    for divisor in divisors[:_MOST_DIVISORS]:
        for threshold in (2.0, 0.9, 0.5):
            lower, relief = _rounded(value, at, most, wanted, divisor, threshold, rounded)
            violation = lower - relief * rejected
            length = 0.0
            for position in range(size):
                violation -= rounded[position] * at[position]
                length += rounded[position] ** 2 * (at[position] > 0)
            if violation / (math.sqrt(length) + 0.1) > deepest:
                deepest = violation / (math.sqrt(length) + 0.1)
                best_lower = lower
                best_relief = relief
                best, rounded = rounded, best
    if deepest > _LEAST_VIOLATION and has_room(writer, size + 1):
        for position in range(size):
            add_entry(writer, columns[position], best[position])
        if rejection >= 0:
            add_entry(writer, rejection, best_relief)
        end_row(writer, best_lower)
    return 1000 + 25.0 * size * min(len(divisors), _MOST_DIVISORS)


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
