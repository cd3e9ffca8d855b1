import numpy as np
import pytest

import netwright
from netwright.generators.shortest_path import ShortestPathParameters, generate_shortest_path


def generated(**parameters):
    return generate_shortest_path(ShortestPathParameters(**parameters))


@pytest.mark.parametrize("angle", [0, 5, 45, 85])
def test_it_has_the_size_and_angle_asked_for(angle):
    instance = generated(nodes=20, density=0.5, commodities=30, angle=angle)
    assert (len(instance.nodes), len(instance.arcs)) == (20, 95)
    assert len({(each.origin, each.destination) for each in instance.commodities}) == 30
    cost, length = np.array([(arc.unit_cost, arc.length) for arc in instance.arcs]).T
    cosine = min(cost @ length / np.linalg.norm(cost) / np.linalg.norm(length), 1)
    assert np.degrees(np.arccos(cosine)) == pytest.approx(angle, abs=0.5)


@pytest.mark.parametrize("nodes", [2, 12])
def test_the_sparsest_network_is_still_connected(nodes):
    instance = generated(nodes=nodes, density=0.001, commodities=nodes * (nodes - 1))
    assert len(instance.arcs) == nodes - 1
    assert netwright.solve(instance, algorithm="cutting_plane").status == "optimal"


def test_the_seed_decides_the_instance():
    assert generated(seed=1) == generated(seed=1)
    assert generated(seed=1).arcs != generated(seed=2).arcs


def test_more_commodities_than_pairs_are_refused():
    with pytest.raises(netwright.InputError, match="only 6 pairs"):
        generated(nodes=3, commodities=7)
