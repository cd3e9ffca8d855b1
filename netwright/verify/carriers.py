"""Under shortest_path routing: each route is a shortest open path, and the cheapest of those."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter

from netwright.model.instance import Arc
from netwright.verify.ledger import Ledger
from netwright.verify.tolerances import Faults, exceeds
from netwright.verify.trips import unit_cost

# Lengths that differ only by the rounding of their sums are equal.
LENGTH_TIE = 1e-12

_length = attrgetter("length")

Steps = Mapping[str, list[tuple[str, Arc]]]


def faults(ledger: Ledger) -> Faults:
    if ledger.instance.routing != "shortest_path":
        return
    open_arcs = ledger.arcs.columns.by_id(ledger.arcs.is_open[0])
    leaving: dict[str, list[tuple[str, Arc]]] = defaultdict(list)
    for arc in open_arcs.values():
        leaving[arc.tail].append((arc.head, arc))
        if arc.undirected:
            leaving[arc.head].append((arc.tail, arc))
    routes_from = defaultdict(list)
    for commodity, nodes, names in ledger.trips.routes.take(ledger.trips.is_sound).rows("commodity", "nodes", "arcs"):
        routes_from[nodes[0]].append((commodity, nodes[-1], names))
    own_costs = {name for arc in open_arcs.values() for name in arc.commodity_costs or ()}
    for origin, routes in routes_from.items():
        distance = _distances(leaving, origin, _length)
        shortest = {
            tail: [(head, a) for head, a in leaving[tail] if far + _length(a) <= distance[head] * (1 + LENGTH_TIE)]
            for tail, far in distance.items()
        }
        common_cost = _distances(shortest, origin, partial(unit_cost, None, None))
        for commodity, end, names in routes:
            arcs = [open_arcs[name] for name in names if name in open_arcs]
            if end not in distance:
                continue
            own_cost = partial(unit_cost, commodity, None)
            cheapest = _distances(shortest, origin, own_cost) if commodity in own_costs else common_cost
            if exceeds(length := sum(map(_length, arcs)), distance[end]):
                yield f"commodity {commodity}: its path has length {length}; one of {distance[end]} is open"
            elif exceeds(sum(map(own_cost, arcs)), cheapest[end]):
                yield f"commodity {commodity}: an equally short open path is cheaper"


def _distances(leaving: Steps, origin: str, weight: Callable[[Arc], float]) -> dict[str, float]:
    settled: dict[str, float] = {}
    queue = [(0.0, origin)]
    while queue:
        far, node = heapq.heappop(queue)
        if node not in settled:
            settled[node] = far
            for head, arc in leaving.get(node, ()):
                if head not in settled:
                    heapq.heappush(queue, (far + weight(arc), head))
    return settled
