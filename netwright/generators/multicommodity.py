"""Random capacitated instances in the manner of the Canad set and of Shibasaki's thesis.

With T the total demand, the capacity ratio is C = arcs · T / Σ u, and the fixed-cost ratio is F = Σ f / (T Σ c).
The higher they are, the harder the instance; a high C on few arcs can make it infeasible.
"""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from netwright.generators.rows import rows
from netwright.model.instance import Instance


class MulticommodityParameters(BaseModel):
    model_config = ConfigDict(extra="forbid")

    nodes: int = Field(20, ge=2, le=3000, description="The number of nodes.")
    arcs: int = Field(220, description="The number of arcs, from the nodes to all their ordered pairs.")
    commodities: int = Field(40, ge=1, description="The number of commodities, no two with the same ends.")
    capacity_ratio: float = Field(2.0, gt=0, allow_inf_nan=False, description="C: total demand over mean capacity.")
    fixed_ratio: float = Field(
        0.05, ge=0, allow_inf_nan=False, description="F: mean fixed cost over the cost of all demand on a mean arc."
    )
    seed: int = Field(0, ge=0, description="Seeds the random choices.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        pairs = self.nodes * (self.nodes - 1)
        if not self.nodes <= self.arcs <= pairs:
            raise ValueError(f"{self.nodes} nodes take from {self.nodes} to {pairs} arcs")
        if self.commodities > pairs:
            raise ValueError(f"{self.nodes} nodes take at most {pairs} commodities")
        return self


def generate_multicommodity(given: MulticommodityParameters) -> Instance:
    rng = np.random.default_rng(given.seed)
    nodes = given.nodes
    pairs = np.flatnonzero(~np.eye(nodes, dtype=np.bool_))
    order = rng.permutation(nodes)
    ring = order * nodes + np.roll(order, 1)  # so that every node reaches every other
    chords = rng.choice(np.setdiff1d(pairs, ring), given.arcs - nodes, replace=False)
    tails, heads = np.divmod(np.sort(np.concatenate([ring, chords])), nodes)
    origins, destinations = np.divmod(rng.choice(pairs, given.commodities, replace=False), nodes)
    demand = rng.integers(5, 26, given.commodities)
    unit_cost = rng.integers(1, 101, given.arcs)
    capacity, fixed_cost = rng.uniform(0.5, 1.5, (2, given.arcs))
    capacity = np.maximum(np.round(capacity / capacity.mean() * demand.sum() / given.capacity_ratio), 1)
    fixed_cost = np.round(fixed_cost / fixed_cost.sum() * given.fixed_ratio * demand.sum() * unit_cost.sum())
    ratios = f"C{given.capacity_ratio:g}-F{given.fixed_ratio:g}"
    return Instance(
        name=f"multicommodity-{nodes}-{given.arcs}-{given.commodities}-{ratios}-s{given.seed}",
        arcs=rows(tail=tails + 1, head=heads + 1, unit_cost=unit_cost, capacity=capacity, fixed_cost=fixed_cost),
        commodities=rows(origin=origins + 1, destination=destinations + 1, demand=demand),
    )
