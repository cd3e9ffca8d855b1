"""The flows of a block, and the network on which they move.

A *flow* is some demands that pay the same prices from the same start, or one input of the recipes. A *state* is a flow
at a node in a period, with the time that its goods may have spent by then. So every path keeps its transit limit.
An *edge* brings goods to a state: they start there, take a step, or have waited since the period before.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.network import matches, runs
from netwright.core.planning import ANY_SOURCE
from netwright.presolve.layers.builder import summed

START = -1
WAIT = -2
# Taking a transit time from this leaves it as it is.
_UNLIMITED = 1e300


class Settings:
    most_edges = 6_000_000  # in a block
    # Commodities stay apart, which makes the ties stronger, up to this many commodities × steps.
    most_pairs_on_arcs = 400_000
    most_pairs_on_modules = 5_000
    spread = 1e4  # demands that differ by more stay apart, or the small would vanish in the large


class Flows(NamedTuple):
    origin: Ints
    product: Ints
    commodity: Ints  # one of its own, whose prices it pays; NONE for an input
    is_whole: Flags
    most: Floats  # by block: the most that moves in each period


class Wants(NamedTuple):
    """Each demand in each period of a block, period by period."""

    state: Ints
    amount: Floats  # blocks × wants


class Edges(NamedTuple):
    flow: Ints
    period: Ints  # within the block, in which it reaches its head
    step: Ints  # or START or WAIT
    node: Ints  # that it reaches
    source: Ints  # that a start draws on, or NONE
    tail: Ints  # NONE for a start
    head: Ints


class FlowNetwork(NamedTuple):
    flows: Flows
    wants: Wants
    need_state: Ints  # for each entry of a recipe, period by period
    edges: Edges
    state_count: int
    is_on_arcs: bool  # whether most of what is decided is arcs, rather than sites


def flow_network(layered: Layered) -> FlowNetwork:
    demands = layered.demands
    supplies = layered.supplies
    span = layered.span
    flows, flow_of_want, flow_of_need = _flows(layered)
    is_timed = np.isfinite(demands.max_transit_time) & (layered.base.routing == "split")
    time = np.where(is_timed, demands.max_transit_time * (1 + 1e-9), _UNLIMITED)
    end_flow = np.append(flow_of_want, flow_of_need)
    end_node = np.append(np.tile(demands.destination, span), supplies.node[supplies.recipe_source])
    end_time = np.append(np.tile(time, span), np.full(len(flow_of_need), _UNLIMITED))
    end_keys = end_flow * layered.base.node_count + end_node + 1j * end_time
    states, steps = _walked_back(layered, flows, end_keys)
    flow, node = np.divmod(states.real.astype(np.int64), layered.base.node_count)
    edges = _in_every_period(layered, flow, node, _starts(layered, flows, flow, node), steps)
    end_state = np.searchsorted(states, end_keys)
    first = len(states) * np.arange(span)
    want_state = end_state[: len(flow_of_want)] + np.repeat(first, len(time))
    need_state = (end_state[len(flow_of_want) :] + first[:, None]).ravel()
    amount = layered.by_block(demands.amount)
    wants = Wants(want_state, amount.reshape(len(amount), len(want_state)))
    return FlowNetwork(flows, wants, need_state, edges, len(states) * span, _is_on_arcs(layered))


def _flows(layered: Layered) -> tuple[Flows, Ints, Ints]:
    """Also gives the flow of each want, and of each entry of a recipe."""
    demands = layered.demands
    supplies = layered.supplies
    span = layered.span
    count = len(demands.origin)
    is_whole = layered.base.routing == "single_path"
    if is_whole:
        flow_of_want = np.arange(span * count)
    else:
        flow_of_want = np.tile(np.arange(count) if _are_apart(layered) else _pools(layered), span)
    member = np.unique(flow_of_want, return_index=True)[1] % max(count, 1)
    inputs, flow_of_need = np.unique(supplies.recipe_product, return_inverse=True)
    amount = layered.by_block(demands.amount)
    keys = flow_of_want + len(member) * np.repeat(np.arange(span), count)
    due = summed(keys, amount.reshape(len(amount), len(keys)), span * len(member))
    most = np.cumsum(due.reshape(len(amount), span, len(member))[:, ::-1], axis=1)[:, ::-1]
    flows = Flows(
        origin=np.append(demands.origin[member], np.full(len(inputs), ANY_SOURCE)),
        product=np.append(demands.product[member], inputs),
        commodity=np.append(member, np.full(len(inputs), NONE)),
        is_whole=np.append(np.full(len(member), is_whole), np.zeros(len(inputs), bool)),
        most=np.concatenate([most, _most_inputs(layered, demands.product[member], most)[..., inputs]], axis=2),
    )
    return flows, flow_of_want, len(member) + flow_of_need


def _is_on_arcs(layered: Layered) -> bool:
    base = layered.base
    choices = layered.choices
    is_free = choices.is_decided & (choices.least < choices.most).any(axis=0)
    return bool(3 * (is_free[base.node_count : layered.part_count] | base.modules.on_arc).sum() > base.arc_count)


def _are_apart(layered: Layered) -> bool:
    base = layered.base
    if len(layered.supplies.node) > 1 and (layered.demands.origin == ANY_SOURCE).all():
        return False  # apart, each could count on all of every source, and cutsets would be weak
    has_modules = 3 * base.modules.on_arc.sum() > base.arc_count
    most = Settings.most_pairs_on_modules if has_modules else Settings.most_pairs_on_arcs
    return _is_on_arcs(layered) and len(layered.demands.origin) * len(base.graph.arc) * layered.span <= most


def _pools(layered: Layered) -> Ints:
    demands = layered.demands
    largest = demands.amount.max(axis=(0, 1))
    ratio = largest.max(initial=0.0) / np.where(largest > 0, largest, np.inf)
    magnitude = np.log(np.maximum(ratio, 1.0)) // np.log(Settings.spread)
    alone = np.full(len(largest), NONE)
    priced = layered.commodity_prices.key // max(layered.base.arc_count, 1)
    alone[priced] = priced
    keys = np.vstack([demands.origin, demands.product, magnitude, alone])
    return np.unique(keys, axis=1, return_inverse=True)[1].ravel()


def _most_inputs(layered: Layered, product: Ints, most: Floats) -> Floats:
    """By block and product. No product needs itself, so as many rounds as there are products reach the last input."""
    supplies = layered.supplies
    kinds = layered.base.products.kinds
    wanted = summed(product, most, kinds)
    needed = np.zeros_like(wanted)
    if len(supplies.recipe_source):
        takes = np.zeros((kinds, kinds))
        np.maximum.at(
            takes, (supplies.product[supplies.recipe_source], supplies.recipe_product), supplies.recipe_amount
        )
        for _ in range(kinds):
            needed = (wanted + needed) @ takes
    return needed


def _walked_back(layered: Layered, flows: Flows, ends: np.ndarray) -> tuple[np.ndarray, tuple[Ints, Ints, Ints]]:
    """The sorted states from which an end can be reached, and each step between them with its tail and head.

    A state is a complex number, which NumPy sorts by its parts: `flow × nodes + node`, and the time.
    """
    base = layered.base
    graph = layered.base.graph
    products = layered.base.products
    is_usable = layered.choices.most.max(axis=0) > 0
    is_usable = is_usable[base.node_count + graph.arc] & is_usable[graph.tail] & is_usable[graph.head]
    # Unless goods can wait, they never come back to their origin, nor leave their only destination.
    origin = np.where(layered.span == 1, flows.origin, NONE)
    end_flow, end_node = np.divmod(np.unique(ends.real).astype(np.int64), base.node_count)
    only_end = np.full(len(origin), NONE)
    is_only = (np.bincount(end_flow)[end_flow] == 1) & (layered.span == 1)
    only_end[end_flow[is_only]] = end_node[is_only]
    known = frontier = np.unique(ends)
    found = [(np.empty(0, np.int64), ends[:0], ends[:0])]
    count = 0
    while len(frontier):
        flow, node = np.divmod(frontier.real.astype(np.int64), base.node_count)
        degree = np.diff(graph.in_start)[node] * (node != origin[flow])
        count += int(degree.sum())
        if count * layered.span > Settings.most_edges:
            raise MemoryError("the flows of one plan have too many steps")
        step = graph.in_steps[runs(graph.in_start[node], degree)]
        head = np.repeat(frontier, degree)
        flow = np.repeat(flow, degree)
        # Single precision would be too coarse, and all the digits would tell apart equal sums.
        mantissa, exponent = np.frexp(head.imag - base.arcs.transit_time[graph.arc[step]])
        time = np.where(head.imag == _UNLIMITED, _UNLIMITED, np.ldexp(np.round(mantissa, 12), exponent))
        is_barred = np.isinf(products.arc_cost[products.arc_row[graph.arc[step]], flows.product[flow]])
        is_kept = is_usable[step] & ~is_barred & (time >= 0) & (graph.tail[step] != only_end[flow])
        tail = (flow * base.node_count + graph.tail[step] + 1j * time)[is_kept]
        found.append((step[is_kept], tail, head[is_kept]))
        frontier = np.setdiff1d(tail, known)
        known = np.sort(np.append(known, frontier), kind="stable")
    step, tail, head = map(np.concatenate, zip(*found, strict=True))
    return known, (step, np.searchsorted(known, tail), np.searchsorted(known, head))


def _starts(layered: Layered, flows: Flows, flow: Ints, node: Ints) -> tuple[Ints, Ints]:
    """The states at which goods may start, and the source of each start."""
    supplies = layered.supplies
    nodes = layered.base.node_count
    wanted = np.where(flows.origin[flow] == ANY_SOURCE, flows.product[flow] * nodes + node, -nodes - 1)
    drawing, source = matches(wanted, supplies.product * nodes + supplies.node)
    at_origin = np.flatnonzero(flows.origin[flow] == node)
    return np.append(at_origin, drawing), np.append(np.full(len(at_origin), NONE), source)


def _in_every_period(
    layered: Layered, flow: Ints, node: Ints, starts: tuple[Ints, Ints], steps: tuple[Ints, Ints, Ints]
) -> Edges:
    """The edges that goods can reach, given those of one period."""
    start, source = starts
    step, tail, head = steps
    is_reached = np.zeros(len(flow), bool)
    frontier = start
    while len(frontier):
        is_reached[frontier] = True
        frontier = head[is_reached[tail] & ~is_reached[head]]
    step, tail, head = (part[is_reached[tail]] for part in steps)
    storing = np.flatnonzero(is_reached & (layered.nodes.storage_capacity[node] > 0))
    groups: list[tuple[Any, ...]] = []
    for period in range(layered.span):
        first = period * len(flow)
        groups.append((period, START, source, NONE, first + start))
        groups.append((period, step, NONE, first + tail, first + head))
        if period:
            groups.append((period, WAIT, NONE, first - len(flow) + storing, first + storing))
    columns = zip(*(np.broadcast_arrays(*group) for group in groups), strict=True)
    periods, step, source, tail, head = map(np.concatenate, columns)
    state = head % max(len(flow), 1)
    return Edges(flow[state], periods, step, node[state], source, tail, head)
