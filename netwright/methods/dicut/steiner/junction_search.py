"""Local search for undirected Steiner trees: a set of nodes costs its minimum spanning tree."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.numerics.graph.union_find import find_leader
from netwright.numerics.jit.decorators import bare_kernel, kernel


@bare_kernel
def spanning_cost(ends: Ints, cost: Floats, chosen: Flags, leader: Ints, used: Flags) -> float:
    """Kruskal's method on the chosen nodes, with edges in rising cost. It marks those `used`; inf if it fails."""
    missing, total = -1, 0.0
    for node in range(len(chosen)):
        leader[node], missing = node, missing + chosen[node]
    for edge in range(len(cost)):
        one, other = ends[edge, 0], ends[edge, 1]
        if not (chosen[one] & chosen[other]):
            continue
        one, other = find_leader(leader, one), find_leader(leader, other)
        if one != other:
            leader[one], used[edge], total, missing = other, True, total + cost[edge], missing - 1
            if missing == 0:
                return total
    return np.inf


@kernel
def anneal_junctions(ends: Ints, cost: Floats, chosen: Flags, junctions: Ints, draws: Floats, heat: float) -> Flags:
    """The best set met by adding, dropping and swapping `junctions`: one move for each row of three random `draws`."""
    leader, used, best = np.empty(len(chosen), np.int64), np.empty(len(cost), np.bool_), chosen.copy()
    current = least = spanning_cost(ends, cost, chosen, leader, used)
    for move in range(len(draws)):
        one, other = junctions[int(draws[move, 0] * len(junctions))], junctions[int(draws[move, 1] * len(junctions))]
        swap = chosen[one] != chosen[other] and move % 2 == 0
        chosen[one] ^= True
        chosen[other] ^= swap
        after = spanning_cost(ends, cost, chosen, leader, used)
        if after <= current - heat * (1 - move / len(draws)) * np.log(1 - draws[move, 2]):
            current = after
        else:
            chosen[one] ^= True
            chosen[other] ^= swap
        if current < least:
            least, best = current, chosen.copy()
    return best
