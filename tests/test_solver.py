import threading

import pytest

import netwright
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.heuristics.completion import offer_start
from netwright.methods.catalog import ALGORITHMS, Algorithm
from tests.support.instances import random_instance


@pytest.fixture(scope="module")
def hard():
    return generate_multicommodity(MulticommodityParameters(nodes=25, arcs=400, commodities=100, fixed_ratio=0.2))


def test_the_smallest_solve():
    arc = {"from": "Lyon", "to": "Turin", "fixed_cost": 900, "unit_cost": 2.5, "capacity": 40, "transit_time": 5}
    commodity = {"origin": "Lyon", "destination": "Turin", "demand": 12, "max_transit_time": 8}
    solution = netwright.solve(netwright.Instance.model_validate({"arcs": [arc], "commodities": [commodity]}))
    assert (solution.status, solution.stop_reason, solution.algorithm) == ("optimal", "completed", "auto")
    assert (solution.objective, solution.lower_bound, solution.gap) == (930, 930, 0)
    assert [(route.nodes, route.amount, route.transit_time) for route in solution.routes] == [
        (["Lyon", "Turin"], 12, 5)
    ]


@pytest.mark.parametrize("name", ["auto", "mip", "lagrangian"])
def test_with_no_demand_only_the_forced_arcs_are_paid(name):
    arcs = [{"from": 1, "to": 2, "fixed_cost": 7, "status": "open"}, {"from": 2, "to": 1, "fixed_cost": 5}]
    solution = netwright.solve(netwright.Instance.model_validate({"arcs": arcs}), algorithm=name)
    assert (solution.status, solution.objective) == ("optimal", 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "lagrangean"}, "did you mean 'lagrangian'"),
        ({"time_limit": -1}, "time_limit: must be above 0"),
        ({"algorithm": "lagrangian", "parameters": {"duel": "bundle"}}, "parameters.duel: .*did you mean 'dual'"),
        ({"parameters": {"lp_engine": "cplex"}}, "parameters.lp_engine: must be"),
        ({"design": ["a99"]}, r"design\[0\]: unknown arc 'a99'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(netwright.InputError, match=message):
        netwright.solve(random_instance(0), **options)


def test_an_algorithm_that_does_not_fit_names_those_that_do():
    with pytest.raises(
        netwright.Unsupported, match=r"lagrangian does not take node supplies.*auto, dicut, modules, mip"
    ):
        netwright.solve(random_instance(0, supplies=True), algorithm="lagrangian")


def test_a_wide_gap_stops_early_without_claiming_optimality(hard):
    solution = netwright.solve(hard, gap=0.5, threads=1)
    assert (solution.status, solution.stop_reason) == ("feasible", "gap_limit")
    assert 1e-4 < solution.gap <= 0.5


def test_progress_only_improves_until_the_time_limit(hard):
    seen, solutions = [], []
    solution = netwright.solve(hard, time_limit=1, on_progress=seen.append, on_solution=solutions.append)
    assert (solution.status, solution.stop_reason) == ("feasible", "time_limit")
    costs, bounds = [each.objective for each in seen if each.objective], [each.lower_bound for each in seen]
    assert (costs, bounds) == (sorted(costs, reverse=True), sorted(bounds))
    assert (costs[-1], bounds[-1]) == (solution.objective, solution.lower_bound)
    assert solutions
    assert all(netwright.verify(hard, each) == [] for each in solutions)


def test_a_stop_keeps_the_best_design(hard):
    stop = threading.Event()
    solution = netwright.solve(hard, stop=stop, on_solution=lambda _: stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")


def test_running_out_of_memory_keeps_the_best_design(hard, monkeypatch):
    def start_then_fail(context, _):
        offer_start(context)
        raise MemoryError

    monkeypatch.setattr(Algorithm, "load", lambda _: start_then_fail)
    solution = netwright.solve(hard)
    assert (solution.status, solution.stop_reason) == ("feasible", "memory_limit")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_parameter_is_described(name):
    assert all(field.description for field in ALGORITHMS[name].parameters.model_fields.values())
