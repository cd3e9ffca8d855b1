"""Calls every kernel that `lagrangian` uses. The exact LP's and the annealer's are those of other methods."""

import numpy as np

from netwright.methods.lagrangian.arc_flows.search import ArcSearch
from netwright.methods.lagrangian.rewiring.search import COLD, HOT, Rewirer
from netwright.methods.samples import Kind, run_briefly, sample
from netwright.search.context import Context


def exercise() -> None:
    problem = sample(Kind.SPLIT)
    run_briefly("lagrangian", problem, sensitivity_analysis=True, connectivity_fixing=True, exact_lp="off")
    run_briefly("lagrangian", problem, mode="root", dual="volume")
    run_briefly("lagrangian", problem, mode="root", relaxation="shortest_path", dual="bundle")
    ArcSearch(Context(problem), problem.status, "clp").bound_root()
    context = run_briefly("lagrangian", problem, mode="root", relaxation="total")
    assert context.incumbent is not None
    Rewirer(Context(problem), context.incumbent, problem.usable, np.zeros(problem.arc_count)).cool(1e5, HOT, COLD)
