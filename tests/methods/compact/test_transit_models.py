import math

import pytest
from hypothesis import given, settings

import netwright
from netwright.methods.compact import path_list
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import SEEDS, random_instance


def timed_instance(seed):
    return random_instance(seed, "single_path" if seed % 4 == 0 else "split", timed=True, commodities=(2, 4))


def two_legs(**commodity):
    """Two narrow arcs, which take 1.5 and 2.5, and a dear wide one."""
    arcs = [
        {"from": "a", "to": "b", "fixed_cost": 1, "capacity": 1, "transit_time": 1.5},
        {"from": "a", "to": "b", "fixed_cost": 1, "capacity": 1, "transit_time": 2.5},
        {"from": "a", "to": "b", "fixed_cost": 50, "transit_time": 1},
    ]
    commodities = [{"origin": "a", "destination": "b", "demand": 2, "max_transit_time": 2.5, **commodity}]
    return netwright.Instance.model_validate({"arcs": arcs, "commodities": commodities})


@pytest.mark.parametrize("model", ["time_indexed", "explicit_path"])
@settings(max_examples=30)
@given(seed=SEEDS)
def test_each_model_is_exact_by_default(model, seed):
    solution = assert_solves(timed_instance(seed), algorithm="mip", parameters={"model": model})
    assert "restricted_model" not in solution.statistics


@settings(max_examples=30)
@given(seed=SEEDS)
def test_times_are_expanded_exactly_where_paths_are_too_many_to_list(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(path_list, "_MOST_TRIES", 0)
        assert_solves(timed_instance(seed), algorithm="mip", parameters={"model": "time_indexed"})


@pytest.mark.parametrize(
    "parameters", [{"model": "time_indexed", "time_multiplier": 0.7}, {"model": "explicit_path", "max_paths": 1}]
)
@settings(max_examples=30)
@given(seed=SEEDS)
def test_a_restricted_model_claims_nothing_false(parameters, seed):
    instance = timed_instance(seed)
    least, solution = optimum(instance), netwright.solve(instance, algorithm="mip", gap=0, parameters=parameters)
    assert solution.status != "infeasible" or least == math.inf
    assert (solution.lower_bound or 0) <= least * (1 + 1e-6)
    if "restricted_model" not in solution.statistics and least < math.inf:
        assert solution.objective == pytest.approx(least)


@pytest.mark.parametrize(
    ("parameters", "status"),
    [
        ({"model": "time_indexed", "time_multiplier": 0.3}, "feasible"),
        ({"model": "time_indexed", "time_multiplier": 2}, "optimal"),
        ({"model": "explicit_path", "max_paths": 1}, "feasible"),
        ({"model": "explicit_path", "max_paths": 3}, "optimal"),
    ],
)
def test_only_a_model_that_loses_nothing_proves(parameters, status):
    solution = netwright.solve(two_legs(), algorithm="mip", parameters=parameters)
    assert (solution.status, "restricted_model" in solution.statistics) == (status, status == "feasible")


@pytest.mark.parametrize("algorithm", ["branch_and_price", "mip"])
def test_the_limit_is_on_each_path_and_not_on_the_average(algorithm):
    assert_solves(two_legs(max_transit_time=2.5), 2, algorithm=algorithm)
    # The two narrow arcs average 2, but one of them takes longer.
    assert_solves(two_legs(max_transit_time=2), 50, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", ["branch_and_price", "mip"])
def test_a_commodity_that_cannot_arrive_in_time_is_named(algorithm):
    solution = netwright.solve(two_legs(id="fish", max_transit_time=0.75), algorithm=algorithm)
    assert (solution.status, solution.infeasibility.commodities) == ("infeasible", ["fish"])
    assert all(fact in solution.infeasibility.message for fact in ("fish", "0.75", " 1"))
