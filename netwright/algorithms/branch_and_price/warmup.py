"""Calls every kernel that `branch_and_price` uses."""

from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    for kind in (Kind.SPLIT_TIMED, Kind.SINGLE_PATH_TIMED):
        run_briefly("branch_and_price", sample(kind))
