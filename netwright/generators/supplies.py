"""Families with node supplies, after Ortega and Wolsey (2000). Every instance is feasible, and has whole data."""

from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from netwright.core.arrays import Ints
from netwright.errors import Fault, InputError
from netwright.generators.rows import rows
from netwright.model.instance import Instance

_MOST = 10**9


class _Costs(BaseModel):
    model_config = ConfigDict(extra="forbid")

    min_fixed_cost: int = Field(100, ge=0, le=_MOST, description="The least fixed cost of an arc.")
    max_fixed_cost: int = Field(1000, ge=0, le=_MOST, description="The greatest fixed cost of an arc.")
    max_unit_cost: int = Field(9, ge=0, le=_MOST, description="Unit costs run from 1 to this; 0 gives none.")
    seed: int = Field(0, ge=0, description="Seeds every random choice.")


class _Terminals(_Costs):
    sources: int = Field(5, ge=1, description="How many nodes have supply.")
    sinks: int = Field(10, ge=1, description="How many nodes have demand.")
    demand: int = Field(1000, ge=1, le=_MOST, description="The total demand, which is also the total supply.")


class GridParameters(_Terminals):
    width: int = Field(10, ge=1, le=300, description="Nodes across.")
    height: int = Field(5, ge=1, le=300, description="Nodes down.")


class CompleteParameters(_Terminals):
    nodes: int = Field(20, ge=2, le=700, description="How many nodes.")


class RandomParameters(_Terminals):
    nodes: int = Field(30, ge=2, le=100_000, description="How many nodes.")
    arcs: int = Field(160, ge=2, le=500_000, description="How many arcs; some form a ring through every node.")


class LotSizingParameters(_Costs):
    periods: int = Field(15, ge=1, le=1000, description="How many periods.")
    levels: int = Field(8, ge=1, le=100, description="How many stages of production, in series.")
    max_demand: int = Field(500, ge=1, le=_MOST, description="The greatest demand of a period.")


def generate_grid(parameters: GridParameters) -> Instance:
    width = parameters.width
    height = parameters.height
    node = np.arange(width * height).reshape(height, width)
    one = np.append(node[:, :-1], node[:-1])
    other = np.append(node[:, 1:], node[1:])
    rng = np.random.default_rng(parameters.seed)
    places = node.ravel() % width, node.ravel() // width
    supply = _supplies(rng, node.size, parameters)
    return _instance("grid", rng, parameters, supply, np.append(one, other), np.append(other, one), places)


def generate_complete(parameters: CompleteParameters) -> Instance:
    rng = np.random.default_rng(parameters.seed)
    tail, head = np.nonzero(~np.eye(parameters.nodes, dtype=np.bool_))
    return _instance("complete", rng, parameters, _supplies(rng, parameters.nodes, parameters), tail, head)


def generate_random(parameters: RandomParameters) -> Instance:
    nodes = parameters.nodes
    rng = np.random.default_rng(parameters.seed)
    if not nodes <= parameters.arcs <= nodes * (nodes - 1):
        raise InputError(Fault(f"{nodes} nodes take from {nodes} to {nodes * (nodes - 1)} arcs", "arcs"))
    hop, tail = np.divmod(rng.choice(nodes * (nodes - 2), parameters.arcs - nodes, replace=False), nodes)
    hop = np.append(np.ones(nodes, dtype=np.int64), hop + 2)
    tail = np.append(np.arange(nodes), tail)
    ring = rng.permutation(nodes)
    return _instance(
        "random", rng, parameters, _supplies(rng, nodes, parameters), ring[tail], ring[(tail + hop) % nodes]
    )


def generate_lot_sizing(parameters: LotSizingParameters) -> Instance:
    """Node 1 supplies the first level. Producing leads down a level; stock leads on a period, at no fixed cost."""
    periods = parameters.periods
    rng = np.random.default_rng(parameters.seed)
    node = 1 + np.arange(parameters.levels * periods).reshape(-1, periods)
    supply = np.zeros(node.size + 1, dtype=np.int64)
    supply[node[-1]] = -rng.integers(0, parameters.max_demand + 1, periods)
    supply[-1] = min(supply[-1], -1)
    supply[0] = -supply.sum()
    tail = np.concatenate([np.zeros(periods, dtype=np.int64), node[:-1].ravel(), node[:, :-1].ravel()])
    places = np.append(0, (node - 1) % periods), np.append(1, -((node - 1) // periods))
    return _instance(
        "lot-sizing", rng, parameters, supply, tail, np.append(node, node[:, 1:]), places, charged=node.size
    )


def _supplies(rng: np.random.Generator, nodes: int, parameters: _Terminals) -> Ints:
    sources = parameters.sources
    sinks = parameters.sinks
    demand = parameters.demand
    if sources + sinks > nodes:
        raise InputError(Fault(f"{sources} sources and {sinks} sinks do not fit on {nodes} nodes", "sinks"))
    if demand < max(sources, sinks):
        raise InputError(Fault(f"must be at least {max(sources, sinks)}, a unit for each source and sink", "demand"))

    def shares(count: int) -> Ints:
        return np.diff(np.sort(rng.choice(demand - 1, count - 1, replace=False)) + 1, prepend=0, append=demand)

    supply = np.zeros(nodes, dtype=np.int64)
    supply[rng.choice(nodes, sources + sinks, replace=False)] = np.append(shares(sources), -shares(sinks))
    return supply


def _instance(
    family: str,
    rng: np.random.Generator,
    costs: _Costs,
    supply: Ints,
    tail: Ints,
    head: Ints,
    places: tuple[Any, Any] = (None, None),
    charged: int | None = None,
) -> Instance:
    """Only the first `charged` arcs have fixed costs; by default all do."""
    if costs.min_fixed_cost > costs.max_fixed_cost:
        raise InputError(Fault(f"must be at least the least fixed cost, {costs.min_fixed_cost}", "max_fixed_cost"))
    fixed = rng.integers(costs.min_fixed_cost, costs.max_fixed_cost + 1, len(tail))
    fixed[len(tail) if charged is None else charged :] = 0
    unit = rng.integers(min(costs.max_unit_cost, 1), costs.max_unit_cost + 1, len(tail))
    nodes = rows(id=np.arange(len(supply)) + 1, supply=supply, x=places[0], y=places[1])
    arcs = rows(tail=tail + 1, head=head + 1, fixed_cost=fixed, unit_cost=unit)
    return Instance(name=f"{family}-{len(nodes)}x{len(arcs)}-s{costs.seed}", nodes=nodes, arcs=arcs)
