import itertools
import math

import numpy as np
from hypothesis import given, settings

from netwright import Instance
from netwright.cuts.cutsets import CutsetSeparator
from netwright.cuts.lifting import VARIANTS, falling_order, lifted_inequality
from netwright.presolve.to_core import to_core
from tests.support.brute_force import design_cost, designs
from tests.support.instances import SEEDS, random_instance


def fractional(rng, count):
    return np.clip(rng.uniform(-0.5, 1.3, count), 0, 1)


@settings(max_examples=300)
@given(SEEDS)
def test_a_lifted_inequality_is_violated_and_keeps_every_cover(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 10)
    weight, value, coefficient = rng.uniform(0.1, 10, count), fractional(rng, count), np.empty(count)
    demand = rng.uniform(0.05, 1) * weight.sum()
    points = np.array(list(itertools.product((0, 1), repeat=count)))
    for variant in range(VARIANTS):
        if bound := lifted_inequality(weight, value, falling_order(value), demand, variant, coefficient):
            assert coefficient @ value < bound <= (points[points @ weight >= demand] @ coefficient).min()


@settings(max_examples=60)
@given(SEEDS)
def test_no_row_cuts_off_a_design_that_serves_the_demand(seed):
    instance, rng = random_instance(seed, nodes=(4, 6), arcs=(6, 9), commodities=(2, 5)), np.random.default_rng(seed)
    problem = to_core(instance)
    separator = CutsetSeparator(problem, rng)
    found = [separator.separate(fractional(rng, problem.arc_count) * scale) for scale in (1, 1, 0.5)]
    cut_off = [
        design
        for design in designs(instance)
        if any((cuts.violation(np.isin(np.arange(problem.arc_count), list(design)) * 1.0) > 0).any() for cuts in found)
    ]
    for design in cut_off:
        if not any(design < other for other in cut_off):
            assert design_cost(instance, design) == math.inf


def test_both_directions_share_an_undirected_arc():
    arcs = [{"from": "a", "to": "b", "capacity": 4.5, "undirected": True}] * 3
    commodities = [{"origin": o, "destination": d, "demand": 2.5} for o, d in ("ab", "ba")]
    problem = to_core(Instance.model_validate({"arcs": arcs, "commodities": commodities}))
    cuts = CutsetSeparator(problem, np.random.default_rng(0)).separate(np.full(3, 0.5))
    assert (cuts.value[: cuts.start[1]].tolist(), cuts.lower[0]) == ([1, 1, 1], 2)
