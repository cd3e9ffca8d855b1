"""For one source: bound by dual ascent, build trees on the arcs that it leaves no slack, and remove what it rules out.

Removing arcs changes the next ascent, so the three are repeated while the network shrinks.
"""

import math
from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.methods.dicut.dual_ascent import Ascent, ascend, mark_useful_arcs
from netwright.methods.dicut.heuristics.trees import offer_tree
from netwright.methods.dicut.reductions import reduced
from netwright.numerics.graph.distances import all_distances
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH, batches


class Settings:
    most_potentials = 20_000_000  # sinks × nodes; past this, only some of the sinks ascend
    most_path_tests = 20_000_000  # sinks × arcs; past this, an arc is judged by its own slack alone
    rounds = 12  # the most ascents
    idle_rounds = 2  # they end once this many have been idle
    idle_share = 0.9  # a round is idle if it keeps more than this share of the arcs


@dataclass(frozen=True, eq=False)
class Dual:
    network: SupplyNetwork  # with no arc that the source cannot reach
    path_cost: float  # the forced cost, and what the demands pay in unit costs on their cheapest paths
    detour: Floats  # each arc's unit cost, less the distance that it gains
    ascent: Ascent
    bound: float


def shrink(context: Context, network: SupplyNetwork) -> Dual | None:
    """The last ascent, on a network that still holds every better design; None if the search is over."""
    idle_rounds = 0
    for remaining in reversed(range(Settings.rounds)):
        dual = dual_ascent(context, network)
        if dual is None or idle_rounds == Settings.idle_rounds or not remaining:
            return dual
        tight, reverse = dual.ascent.slack <= 1e-9 * dual.network.fixed_cost, dual.network.graph.reverse
        either_way = tight | ((reverse >= 0) & tight[reverse])
        offer_tree(context, dual.network.only(either_way), tight[either_way].astype(np.float64))
        if context.should_stop():
            break
        network = reduced(dual.network, context.cutoff, useful_arcs(context, dual))
        idle_rounds += network.arc_count > Settings.idle_share * dual.network.arc_count
    return None


def dual_ascent(context: Context, network: SupplyNetwork) -> Dual | None:
    context.check(network)
    root, nodes = network.root, network.node_count
    assert root is not None
    distance = all_distances(network.graph, network.unit_cost, np.array([root]), False)[0]
    if np.isinf(distance[network.sinks]).any():
        context.raise_bound(math.inf)
        return None
    network = network.only(np.isfinite(distance[network.graph.tail]))
    detour = np.maximum(network.unit_cost + distance[network.graph.tail] - distance[network.graph.head], 0.0)
    path_cost = network.constant + float(network.demand[network.sinks] @ distance[network.sinks])
    sinks = context.rng.permutation(network.sinks)[: max(Settings.most_potentials // nodes, 1)]
    count, turn = len(sinks), np.arange(len(sinks))
    joined, frontier = np.empty((count, nodes)), np.empty((count, nodes), dtype=np.int32)
    for batch in batches(turn, nodes, context):  # the first touch of so much memory takes long
        joined[batch[0] : batch[-1] + 1] = np.inf
        joined[batch, sinks[batch]], frontier[batch, 0] = 0.0, sinks[batch]
    demand, slack, priority = network.demand[sinks], network.fixed_cost.copy(), turn / count  # fractions break ties
    ascent = Ascent(sinks, demand, slack, np.zeros(count), joined, frontier, np.ones_like(sinks), priority)
    while not context.should_stop() and not ascend(network.graph, detour, root, ascent, STEPS_A_BATCH):
        pass
    dual = Dual(network, path_cost, detour, ascent, path_cost + float(ascent.height.sum()))
    context.raise_bound(dual.bound)
    context.count("ascents")
    return None if context.should_stop() else dual


def useful_arcs(context: Context, dual: Dual) -> Flags:
    """An arc of a better design is on some sink's path, whose reduced cost fits between the bound and the cutoff."""
    network, sinks, room = dual.network, len(dual.ascent.sinks), context.cutoff - dual.bound + 1e-11 * dual.bound
    assert network.root is not None
    if sinks < len(network.sinks) or sinks * network.arc_count > Settings.most_path_tests:
        return dual.ascent.slack <= room
    useful = np.zeros(network.arc_count, dtype=np.bool_)
    for batch in batches(np.arange(sinks), 2 * network.arc_count, context):
        for sink in batch.tolist():
            mark_useful_arcs(network.graph, dual.detour, network.root, dual.ascent, sink, room, useful)
    return useful | context.should_stop()
