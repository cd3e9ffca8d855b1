"""Rounded cutset inequalities: the modules across a cut, in whole numbers, hold the demand that must cross it.

Sets of nodes are found by growing one from a node and then by tabu search, on the violation for one divisor.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Commodities, grouped
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.engine.cuts.rounded_sums import rounded_up, write_rounded_sum
from netwright.numerics.jit.chance import Stream, below, uniform
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter

_TABU_MOVES = 12  # after the set has grown
_TENURE = 3  # moves for which a node stays where it was put
_SEEN = 8191  # slots of the table of sets that have been tried


class Crossings(NamedTuple):
    """What counts when its tail is in a set and its head is not. A link is a demand, or a direction along an arc."""

    tail: Ints
    head: Ints
    arc: Ints  # -1 for a demand
    amount: Floats  # the demand, or how many times the arc's capacity counts
    start: Ints  # the links at node `i`, either way, are `links[start[i]:start[i + 1]]`
    links: Ints


def crossings_of(problem: Problem, sizes: Sizes) -> list[Crossings]:
    """The demand one way bounds directed and duplex arcs. Where directions share a capacity, both ways count."""
    graph, commodities, nodes = problem.graph, problem.commodities, problem.node_count
    required, usable = np.isinf(commodities.rejection_cost), np.flatnonzero(sizes.room > 0)
    origin, destination, demand = Commodities._make(column[required] for column in commodities)[:3]
    is_shared = (problem.arcs.undirected & ~problem.duplex)[usable]

    def listed(tail: Ints, head: Ints, arc: Ints, weight: Floats, keys: Ints, amounts: Floats) -> Crossings:
        pairs, pair = np.unique(keys, return_inverse=True)
        tail, head = np.append(tail, pairs // nodes), np.append(head, pairs % nodes)
        start, ends = grouped(np.append(tail, head), nodes)
        arc, weight = np.append(arc, np.full(len(pairs), -1)), np.append(weight, sum_by(pair, amounts, len(pairs)))
        return Crossings(tail, head, arc, weight, start, ends % max(len(tail), 1))

    views, forth, back = [], origin * nodes + destination, destination * nodes + origin
    if not is_shared.all():
        steps = np.flatnonzero(sizes.room[graph.arc] > 0)
        views.append(listed(graph.tail[steps], graph.head[steps], graph.arc[steps], np.ones(len(steps)), forth, demand))
    if is_shared.any():
        tail, head, arcs = graph.tail[usable], graph.head[usable], np.tile(usable, 2)
        ends = np.append(tail, head), np.append(head, tail)
        views.append(
            listed(*ends, arcs, np.where(problem.duplex[arcs], 2.0, 1.0), np.append(forth, back), np.tile(demand, 2))
        )
    return views


class _Cut(NamedTuple):
    """Sums over a cut by *layer*: each class of sizes, and last the demand less the installed capacity."""

    inside: Flags
    layers: Floats  # of each link
    total: Floats
    change: Floats  # in the totals, if a node were to enter the set
    across: Ints  # how many of each node's arcs cross the cut


@bare_kernel
def _flip(crossings: Crossings, cut: _Cut, node: int) -> None:
    sign, last = -1.0 if cut.inside[node] else 1.0, len(cut.total) - 1
    cut.inside[node] = not cut.inside[node]
    for layer in range(last + 1):
        cut.total[layer] += sign * cut.change[node, layer]
    for link in crossings.links[crossings.start[node] : crossings.start[node + 1]]:
        other = crossings.tail[link] + crossings.head[link] - node
        cut.change[other, last] -= sign * cut.layers[link, last]
        if crossings.arc[link] >= 0:
            turn = 1 if cut.inside[other] != cut.inside[node] else -1
            cut.across[other] += turn
            cut.across[node] += turn
            for layer in range(last):
                cut.change[other, layer] -= sign * cut.layers[link, layer]


@bare_kernel
def _violation_after(cut: _Cut, node: int, multiples: Floats, remainders: Floats, divisor: float) -> float:
    sign, last = -1.0 if cut.inside[node] else 1.0, len(multiples)
    count, rest = rounded_up(cut.total[last] + sign * cut.change[node, last], 0.0, divisor)
    violation = count if count > 0 else -1.0
    for layer in range(last):
        value = min(multiples[layer] + min(remainders[layer] / rest, 1.0), max(count, 1.0))
        violation -= value * (cut.total[layer] + sign * cut.change[node, layer])
    return violation


@bare_kernel
def _write_cutset(
    writer: RowWriter,
    crossings: Crossings,
    sizes: Sizes,
    counts: Floats,
    inside: Flags,
    divisor: float,
    least: float,
    arcs: Ints,
    weight: Floats,
) -> None:
    """The sums are made afresh, so that no error of the search's running totals enters a row."""
    demand, found = 0.0, 0
    for link in range(len(crossings.arc)):
        if inside[crossings.tail[link]] and not inside[crossings.head[link]]:
            arc = crossings.arc[link]
            if arc < 0:
                demand += crossings.amount[link]
            else:
                arcs[found], weight[arc], found = arc, crossings.amount[link], found + 1
    write_rounded_sum(writer, sizes, counts, arcs[:found], weight, demand, divisor, least)


@kernel
def separate_cutsets(
    writer: RowWriter,
    crossings: Crossings,
    sizes: Sizes,
    counts: Floats,
    classes: Floats,
    class_of: Ints,
    searches: int,
    least: float,
    stream: Stream,
) -> None:
    """Write the cutsets that are violated by `least`, which may be negative, among those that the searches meet.

    The search takes size `j` to be of capacity `classes[class_of[j]]`, and the classes are its divisors.
    """
    nodes, last = len(crossings.start) - 1, len(classes)
    layers, change = np.zeros((len(crossings.arc), last + 1)), np.zeros((nodes, last + 1))
    for link in range(len(layers)):
        arc, amount = crossings.arc[link], crossings.amount[link]
        layers[link, last] = amount if arc < 0 else -amount * sizes.installed[arc]
        for size in range(sizes.start[max(arc, 0)], sizes.start[arc + 1]):
            layers[link, class_of[size]] += amount * counts[size]
        for layer in range(last + 1):
            change[crossings.tail[link], layer] += layers[link, layer]
    cut = _Cut(np.zeros(nodes, np.bool_), layers, np.zeros(last + 1), change, np.zeros(nodes, np.int64))
    arcs, weight = np.zeros(len(sizes.room), np.int64), np.zeros(len(sizes.room))
    multiples, remainders, moved_at = np.zeros(last), np.zeros(last), np.zeros(nodes, np.int64)
    names, seen = np.zeros(nodes, np.int64), np.zeros(_SEEN, np.int64)
    for node in range(nodes):
        names[node] = below(stream, 2**40)
    clock, offset = _TENURE, below(stream, 2 * nodes * last)
    for search in range(offset, offset + searches):
        divisor, first = classes[search % last], search // last % nodes
        for layer in range(last):
            multiples[layer] = np.floor(classes[layer] / divisor)
            remainders[layer] = classes[layer] - multiples[layer] * divisor
        # Every other pass over the nodes starts from the complements of their sets.
        grows_inward = search // (last * nodes) % 2 == 1
        name, members = search % last + 1, nodes if grows_inward else 0
        for node in range(nodes):
            if cut.inside[node] != grows_inward:
                _flip(crossings, cut, node)
            name ^= names[node] * grows_inward
        growth = 1 + int(uniform(stream) ** 2 * nodes / 2)
        for move in range(growth + _TABU_MOVES):
            best, best_score, best_violation = -1, -np.inf, 0.0
            for node in range(nodes):
                if move == 0:
                    is_allowed = node == first
                elif move < growth:
                    is_allowed = cut.across[node] > 0 and cut.inside[node] == grows_inward
                else:
                    is_allowed = cut.across[node] > 0 and clock - moved_at[node] >= _TENURE
                if is_allowed and members != (1 if cut.inside[node] else nodes - 1):
                    violation = _violation_after(cut, node, multiples, remainders, divisor)
                    score = violation + 0.1 * uniform(stream)
                    if score > best_score:
                        best, best_score, best_violation = node, score, violation
            clock += 1
            if best < 0:
                continue
            members, name, moved_at[best] = members + (-1 if cut.inside[best] else 1), name ^ names[best], clock
            _flip(crossings, cut, best)
            if best_violation >= least and seen[name % _SEEN] != name:
                seen[name % _SEEN] = name
                _write_cutset(writer, crossings, sizes, counts, cut.inside, divisor, least, arcs, weight)
        clock += _TENURE
