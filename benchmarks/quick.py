"""The quick tier's instances: a few of each kind, from Netwright's own generators, so that it needs no outside data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import netwright
from benchmarks.suites import QUICK_LIMIT, STRONG_FIRST, WEAK_FIRST, Suite
from netwright.generators import FAMILIES
from netwright.model.instance import Instance


def _made(family: str, *instance: Instance, **parameters: Any) -> Instance:
    return FAMILIES[family].generate(*instance, FAMILIES[family].parameters(**parameters))


def _freight(nodes: int, arcs: int, commodities: int, capacity_ratio: float, fixed_ratio: float) -> Instance:
    sizes = {"nodes": nodes, "arcs": arcs, "commodities": commodities}
    return _made("multicommodity", **sizes, capacity_ratio=capacity_ratio, fixed_ratio=fixed_ratio)


def _timed(*sizes: Any) -> Instance:
    return _made("transit", _freight(*sizes))


def _whole(*sizes: Any) -> Instance:
    return _freight(*sizes).model_copy(update={"routing": "single_path"})


_depots, _roads = partial(_made, "distribution"), partial(_made, "shortest_path")
_grid, _random = partial(_made, "grid"), partial(_made, "random")

# In each suite the instances run from one that both sides prove to one that is hard.
_RECIPES: dict[str, list[Callable[[], Instance]]] = {
    "depots": [
        partial(_depots, customers=150, depots=12),
        partial(_depots, customers=600, depots=30),
        partial(_depots, customers=300, depots=20, single_sourcing=True),
        partial(_depots, customers=2000, depots=60),
    ],
    "depots-trucks": [
        partial(_depots, customers=40, depots=6, trucks=True),
        partial(_depots, customers=100, depots=9, trucks=True),
        partial(_depots, customers=150, depots=12, trucks=True),
        partial(_depots, customers=400, depots=24, trucks=True),
    ],
    "split": [
        partial(_freight, 10, 60, 25, 2, 0.05),
        partial(_freight, 20, 120, 40, 2, 0.05),
        partial(_freight, 20, 220, 40, 8, 0.1),
        partial(_freight, 30, 500, 100, 2, 0.05),
    ],
    "transit-limits": [
        partial(_timed, 10, 60, 25, 2, 0.05),
        partial(_timed, 20, 120, 40, 2, 0.05),
        partial(_timed, 20, 220, 40, 8, 0.1),
        partial(_timed, 20, 220, 100, 2, 0.05),
    ],
    "single-paths": [
        partial(_whole, 10, 60, 25, 4, 0.05),
        partial(_whole, 20, 120, 40, 2, 0.05),
        partial(_whole, 20, 220, 40, 8, 0.1),
        partial(_made, "single_path", nodes=100, arcs=500, commodities=40),
    ],
    "shortest-paths": [
        partial(_roads, nodes=10, commodities=10),
        partial(_roads, nodes=15, commodities=15, angle=80),
        partial(_roads, nodes=20, commodities=20),
        partial(_roads, nodes=20, commodities=30, angle=80),
    ],
    "one-source": [
        partial(_made, "lot_sizing"),
        partial(_grid, width=15, height=10, sources=1, sinks=30),
        partial(_random, nodes=200, arcs=1200, sources=1, sinks=60),
        partial(_grid, width=25, height=20, sources=1, sinks=100, max_unit_cost=0),
    ],
    "several-sources": [
        partial(_made, "complete", nodes=14, sources=4, sinks=6),
        partial(_grid, sources=5, sinks=15),
        partial(_random, nodes=50, arcs=360, sources=10, sinks=20),
        partial(_grid, width=15, height=10, sources=25, sinks=50),
    ],
}
_WEAK_WINS = ("split", "single-paths", "depots-trucks")

QUICK = {
    name: Suite(name, "", "auto", time_limit=QUICK_LIMIT, peers=WEAK_FIRST if name in _WEAK_WINS else STRONG_FIRST)
    for name in _RECIPES
}


def write_instances(name: str, data: Path) -> None:
    """Those that are there already stay, so that a run which is resumed meets the same files."""
    (data / name).mkdir(parents=True, exist_ok=True)
    for position, make in enumerate(_RECIPES[name], 1):
        if not (path := data / name / f"{name}-{position}.json").exists():
            netwright.write(make(), path)
