"""The random family of Hewitt, Nemhauser and Savelsbergh (2010), for single-path routing.

The paper gives the recipe but not its ranges; those are ours. Arcs are placed wholly at random, as there, so a
tight instance may be infeasible.
"""

from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from netwright.errors import Fault, InputError
from netwright.generators.rows import rows
from netwright.model.instance import Instance

_UNIT_COST = (5, 50)
_DEMAND = (10, 50)
_FIXED_TO_UNIT = {"F": 1000, "V": 50}
_MOST_THAT_FIT = {"T": 4, "L": 20}
# No capacity is below this, which is above every demand, so that any one commodity can use any arc.
_LEAST_CAPACITY = 60


class SinglePathParameters(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    nodes: int = Field(500, ge=2, le=20_000, description="How many nodes.")
    arcs: int = Field(2000, ge=1, le=500_000, description="How many arcs, no two with the same tail and head.")
    commodities: int = Field(50, ge=1, le=20_000, description="How many commodities.")
    costs: Literal["F", "V"] = Field("F", description="Which costs dominate: F the fixed ones, V the variable ones.")
    capacities: Literal["T", "L"] = Field("L", description="T for tight (a few commodities an arc), L for loose.")
    seed: int = Field(0, ge=0, description="Seeds every random choice.")


def generate_single_path(parameters: SinglePathParameters) -> Instance:
    from scipy.sparse import csgraph, csr_array  # here, so that listing the families stays quick

    nodes = parameters.nodes
    count = parameters.arcs
    rng = np.random.default_rng(parameters.seed)
    if count > nodes * (nodes - 1):
        raise InputError(Fault(f"{nodes} nodes have room for only {nodes * (nodes - 1)} arcs", "arcs"))
    tails, hops = np.divmod(np.sort(rng.choice(nodes * (nodes - 1), count, replace=False)), nodes - 1)
    heads = (tails + hops + 1) % nodes
    ratio = _FIXED_TO_UNIT[parameters.costs]
    fit = _MOST_THAT_FIT[parameters.capacities]
    arcs = rows(
        tail=tails + 1,
        head=heads + 1,
        unit_cost=rng.integers(*_UNIT_COST, count, endpoint=True),
        fixed_cost=rng.integers(ratio * _UNIT_COST[0], ratio * _UNIT_COST[1], count, endpoint=True),
        capacity=np.maximum(rng.integers(1, fit, count, endpoint=True) * _DEMAND[1], _LEAST_CAPACITY),
    )
    network = csr_array((np.ones(count), (tails, heads)), shape=(nodes, nodes))
    commodities = []
    for origin in rng.choice(np.unique(tails), parameters.commodities).tolist():
        reached, _ = csgraph.breadth_first_order(network, origin)
        destination = int(rng.choice(np.sort(reached[1:])))
        demand = int(rng.integers(*_DEMAND, endpoint=True))
        commodities.append({"origin": origin + 1, "destination": destination + 1, "demand": demand})
    kind = parameters.costs + parameters.capacities
    return Instance(
        name=f"single-{nodes}-{count}-{len(commodities)}-{kind}-s{parameters.seed}",
        routing="single_path",
        nodes=rows(id=np.arange(nodes) + 1),
        arcs=arcs,
        commodities=commodities,
    )
