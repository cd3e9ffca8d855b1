"""Calls every kernel that `mip` uses."""

from netwright.algorithms.catalog import ALGORITHMS
from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    for kind in Kind:
        if kind in ALGORITHMS["mip"].kinds:
            run_briefly("mip", sample(kind))
