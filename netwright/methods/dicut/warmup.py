"""Calls every kernel that `dicut` uses."""

import numpy as np

from netwright.generators.supplies import GridParameters, generate_grid
from netwright.methods.dicut import ascent, models, root, subsets
from netwright.methods.dicut.cuts.tree_separator import TreeSeparator
from netwright.methods.dicut.heuristics.trees import offer_tree
from netwright.methods.dicut.relaxation import DicutRelaxation
from netwright.methods.dicut.steiner import reductions, subtrees
from netwright.methods.dicut.steiner.ascent import ascend
from netwright.methods.dicut.steiner.covering import covering_tree
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.trees import improved
from netwright.methods.samples import run_briefly
from netwright.numerics.lp.rows import NO_ROWS
from netwright.presolve.supply_network import SupplyNetwork
from netwright.presolve.to_core import to_core
from netwright.search.context import Context


def exercise() -> None:
    for sources in (5, 1):
        problem = to_core(generate_grid(GridParameters(width=4, height=4, sources=sources, sinks=6, seed=1)))
        run_briefly("dicut", problem, subsets=False)
        if sources > 1:
            _exercise_tree(Context(problem))
    # Dual ascent may settle so small a network with one source, so what follows it is called directly.
    context = Context(problem)
    dual = ascent.dual_ascent(context, SupplyNetwork.of(problem))
    assert dual is not None
    network = dual.network
    ascent.useful_arcs(context, dual)
    for most_paid in (0.0, dual.bound):
        model = models.tree_model(network, 1.0, dual.path_cost, dual.detour, most_paid)
        root.ascent_cuts(context, model, dual)
        TreeSeparator(context, network, dual.detour, 1.0).separate(np.full(len(model.cost), 0.4), thorough=True)
    subsets.solve_by_subsets(context, network)
    offer_tree(context, network, np.zeros(network.arc_count))
    _exercise_steiner(Context(problem))


def _exercise_tree(context: Context) -> None:
    """So small a network is settled at the root, before the built-in simplex takes over."""
    model = models.flow_model(SupplyNetwork.of(context.problem), 1.0)
    DicutRelaxation(context, model, None, (model.rows, NO_ROWS)).cut_root(30)


def _exercise_steiner(context: Context) -> None:
    """On the corners of a cube."""
    one = np.array([0, 0, 0, 1, 1, 2, 2, 3, 4, 4, 5, 6])
    other = np.array([1, 2, 4, 3, 5, 3, 6, 7, 5, 6, 7, 7])
    graph = SteinerGraph.of(one, other, np.arange(10.0, 22.0), np.isin(np.arange(8), [0, 3, 5, 6]))
    for test in (reductions.without_long_edges, reductions.with_sure_edges, reductions.without_idle_junctions):
        test(graph, context)
    reductions.reduced(graph, context)
    tree = improved(context, graph, covering_tree(context, graph, 100), 100, 0.1)
    dual = ascend(graph, 0, context.rng, context, shares=True)
    subtrees.best_tree(dual, graph.price(tree), 1000, context)
