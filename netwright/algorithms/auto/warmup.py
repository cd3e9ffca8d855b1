"""`auto` has no kernels of its own."""

from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    run_briefly("auto", sample(Kind.SPLIT))
