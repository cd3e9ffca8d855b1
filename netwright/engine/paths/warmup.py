"""Calls every kernel that `branch_and_price` uses."""

import numpy as np

from netwright.engine.paths import primal
from netwright.engine.paths.master import PathMaster
from netwright.engine.paths.separation import Separation
from netwright.methods.samples import Kind, run_briefly, sample
from netwright.search.context import Context
from netwright.search.relaxation import Node


def exercise() -> None:
    for kind in (Kind.SPLIT, Kind.SPLIT_TIMED, Kind.SINGLE_PATH, Kind.SINGLE_PATH_TIMED):
        problem = sample(kind)
        run_briefly("branch_and_price", problem)
        primal.anneal(Context(problem), "clp", 2e5, np.zeros(problem.arc_count))
    # A search this small never ages anything out, nor has to bring it back.
    master = PathMaster(context := Context(sample(Kind.SPLIT)))
    master.solve(Node(context.problem.status.copy()))
    master.generation.lp.paths.last_used[:] = master.generation.lp.rows.last_used[:] = -(2**30)
    master.generation.lp.age()
    if master.point is not None:
        Separation(context, master.parameters, master.pools).recall(master.point, PathMaster(context).generation.lp)
