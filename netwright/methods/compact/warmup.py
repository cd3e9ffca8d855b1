"""Calls every kernel that `mip` uses."""

from netwright.methods.catalog import ALGORITHMS
from netwright.methods.samples import Kind, run_briefly, sample, study


def exercise() -> None:
    for kind in Kind:
        if ALGORITHMS["mip"].takes(kind.value):
            run_briefly("mip", sample(kind))
    run_briefly("mip", study())
