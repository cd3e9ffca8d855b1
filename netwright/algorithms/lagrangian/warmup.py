"""Calls every kernel that `lagrangian` uses. The exact LP's and the annealer's are those of other methods."""

from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind


def exercise() -> None:
    problem = sample(Kind.SPLIT)
    run_briefly("lagrangian", problem, sensitivity_analysis=True, connectivity_fixing=True, exact_lp="off")
    run_briefly("lagrangian", problem, mode="root", relaxation="shortest_path", dual="bundle")
    run_briefly("lagrangian", problem, mode="root", relaxation="total")
