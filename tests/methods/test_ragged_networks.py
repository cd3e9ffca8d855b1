"""Islands, one-way rings, long dead ends and lone nodes change no optimum, in any order and under any names."""

import math
import random

import pytest

import netwright
from tests.methods.test_properties import SEEDS, disguised, every_pairing, solved
from tests.support.brute_force import assert_solves
from tests.support.ragged import SHAPES, ragged
from tests.support.supplies import supply_instance


@every_pairing
def test_parts_that_no_route_can_use_change_no_optimum(name, kind):
    for seed in SEEDS[:5]:
        instance, least = solved(kind, seed)
        shapes = SHAPES if seed % 2 else random.Random(seed).sample(SHAPES, 3)
        assert_solves(disguised(ragged(instance, seed, shapes), seed, 1), least, algorithm=name)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sources", [1, 3])
def test_each_shape_beside_a_network_that_needs_cuts(shape, sources):
    for seed in range(3):
        instance = supply_instance(seed, sources=sources, capacities=False)
        plain = netwright.solve(instance, algorithm="dicut", gap=0, threads=1)
        least = plain.objective if plain.has_design else math.inf
        assert_solves(ragged(instance, seed, [shape]), least, algorithm="dicut", parameters={"subsets": False})


@pytest.mark.parametrize("algorithm", ["auto", "dicut"])
def test_one_source_and_an_island(shared, algorithm):
    assert_solves(netwright.read(shared / "data/samples/island.json"), 34, algorithm=algorithm)


def test_an_island_that_the_reductions_make(shared):
    instance = netwright.read(shared / "data/samples/pace-track3-009.gr")
    assert netwright.solve(instance, algorithm="dicut", threads=1, time_limit=2).has_design
