from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import netwright
from netwright.presolve.from_core import design_of
from netwright.presolve.to_core import to_core
from netwright.search.admission import admitted
from netwright.search.cleaning import cleaned

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def two_ways(capacity, demand, dearer=1):
    arcs = [{"from": "a", "to": "b", "capacity": capacity}, {"from": "a", "to": "b", "unit_cost": dearer}]
    return netwright.Instance(arcs=arcs, commodities=[{"origin": "a", "destination": "b", "demand": demand}])


def with_amounts(instance, amounts):
    problem = to_core(instance)
    design = design_of(instance, problem, netwright.solve(instance, algorithm="mip"))
    return problem, replace(design, amount=np.array(amounts)[np.argsort(design.paths.steps)])


@pytest.mark.parametrize("algorithm", ["auto", "branch_and_price", "mip"])
def test_whole_data_gives_a_whole_cost_and_whole_amounts(algorithm):
    solution = netwright.solve(netwright.read(EXAMPLES / "europe.json"), algorithm=algorithm, gap=0, threads=1)
    assert solution.objective == 864862
    assert all(route.amount == round(route.amount) for route in solution.routes)


@pytest.mark.parametrize(("capacity", "rest"), [(4, 6), (4.25, 5.75)])
def test_an_engine_s_noise_is_taken_out(capacity, rest):
    problem, design = with_amounts(two_ways(capacity, 10), [capacity - 3e-11, rest + 3e-11])
    assert sorted(cleaned(problem, design).amount) == [capacity, rest]


def test_a_fraction_that_saves_money_is_kept():
    assert sorted(route.amount for route in netwright.solve(two_ways(4.5, 10)).routes) == [4.5, 5.5]


def test_a_unit_over_a_huge_capacity_is_never_admitted():
    huge = 10**12
    problem, design = with_amounts(two_ways(huge, huge + 5), [huge + 1, 4.0])
    found = admitted(problem, design)
    assert found is None or sorted(found.amount) == [5, huge]
