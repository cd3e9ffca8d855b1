"""Read the best routes of a loaded network as paths of steps."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.heuristics.ruin_recreate.loaded_network import LoadedNetwork
from netwright.numerics.jit.decorators import kernel


@kernel
def retrace(network: LoadedNetwork, graph: Graph) -> tuple[Paths, Floats]:
    """The paths, and the amount of each.

    Where arcs cost nothing, the two halves of a search may cross; the loop is cut out here.
    """
    room = network.state[0].hop_count + 1
    owner = np.empty(room, np.int64)
    start = np.zeros(room, np.int64)
    steps = np.empty(room, np.int64)
    amount = np.empty(room)
    left_at = np.zeros(len(network.ends), np.int64)
    paths = end = 0
    for number in range(len(network.commodities)):
        commodity = network.commodities[number]
        node = np.int64(commodity.origin)
        for position in range(commodity.best_first, commodity.best_last):
            hop = network.hops[position]
            if start[paths] <= left_at[node] < end and graph.tail[steps[left_at[node]]] == node:
                end = left_at[node]
            steps[end] = hop.arc if graph.tail[hop.arc] == node else graph.reverse[hop.arc]
            left_at[node] = end
            node = graph.head[steps[end]]
            end += 1
            if node == commodity.destination:
                owner[paths] = number
                amount[paths] = hop.amount
                start[paths + 1] = end
                paths += 1
                node = np.int64(commodity.origin)
    return Paths(owner[:paths], start[: paths + 1], steps[:end]), amount[:paths]
