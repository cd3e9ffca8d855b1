"""The routes of a staged design: its flows split into paths, for all blocks at once."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Floats, Ints
from netwright.core.network import build_graph, starts
from netwright.core.paths import Paths, sum_by
from netwright.core.staged import StagedDesign
from netwright.numerics.graph.decomposition import decompose_flow
from netwright.presolve.layers.flows import WAIT
from netwright.presolve.layers.staging import Staging

# A flow under this share of the least demand is noise.
_DUST = 1e-9


class Routes(NamedTuple):
    """`paths` serve demands, or NONE for an input, and their steps are edges. A route's plan is where it arrives."""

    paths: Paths
    plan: Ints
    amount: Floats
    rejected: Floats  # plans × demands


def routes_of(staging: Staging, design: StagedDesign) -> Routes:
    layered = staging.layered
    network = staging.network
    model = staging.model
    edges = network.edges
    supplies = layered.supplies
    span = layered.span
    values = staging.block_values(design)
    dust = _DUST * staging.problem.least_demand
    rejected = np.zeros((len(values), len(network.wants.state)))
    rejected[:, model.optional] = values[:, model.rejected] * model.rejected_amount
    rejected[rejected <= dust] = 0.0
    needed = values[:, model.drawn[:, supplies.recipe_source].ravel()] * np.tile(supplies.recipe_amount, span)
    served = np.hstack([network.wants.amount - rejected, needed])
    moved = values[:, model.column] * model.amount
    block, edge = np.nonzero(moved > dust)
    end_block, end = np.nonzero(served > dust)
    # One node gives all that starts. Each end has a node of its own, past the states.
    first = 1 + block * network.state_count
    end_state = 1 + end_block * network.state_count + np.append(network.wants.state, network.need_state)[end]
    sinks = 1 + len(values) * network.state_count + np.arange(len(end))
    tail = np.append(np.where(edges.tail[edge] == NONE, 0, first + edges.tail[edge]), end_state)
    nodes, ends = np.unique(np.concatenate([[0], tail, first + edges.head[edge], sinks]), return_inverse=True)
    graph = build_graph(len(nodes), ends[1 : len(tail) + 1], ends[len(tail) + 1 :], np.zeros(len(tail), bool))
    wanted = served[end_block, end]
    supply = np.concatenate([[np.inf], np.zeros(len(nodes) - len(end) - 1), -wanted])
    start, taken, amount = decompose_flow(graph, np.append(moved[block, edge], wanted), supply, dust)
    reached = taken[start[1:] - 1] - len(edge)
    amount *= (wanted / np.maximum(sum_by(reached, amount, len(end)), dust))[reached]
    is_want = end[reached] < len(network.wants.state)
    count = len(layered.demands.origin)
    demand = np.where(is_want, end[reached] % max(count, 1), NONE)
    paths = Paths(demand, starts(np.diff(start) - 1), edge[taken[taken < len(edge)]])
    plan = end_block[reached] * span + edges.period[paths.steps[paths.start[1:] - 1]]
    if layered.base.has_transit_limits:
        paths = _without_circles(staging, paths)
    return Routes(paths, plan, amount, rejected.reshape(len(values) * span, count))


def _without_circles(staging: Staging, paths: Paths) -> Paths:
    """With time to spare, a path through the states may pass a node twice in one period."""
    edges = staging.network.edges
    place = (edges.period * staging.layered.base.node_count + edges.node)[paths.steps].tolist()
    is_kept = np.ones(len(place), bool)
    seen: dict[tuple[int, int], int] = {}
    for entry, key in enumerate(zip(paths.owner().tolist(), place, strict=True)):
        earlier = seen.get(key)
        if earlier is not None and is_kept[earlier] and edges.step[paths.steps[entry]] != WAIT:
            is_kept[earlier + 1 : entry + 1] = False
        else:
            seen[key] = entry
    return Paths(paths.commodity, starts(is_kept.astype(np.int64))[paths.start], paths.steps[is_kept])
