"""Calls every kernel that `dicut` uses."""

from dataclasses import replace

import numpy as np

from netwright.algorithms.dicut.ascent import dual_ascent
from netwright.algorithms.dicut.junctions import offer_junctions
from netwright.algorithms.dicut.models import tree_model
from netwright.algorithms.dicut.subsets import solve_by_subsets
from netwright.algorithms.dicut.tree_cuts import TreeSeparator, ascent_cuts
from netwright.algorithms.samples import run_briefly, sample
from netwright.algorithms.scope import Kind
from netwright.heuristics.supply_network import SupplyNetwork
from netwright.search.context import Context


def exercise() -> None:
    problem = sample(Kind.SUPPLIES)
    run_briefly("dicut", problem)
    arcs = problem.arcs._replace(capacity=np.full(problem.arc_count, np.inf))
    rooted = replace(problem, arcs=arcs, supply=np.append(problem.total_demand, np.minimum(problem.supply[1:], 0.0)))
    run_briefly("dicut", rooted, subsets=False)
    # Dual ascent may settle so small a network, so what follows it is called directly.
    network = SupplyNetwork.of(rooted)
    solve_by_subsets(Context(rooted), network)
    offer_junctions(Context(rooted), network, np.ones(network.arc_count), effort=1)
    dual = dual_ascent(Context(rooted), network)
    assert dual is not None
    for detours in (False, True):
        model = tree_model(network, 1.0, dual.distance, 2 * dual.bound, detours)
        ascent_cuts(model, dual)
        TreeSeparator(Context(rooted), model).separate(np.full(len(model.cost), 0.4), thorough=True)
