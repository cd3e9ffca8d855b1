"""Trees for one source: grown by shortest paths, and annealed."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.methods.dicut.heuristics import annealing
from netwright.methods.dicut.heuristics.arborescence import grow_arborescence
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context


class Settings:
    # A tree is grown for each pair: the load that unit costs are paid on, in mean demands, and how much of an arc's
    # cost is waived at a level of 1.
    growths = ((1.0, 1.0), (3.0, 0.5))
    moves_an_arc = 40  # of annealing, for each unit of effort
    most_arcs = 20_000  # that count for this


def offer_tree(context: Context, network: SupplyNetwork, level: Floats, effort: int = 1) -> int:
    """Grow trees that favour arcs of high `level`, improve the best by local search, and return the moves spent."""
    assert network.root is not None
    typical, trees = network.total_demand / len(network.sinks), []
    for load, trust in Settings.growths:
        flow, opening = np.zeros(network.arc_count), network.fixed_cost * (1 - trust * np.minimum(level, 0.999))
        carrying = load * typical * network.unit_cost * (1 - 0.9 * trust * np.minimum(level, 1.0))
        if grow_arborescence(network.graph, opening, carrying, network.demand, network.root, flow):
            trees.append(flow)
    moves = effort * Settings.moves_an_arc * min(network.arc_count, 4 * network.node_count, Settings.most_arcs)
    if trees:
        annealing.anneal(context, network, min(trees, key=network.cost), moves, annealing.Settings.warm, level)
    return moves
