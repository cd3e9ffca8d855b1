"""Calls every kernel that `auto` uses."""

from netwright.algorithms.catalog import ALGORITHMS
from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    for kind in Kind:
        if kind in ALGORITHMS["auto"].kinds:
            run_briefly("auto", sample(kind))
