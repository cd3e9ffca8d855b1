"""Calls every kernel that `cutting_plane` uses."""

from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    for method in ("bcp", "bc2"):
        run_briefly("cutting_plane", sample(Kind.SHORTEST_PATH), method=method)
