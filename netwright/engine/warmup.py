"""Calls every kernel of the engine."""

import numpy as np

from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.sizes import sizes_of
from netwright.engine.cuts.separation import Separator
from netwright.methods.samples import Kind, run_briefly, sample, study
from netwright.model.instance import Instance
from netwright.presolve.to_core import to_core

_NODES = 5


def exercise() -> None:
    trucks = [{"capacity": 7, "cost": 10}, {"capacity": 20, "cost": 23}]
    arcs = [
        {"from": tail, "to": (tail + hop) % _NODES, "undirected": True, "unit_cost": 0.1 * hop, "modules": trucks}
        for tail in range(_NODES)
        for hop in (1, 2)
    ]
    commodities = [{"origin": node, "destination": (node + 2) % _NODES, "demand": 3 + node} for node in range(_NODES)]
    fields = {"arcs": arcs, "commodities": commodities}
    run_briefly("modules", to_core(Instance.model_validate(fields)))
    _cut_arcs(to_core(Instance.model_validate(fields | {"routing": "single_path"})))
    run_briefly("modules", study())
    for kind in (Kind.SPLIT, Kind.SPLIT_TIMED, Kind.SINGLE_PATH, Kind.SINGLE_PATH_TIMED):
        run_briefly("branch_and_price", sample(kind))


def _cut_arcs(problem: Problem) -> None:
    """A brief run may end before it gets to the cuts on single arcs."""
    sizes, width = sizes_of(problem), len(problem.graph.arc) + 1
    separator = Separator(problem, sizes, sizes.column_count + width, width, np.random.default_rng(0))
    separator.on_arcs(np.zeros(sizes.column_count), Paths.of([(0, [1])]), np.ones(1), 1)
