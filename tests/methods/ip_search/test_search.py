import threading
from typing import get_args

import pytest
from hypothesis import given, settings

import netwright
from netwright.generators.single_path import SinglePathParameters, generate_single_path
from netwright.methods.ip_search.parameters import Neighbourhood
from tests.support.brute_force import assert_solves
from tests.support.instances import instances

MIPS = [name for name in get_args(Neighbourhood) if name != "ruin_recreate"]


def canad(shared, name, routing):
    return netwright.read(shared / f"data/canad/{name}.dow").model_copy(update={"routing": routing})


def parallel_arcs(capacities, demands):
    arcs = [{"from": "a", "to": "b", "capacity": capacity, "fixed_cost": 1} for capacity in capacities]
    commodities = [{"origin": "a", "destination": "b", "demand": demand} for demand in demands]
    return netwright.Instance.model_validate({"routing": "single_path", "arcs": arcs, "commodities": commodities})


@pytest.mark.parametrize("routing", ["split", "single_path"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"threads": 2, "parameters": {"lp_engine": "highs"}},
        {"parameters": {"neighbourhoods": MIPS, "lagrangian": False, "lp_engine": "glop"}},
        {"parameters": {"lp_engine": "clp"}},
    ],
    ids=["default", "threads", "paper", "clp"],
)
def test_ends_with_the_proof_that_brute_force_gives(routing, options):
    @settings(max_examples=10)
    @given(instances(routing, timed=True))
    def agrees(instance):
        assert_solves(instance, algorithm="ip_search", **options)

    agrees()


@pytest.mark.parametrize(
    ("name", "routing", "value"),
    [("c33", "single_path", 423933), ("c36", "single_path", 668699), ("r04.2", "split", 48920)],
)
def test_published_optima(shared, name, routing, value):
    solution = netwright.solve(canad(shared, name, routing), algorithm="ip_search", gap=0, threads=1)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(value, abs=1))


def test_statistics_account_for_each_neighbourhood_and_one_seed_repeats(shared):
    instance = canad(shared, "c44", "single_path")
    first, second = (netwright.solve(instance, algorithm="ip_search", threads=1, seed=5) for _ in range(2))
    tallies = first.statistics["neighbourhoods"]
    assert set(tallies) == set(get_args(Neighbourhood))
    assert all(tallies["ruin_recreate"][measure] > 0 for measure in ("calls", "seconds", "gain"))
    assert first.routes == second.routes
    assert first.statistics["effort"] == second.statistics["effort"]


def test_goes_on_looking_for_a_design_when_the_start_fails():
    instance = parallel_arcs([100] * 4, [51, 27, 22, 44, 33, 23, 41, 31, 28, 38, 36, 26])
    assert_solves(instance, 4, algorithm="ip_search")


def test_is_unknown_and_not_infeasible_without_a_proof():
    # The demand fits if it may split. It cannot be packed, but only a vast tree shows that.
    instance = parallel_arcs([101 + 2 * arc for arc in range(12)], [22 + 2 * (k % 7) for k in range(48)])
    solution = netwright.solve(instance, algorithm="ip_search", time_limit=0.5, threads=1)
    assert (solution.status, solution.stop_reason) == ("unknown", "time_limit")


def test_proves_that_single_paths_do_not_fit_where_split_ones_would():
    assert netwright.solve(parallel_arcs([10, 10], [6, 6, 6]), algorithm="ip_search").status == "infeasible"


def test_a_stop_keeps_the_best_design_of_a_large_network():
    instance, stop = generate_single_path(SinglePathParameters()), threading.Event()
    solution = netwright.solve(instance, algorithm="ip_search", threads=2, stop=stop, on_solution=lambda _: stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")
