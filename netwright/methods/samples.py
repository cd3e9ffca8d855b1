"""Tiny problems for compiling kernels ahead of time."""

from enum import Enum
from typing import Any

from netwright.core.problem import Problem
from netwright.methods.catalog import ALGORITHMS
from netwright.model.features import Feature
from netwright.model.instance import Instance
from netwright.presolve.to_core import to_core
from netwright.search.context import Context

_NODES = 6
_MOST_SECONDS = 2.0


class Kind(Enum):
    """The kinds of demand, each with the features that mark it."""

    SPLIT = frozenset({Feature.COMMODITIES, Feature.SPLIT})
    SPLIT_TIMED = SPLIT | {Feature.TRANSIT_LIMITS}
    SINGLE_PATH = frozenset({Feature.COMMODITIES, Feature.SINGLE_PATH})
    SINGLE_PATH_TIMED = SINGLE_PATH | {Feature.TRANSIT_LIMITS}
    SHORTEST_PATH = frozenset({Feature.COMMODITIES, Feature.SHORTEST_PATH})
    SUPPLIES = frozenset({Feature.SUPPLIES, Feature.SPLIT})


def sample(kind: Kind) -> Problem:
    """A ring with chords, whose relaxations are fractional."""
    capacitated = kind is not Kind.SHORTEST_PATH
    arcs = [
        {
            "from": tail,
            "to": (tail + hop) % _NODES,
            "fixed_cost": 30 + 7 * ((3 * tail + hop) % 5),
            "unit_cost": 1 + (tail * hop) % 3,
            "capacity": 9 + (tail + hop) % 4 if capacitated else None,
            "transit_time": 1 + (tail + hop) % 3,
            "length": 1 + (2 * tail + hop) % 4,
        }
        for tail in range(_NODES)
        for hop in (1, 2, 5)
    ]
    if kind is Kind.SUPPLIES:
        nodes = [{"id": node, "supply": supply} for node, supply in enumerate((12, -5, -4, 9, -7, -3))]
        return to_core(Instance.model_validate({"nodes": nodes, "arcs": arcs}))
    limit = 6 if kind in (Kind.SPLIT_TIMED, Kind.SINGLE_PATH_TIMED) else None
    commodities = [
        {"origin": origin, "destination": (origin + 3) % _NODES, "demand": 3 + origin % 3, "max_transit_time": limit}
        for origin in range(_NODES)
    ]
    routing = {Kind.SPLIT: "split", Kind.SPLIT_TIMED: "split", Kind.SHORTEST_PATH: "shortest_path"}
    fields = {"routing": routing.get(kind, "single_path"), "arcs": arcs, "commodities": commodities}
    return to_core(Instance.model_validate(fields))


def study() -> Problem:
    """A plant, two depots and three customers, with a product, trucks and a limit."""
    depots, customers = ("north", "south"), ("a", "b", "c")
    fields = {
        "nodes": [{"id": depot, "fixed_cost": 40, "capacity": 9} for depot in depots]
        + [{"id": node} for node in ("plant", *customers)],
        "sources": [{"node": "plant", "product": "flour"}],
        "arcs": [{"from": "plant", "to": depot, "modules": [{"capacity": 4, "cost": 7}]} for depot in depots]
        + [
            {"from": depot, "to": customer, "unit_cost": 1 + (row + column) % 3}
            for row, depot in enumerate(depots)
            for column, customer in enumerate(customers)
        ],
        "commodities": [{"destination": customer, "product": "flour", "demand": 4} for customer in customers],
        "limits": [{"nodes": depots, "max_open": 2}],
    }
    return to_core(Instance.model_validate(fields))


def run_briefly(name: str, problem: Problem, **parameters: Any) -> Context:
    algorithm, context = ALGORITHMS[name], Context(problem, time_limit=_MOST_SECONDS, gap=1e-4)
    algorithm.load()(context, algorithm.parameters(**parameters))
    return context
