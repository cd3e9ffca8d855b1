"""Local search on flows, by annealing over spanning trees."""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.paths import sum_by
from netwright.heuristics.annealing import Annealable
from netwright.heuristics.supply_flow import offer_flow
from netwright.methods.dicut.heuristics.pivot_annealing import Pivoting, anneal_pivots, lightest_forest
from netwright.numerics.graph.reach import component_labels
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context


class Settings:
    """Temperatures are shares of the mean fixed cost of an open arc."""

    hot = 0.2  # the start, from a flow that may be poor
    warm = 0.08  # the start, from a good one
    cold = 0.02  # the end, before a last descent
    move_work = 50.0  # nanoseconds
    stage_moves = 50_000  # the most at one temperature, after which the flow is crossed with the best
    small_network = 1000  # nodes; past this the cycles grow longer, and the stages shorter in proportion
    favour = 8  # an arc that the LP uses is drawn at least this many times as often as another


def crossed(network: SupplyNetwork, one: Floats, other: Floats) -> Floats:
    """The better of two flows in each region where they differ. Their difference there is a circulation."""
    graph, differ = network.graph, np.abs(one - other) > network.noise
    label, count = component_labels(network.node_count, graph.tail[differ], graph.head[differ])
    extra = network.fixed_cost * (1.0 * (other > 0) - (one > 0)) + network.unit_cost * (other - one)
    region = label[graph.tail]
    return np.where(differ & (sum_by(region[differ], extra[differ], count) < 0)[region], other, one)


def anneal(
    context: Context, network: SupplyNetwork, flow: Floats, moves: int, heat: float, level: Floats | None = None
) -> Floats:
    """Offer and return the best flow met while cooling from `heat`. Arcs of high `level` are tried most often."""
    paid = network.fixed_cost[(flow > 0) & (network.fixed_cost > 0)]
    if not len(paid):
        offer_flow(context, network, flow)
        return flow
    graph = network.graph
    prices = np.zeros((network.arc_count + 1, 3))
    prices[:-1] = np.column_stack([network.fixed_cost, network.unit_cost, network.capacity])
    weight = network.fixed_cost if level is None else network.fixed_cost * (1.01 - level)
    forest = lightest_forest(graph, np.where(flow > 0, -1.0 - (flow < network.capacity), weight))
    entering = graph.arc
    if level is not None:
        favoured = np.flatnonzero((level > 1e-3) | (flow > 0))
        entering = np.append(entering, np.repeat(favoured, max(Settings.favour, 2 * len(entering) // len(favoured))))
    run = Pivoting(prices, entering, network.noise, forest, np.append(flow, 0.0), np.append(flow, 0.0))
    _Annealer(context, network, run).cool(moves * Settings.move_work, heat * paid.mean(), Settings.cold * paid.mean())
    offer_flow(context, network, run.best_flow[:-1])
    return run.best_flow[:-1]


@dataclass
class _Annealer(Annealable):
    context: Context
    network: SupplyNetwork
    run: Pivoting

    def advance(self, work: float, temperature: float, progress: float) -> float:
        network, current, best = self.network, self.run.flow[:-1], self.run.best_flow[:-1]
        most = Settings.stage_moves * min(Settings.small_network / network.node_count, 1.0)
        moves, seed = int(min(work / Settings.move_work, most)) + 1, int(self.context.rng.integers(2**62))
        room = max(network.cost(current) - network.cost(best), 0.0)
        anneal_pivots(network.graph, self.run, room, temperature * (progress < 1), moves, seed)
        best[:] = crossed(network, best, current)
        return moves * Settings.move_work
