"""The random family of Bouras, Figueiredo, Poss and Zhou (2019), for shortest-path routing.

The angle between the arcs' unit costs and their lengths says how far the carriers' aim is from the designer's.
The paper gives no ranges for the numbers, nor a way to reach an angle; those are ours.
"""

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from netwright.core.arrays import Floats, Ints
from netwright.errors import Fault, InputError
from netwright.generators.rows import rows
from netwright.model.instance import Instance

_LARGEST = 200
_BISECTIONS = 40


class ShortestPathParameters(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    nodes: int = Field(20, ge=2, le=1000, description="How many nodes.")
    density: float = Field(0.5, gt=0, le=1, description="The share of node pairs with an arc; at least a tree is made.")
    commodities: int = Field(20, ge=1, le=100_000, description="How many commodities, each with its own pair of ends.")
    angle: float = Field(45, ge=0, le=90, description="Degrees between the vectors of unit costs and of lengths.")
    seed: int = Field(0, ge=0, description="Seeds every random choice.")


def generate_shortest_path(parameters: ShortestPathParameters) -> Instance:
    nodes = parameters.nodes
    rng = np.random.default_rng(parameters.seed)
    pairs = nodes * (nodes - 1)
    if parameters.commodities > pairs:
        raise InputError(Fault(f"{nodes} nodes have only {pairs} pairs of origin and destination", "commodities"))
    tails, heads = _connected_graph(rng, nodes, round(parameters.density * pairs / 2))
    cost, length = _at_angle(rng, len(tails), parameters.angle)
    fixed_cost = rng.integers(50, 501, len(tails))
    origins, hops = np.divmod(rng.choice(pairs, parameters.commodities, replace=False), nodes - 1)
    return Instance(
        name=f"shortest-{nodes}-{parameters.density:g}-{len(hops)}-angle{parameters.angle:g}-s{parameters.seed}",
        routing="shortest_path",
        nodes=rows(id=np.arange(nodes) + 1),
        arcs=rows(
            tail=tails + 1, head=heads + 1, fixed_cost=fixed_cost, unit_cost=cost, length=length, undirected=True
        ),
        commodities=rows(
            origin=origins + 1, destination=(origins + hops + 1) % nodes + 1, demand=rng.integers(1, 101, len(hops))
        ),
        metadata={"angle": round(_angle(cost, length), 2)},
    )


def _connected_graph(rng: np.random.Generator, nodes: int, arcs: int) -> tuple[Ints, Ints]:
    """A random tree, and further arcs up to the count."""
    rank = rng.random((nodes, nodes))
    order = rng.permutation(nodes)
    child = order[1:]
    parent = order[rng.integers(np.arange(1, nodes))]
    rank[child, parent] = rank[parent, child] = -1.0
    tails, heads = np.triu_indices(nodes, 1)
    chosen = np.sort(np.argsort(rank[tails, heads])[: max(arcs, nodes - 1)])
    return tails[chosen], heads[chosen]


def _angle(first: Floats, second: Floats) -> float:
    return float(np.degrees(np.arccos(min(first @ second / np.linalg.norm(first) / np.linalg.norm(second), 1.0))))


def _at_angle(rng: np.random.Generator, count: int, angle: float) -> tuple[Floats, Floats]:
    """Whole unit costs and lengths, as near the angle as whole numbers allow.

    Up to a `spread` of 1 the lengths move from the costs to an independent draw. Past it both are raised to a
    power, which leaves few large entries, and those on different arcs.
    """
    first, second = rng.uniform(0.001, 1, (2, count))
    second[first.argmax()] = second.min() / 2

    def drawn(spread: float) -> tuple[Floats, Floats]:
        mixed = first + min(spread, 1.0) * (second - first)
        power = max(spread, 1.0) ** 3
        cost, length = (np.maximum(np.round(_LARGEST * (part / part.max()) ** power), 1.0) for part in (first, mixed))
        return cost, length

    low = 0.0
    high = 30.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _angle(*drawn(middle)) < angle else (low, middle)
    return min(drawn(low), drawn(high), key=lambda pair: abs(_angle(*pair) - angle))
