"""Calls every kernel that `cutting_plane` uses."""

from netwright.generators.shortest_path import ShortestPathParameters, generate_shortest_path
from netwright.methods.samples import run_briefly
from netwright.presolve.to_core import to_core


def exercise() -> None:
    # At a wide angle the root needs cuts.
    problem = to_core(generate_shortest_path(ShortestPathParameters(nodes=8, density=0.7, commodities=12, angle=60)))
    for method in ("bcp", "bc2"):
        run_briefly("cutting_plane", problem, method=method)
