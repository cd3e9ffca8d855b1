from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given

import netwright
from netwright.core.arrays import CLOSED, OPEN
from netwright.core.design import Design
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.heuristics.greedy import greedy_design
from netwright.heuristics.routing import route
from netwright.methods.lagrangian.rewiring import search as rewiring
from netwright.methods.lagrangian.rewiring.tree_routing import FAR, grow_trees, list_open_steps, load_trees
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.instances import SEEDS, random_instance


@given(seed=SEEDS)
@example(seed=1683)  # some demand reaches a node only after the step into it has had its turn in the pass
def test_the_trees_carry_what_shortest_paths_do(seed):
    problem = to_core(random_instance(seed, nodes=(4, 12), arcs=(20, 40), commodities=(5, 30)))
    graph, commodities, rng = problem.graph, problem.commodities, np.random.default_rng(seed)
    is_open, weight = rng.random(problem.arc_count) < 0.8, rng.uniform(0.5, 2, problem.arc_count)
    trees, load = rewiring._new_trees(problem, len(graph.arc), rng), np.zeros(problem.arc_count)
    trees.factors[:] = 1
    count = list_open_steps(graph, is_open, trees)
    paid, _ = grow_trees(graph, weight, trees, count)
    price, share = np.where(is_open, weight, np.inf), commodities.demand / problem.total_demand
    distance, paths = cheapest_paths(graph, problem.free_arcs, commodities, price, np.arange(problem.commodity_count))
    if np.isinf(distance).any():
        assert paid > 1e-6 * FAR
        return
    load_trees(graph, weight, trees, count, load)
    assert paid == pytest.approx(share @ distance, rel=1e-5)
    assert load == pytest.approx(Design(paths, share, 0 * share).load(problem), abs=1e-5)


def rewired(problem, seed=0):
    context = Context(problem, seed=seed)
    rewirer = rewiring.Rewirer(context, greedy_design(problem), problem.usable, np.zeros(problem.arc_count))
    rewirer.cool(1e8, rewiring.HOT, rewiring.COLD)
    return rewirer.best()[0]


def network(seed):
    size = MulticommodityParameters(nodes=8, arcs=40, commodities=40, capacity_ratio=3, fixed_ratio=0.5, seed=seed)
    return generate_multicommodity(size)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_of_three_runs_comes_near_the_optimum(seed):
    problem = to_core(network(seed))
    designs = [route(problem, rewired(problem, run), "clp", Context(problem)).design for run in range(3)]
    least = min(design.cost(problem) for design in designs if design)
    assert least <= 1.03 * netwright.solve(network(seed), threads=1).objective


def test_forced_and_closed_arcs_stay_so():
    problem = to_core(network(0))
    status = problem.status.copy()
    status[:3], status[-3:] = OPEN, CLOSED
    is_open = rewired(replace(problem, status=status))
    assert is_open[:3].all() and not is_open[-3:].any()
