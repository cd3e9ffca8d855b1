"""Chain cuts, which make the commodities agree on the distance between two nodes.

Write S(k, u, v, I) for the share of commodity k whose span from u to v has a length in the interval I.

    S(k, u_0, u_n, > Σ_i L_i) + Σ_i S(k_i, u_{i−1}, u_i, ≤ L_i) ≤ n

An arc from u to v, when open, puts the distance at its length or less. So y may stand for any share "≤ L".
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.methods.carriers.cuts.spans import Spans
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel, kernel

_LABELS_A_NODE = 12  # room in the search for chains
_MOST_DEFICIT = 0.98  # a chain with more cannot be violated by enough


class Cuts(NamedTuple):
    """Cut `c` has the parts `:size[c]` of its row of each matrix. A part is a span, and the lengths that count."""

    violation: Floats
    upper: Floats
    size: Ints
    span: Ints
    low: Floats
    high: Floats


@kernel
def list_spans(graph: Graph, length: Floats, paths: Paths, share: Floats, junction: Flags) -> Spans:
    """The spans of these paths that begin and end at junctions."""
    room = 0
    size = 0
    nodes = len(junction)
    for path in range(len(share)):
        stops = 1
        for entry in range(paths.start[path], paths.start[path + 1]):
            stops += junction[graph.head[paths.steps[entry]]]
        room += stops * (stops - 1) // 2
    spans = Spans(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room))
    for path in range(len(share)):
        for begin in range(paths.start[path], paths.start[path + 1]):
            first = graph.tail[paths.steps[begin]]
            total = 0.0
            if not junction[first]:
                continue
            for entry in range(begin, paths.start[path + 1]):
                last = graph.head[paths.steps[entry]]
                total += length[graph.arc[paths.steps[entry]]]
                if junction[last]:
                    spans.pair[size] = first * nodes + last
                    spans.owner[size] = paths.commodity[path]
                    spans.length[size] = total
                    spans.share[size] = share[path]
                    size += 1
    return spans


@bare_kernel
def _claim(cuts: Cuts, slot: int, violation: float, span_length: float, lengths: Floats) -> bool:
    """Whether a cut beats the one in its slot. Of two that are equally violated, the tighter cycle wins."""
    margin = -1e-6 if span_length < lengths[slot] else 1e-6
    is_better = violation > cuts.violation[slot] + margin
    if is_better:
        cuts.violation[slot] = violation
        cuts.size[slot] = 0
        lengths[slot] = span_length
    return is_better


@bare_kernel
def _add_part(cuts: Cuts, slot: int, span: int, low: float, high: float) -> None:
    part = cuts.size[slot]
    cuts.span[slot, part] = span
    cuts.low[slot, part] = low
    cuts.high[slot, part] = high
    cuts.size[slot] += 1


@bare_kernel
def _release(held: Floats, spans: Spans, begin: int, end: int) -> None:
    """Set the commodities' sums over these spans back to zero."""
    for span in range(begin, end):
        held[max(spans.owner[span], 0)] = 0.0


@kernel
def chain_cuts(spans: Spans, commodities: int, nodes: int, two_way: bool, slack: float, cuts: Cuts) -> None:
    """Fill each commodity's slot with the best cut in which it has the long span. Spans come by pair and length.

    From each node, a search keeps the chains that are best in length and in deficit, the sum of 1 − share.
    """
    count = len(spans.pair)
    held = np.zeros(commodities)
    lengths = np.zeros(len(cuts.size))
    newest = np.zeros(nodes, np.int64)
    older = np.empty(2 * count + 1, np.int64)
    deficit = np.empty(count)
    length = spans.length
    begin = 0
    largest = 0.0
    for span in range(count):  # link 2s + 1 runs along span s, and link 2s + 2 against it
        if spans.pair[span] != spans.pair[begin]:
            _release(held, spans, begin, span)
            begin = span
            largest = 0.0
        share = spans.share[span]
        if spans.owner[span] >= 0:
            share = held[spans.owner[span]] = held[spans.owner[span]] + share
        if share > largest + 1e-6:
            largest = share
            deficit[span] = max(1.0 - share, 0.0) + 1e-4
            first, last = divmod(spans.pair[span], nodes)
            older[2 * span + 1] = newest[first]
            newest[first] = 2 * span + 1
            if two_way:
                older[2 * span + 2] = newest[last]
                newest[last] = 2 * span + 2
    _release(held, spans, begin, count)

    room = _LABELS_A_NODE * nodes + 8 * count
    keys = np.empty(room)
    items = np.empty(room, np.int64)
    far = np.empty(room)
    short_by = np.empty(room)
    links = np.empty((5, room), np.int64)
    # Of each label: its node, the label before it, the span between them, and the node's last label, which is longer.
    at = links[0]
    parent = links[1]
    along = links[2]
    hops = links[3]
    rival = links[4]
    settled = np.empty(nodes, np.int64)
    shortest = np.empty(nodes)
    end = count
    while end > 0:
        source = spans.pair[end - 1] // nodes
        begin = end
        longest = 0.0
        while begin > 0 and spans.pair[begin - 1] // nodes == source:
            begin -= 1
            longest = max(longest, length[begin])
        for node in range(nodes):
            settled[node] = -1
            shortest[node] = longest
        at[0] = source
        parent[0] = -1
        hops[0] = 0
        far[0] = 0.0
        short_by[0] = 0.0
        keys[0] = 0.0
        items[0] = 0
        labels = 1
        size = 1
        while size > 0:
            label = items[0]
            size = heap_pop(keys, items, size)
            node = at[label]
            if far[label] >= shortest[node] - slack:
                continue
            shortest[node] = far[label]
            rival[label] = settled[node]
            settled[node] = label
            link = newest[node] if hops[label] < cuts.span.shape[1] - 1 else 0
            while link > 0 and labels < room:
                span = (link - 1) >> 1
                head = spans.pair[span] % nodes if link & 1 else spans.pair[span] // nodes
                total = far[label] + length[span]
                missing = short_by[label] + deficit[span]
                if missing < _MOST_DEFICIT and total < shortest[head] - slack:
                    at[labels] = head
                    parent[labels] = label
                    along[labels] = span
                    hops[labels] = hops[label] + 1
                    far[labels] = total
                    short_by[labels] = missing
                    size = heap_push(keys, items, size, missing, labels)
                    labels += 1
                link = older[link]
        same_pair = end
        for span in range(end - 1, begin - 1, -1):
            if spans.pair[span] != spans.pair[same_pair - 1]:
                _release(held, spans, span + 1, same_pair)
                same_pair = span + 1
            slot = spans.owner[span]
            if slot < 0:
                continue
            held[slot] += spans.share[span]
            label = settled[spans.pair[span] % nodes]
            best = -1
            while label >= 0 and far[label] + 2 * slack < length[span]:
                best = label
                label = rival[label]
            if best < 0 or not _claim(cuts, slot, held[slot] - short_by[best], length[span], lengths):
                continue
            cuts.upper[slot] = hops[best]
            _add_part(cuts, slot, span, far[best] + 1.5 * slack, np.inf)
            while parent[best] >= 0:
                _add_part(cuts, slot, along[best], -1.0, length[along[best]] + slack / (4 * cuts.span.shape[1]))
                best = parent[best]
        _release(held, spans, begin, same_pair)
        end = begin
