"""Grow a Steiner tree by shortest paths, and improve it by local search."""

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.methods.dicut.heuristics.arborescence import grow_arborescence
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.local_search import anneal_tree, new_search
from netwright.methods.dicut.steiner.network import SteinerNetwork
from netwright.numerics.jit.chance import new_stream
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH


class Settings:
    least_stages = 20  # of falling temperature
    descent = 0.1  # the share of the work, at the end, that accepts nothing worse
    guided_steps = 150  # of a search that starts from an LP's solution, for each edge and unit of effort
    guided_heat = 0.3  # the most
    lp_work_a_step = 25  # in nanoseconds
    steps_a_move = 3  # take as long as a move of the annealing over flows, in which effort is reported


def grown(graph: SteinerGraph, cost: Floats, root: int) -> Flags:
    """A tree that is short by this `cost` of each edge. The graph must be connected."""
    steps, flow = graph.steps, np.zeros(2 * graph.edge_count)
    grow_arborescence(steps, cost[steps.arc], np.zeros(len(flow)), graph.terminal.astype(np.float64), root, flow)
    return np.bincount(steps.arc[flow > 0], minlength=graph.edge_count) > 0


def improved(context: Context, graph: SteinerGraph, tree: Flags, work: float, heat: float) -> Flags:
    """The best tree met in so many steps of `work`. The first temperature is `heat` times a typical key path's cost."""
    search, excess = new_search(graph.steps, graph.terminal, tree, new_stream(context.rng)), 0.0
    key_nodes = np.count_nonzero(graph.terminal | (search.degree > 2))
    hottest = heat * float(np.median(graph.cost[tree])) * tree.sum() / key_nodes
    stages = max(Settings.least_stages, int(work / STEPS_A_BATCH))
    for stage in range(stages):
        if context.should_stop():
            break
        temperature = hottest * max(1 - (stage + 1) / stages / (1 - Settings.descent), 0.0)
        excess = anneal_tree(graph.steps, graph.length, search, excess, temperature, int(work / stages) + 1)
    return search.best


def offer_steiner_tree(context: Context, network: SteinerNetwork, level: Floats, effort: int, lp_work: float) -> int:
    """Grow a tree that favours arcs of high `level`, improve it, and return the moves spent.

    One long search beats many short ones, so a slow LP, which has done `lp_work` since the last, buys a longer one.
    """
    graph, least = network.undirected, Settings.guided_steps * effort * network.arc_count // 2
    work = max(least, int(lp_work / Settings.lp_work_a_step))
    cost = graph.cost * (1.001 - np.minimum(network.by_edge(level), 1.0))
    start = grown(graph, cost, int(context.rng.choice(graph.terminals)))
    tree = improved(context, graph, start, work, Settings.guided_heat * context.rng.random() ** 2)
    if graph.price(tree) < context.objective:
        context.offer(network.form.design(graph.unfolded(tree)))
    return work // Settings.steps_a_move
