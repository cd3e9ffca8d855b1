"""Calls every kernel that `lagrangian` uses."""

from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    run_briefly("lagrangian", sample(Kind.SPLIT))
