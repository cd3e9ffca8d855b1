import pytest

import netwright
from netwright.presolve.from_core import design_of
from netwright.presolve.parallel_arcs import parallel_as_modules
from netwright.presolve.to_core import to_core
from netwright.search.admission import first_fault
from tests.support.brute_force import assert_solves
from tests.support.loading import loading_instance, with_parallel_arcs
from tests.support.planning import planning_optimum

TRUCK = {"from": "a", "to": "b", "capacity": 10, "fixed_cost": 7, "unit_cost": 1}


def lane(*others, **fields):
    commodities = [{"origin": "a", "destination": "b", "demand": 6, "max_transit_time": 3, "product": "p"}] * 3
    return netwright.Instance(arcs=[TRUCK, *(TRUCK | other for other in others)], commodities=commodities, **fields)


@pytest.mark.parametrize("doubling", [False, True])
def test_auto_solves_parallel_arcs_as_the_modules_that_they_are(doubling):
    recognised = 0
    for seed in range(10):
        parallel, modular = with_parallel_arcs(loading_instance(seed, timed=seed % 2), doubling)
        solution = assert_solves(parallel, planning_optimum(modular))
        if solution.has_design and "modules in disguise" in solution.statistics.get("choice", ""):
            problem, recognised = to_core(parallel), recognised + 1
            step, design = parallel_as_modules(problem), design_of(parallel, problem, solution)
            carried = step.forward(design)
            assert first_fault(step.problem, carried) is None
            assert carried.cost(step.problem) == pytest.approx(solution.objective)
    assert recognised >= 5


@pytest.mark.parametrize(("multiples", "counts"), [([1, 1], [3]), ([2, 4], [7]), ([2, 5], [3, 1]), ([3], [1, 1])])
def test_multiples_are_one_module_only_if_every_count_can_be_made_up(multiples, counts):
    instance = lane(*({"capacity": 10 * multiple, "fixed_cost": 7 * multiple} for multiple in multiples))
    assert parallel_as_modules(to_core(instance)).problem.modules.max_count.tolist() == counts


@pytest.mark.parametrize(
    "difference",
    [
        *({"unit_cost": 2}, {"commodity_costs": {"k1": 3}}, {"product_costs": {"p": 3}}, {"products": []}),
        *({"transit_time": 5}, {"undirected": True}, {"from": "b", "to": "a"}, {"status": "open"}),
        *({"status": "closed"}, {"min_flow": 2}, {"modules": [{"capacity": 3, "cost": 1}]}),
    ],
    ids=str,
)
def test_arcs_that_differ_in_anything_else_stay_apart(difference):
    assert parallel_as_modules(to_core(lane(difference))) is None


@pytest.mark.parametrize("fields", [{"routing": "single_path"}, {"limits": [{"arcs": ["a1"], "max_open": 0}]}], ids=str)
def test_single_paths_and_limits_keep_arcs_apart(fields):
    assert parallel_as_modules(to_core(lane({}, **fields))) is None
