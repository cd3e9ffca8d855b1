import numpy as np
import pytest

from netwright import InputError
from netwright.generators.single_path import SinglePathParameters, generate_single_path
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.presolve.to_core import to_core


def generated(**fields):
    return generate_single_path(SinglePathParameters(**{"nodes": 60, "arcs": 90, "commodities": 40} | fields))


def test_has_the_sizes_asked_no_parallel_arcs_and_a_path_for_each_commodity():
    instance = generated()
    assert (len(instance.nodes), len(instance.commodities), instance.warnings) == (60, 40, [])
    assert len({(arc.tail, arc.head) for arc in instance.arcs}) == 90
    problem = to_core(instance)
    cost, _ = cheapest_paths(problem.graph, problem.arcs, problem.commodities, np.zeros(90), problem.by_origin)
    assert np.isfinite(cost).all()


def test_the_classes_differ_in_fixed_costs_and_capacities():
    heavy = to_core(generated(costs="F", capacities="L")).arcs
    light = to_core(generated(costs="V", capacities="T")).arcs
    assert heavy.fixed_cost.mean() > 10 * light.fixed_cost.mean()
    assert heavy.capacity.mean() > 3 * light.capacity.mean()


def test_the_seed_decides_the_instance():
    assert generated(seed=1) == generated(seed=1)
    assert generated(seed=1).arcs != generated(seed=2).arcs


def test_refuses_more_arcs_than_pairs_of_nodes():
    with pytest.raises(InputError, match="room for only 6 arcs"):
        generated(nodes=3)
