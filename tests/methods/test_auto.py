import subprocess
import time

import pytest

import netwright
from netwright.heuristics.completion import offer_start
from netwright.methods.auto import price_first, search, stand_in, structure
from netwright.numerics.jit import decorators
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import random_instance


def changed(instance, arcs=None, commodities=None):
    fields = instance.model_dump()
    fields["arcs"] = [arc | (arcs or {}) for arc in fields["arcs"]]
    fields["commodities"] = [commodity | (commodities or {}) for commodity in fields["commodities"]]
    return netwright.Instance.model_validate(fields)


def chosen(instances):
    """The methods that `auto` picks, where it gets as far as picking; each answer is held to brute force."""
    return {assert_solves(instance).statistics.get("chosen") for instance in instances} - {None}


@pytest.fixture
def none_is_tiny(monkeypatch):
    monkeypatch.setattr(structure, "_TINY_PAIRS", 0)


SEEDS = range(12)
UNLIMITED = {"capacity": None}


@pytest.mark.parametrize(
    ("method", "make"),
    [
        ("dicut", lambda seed: random_instance(seed, supplies=True)),
        ("cutting_plane", lambda seed: random_instance(seed, "shortest_path")),
        ("lagrangian", lambda seed: changed(random_instance(seed, commodities=(3, 5)), {"capacity": 7}, {"demand": 3})),
        (
            "ip_search",
            lambda seed: changed(
                random_instance(seed, "single_path", commodities=(3, 5)), {"capacity": 7}, {"demand": 3}
            ),
        ),
        ("branch_and_price", lambda seed: changed(random_instance(seed), {"transit_time": 2}, {"max_transit_time": 5})),
    ],
)
def test_each_kind_gets_its_method(method, make, none_is_tiny):
    assert chosen(map(make, SEEDS)) == {method}


def test_limits_and_capacities_that_cannot_bind_are_dropped(none_is_tiny):
    loose = {"max_transit_time": 1000, "rejection_cost": 30}
    assert chosen(changed(random_instance(seed, "single_path"), UNLIMITED, loose) for seed in SEEDS) == {"lagrangian"}


@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_commodities_from_one_origin_are_one_flow(routing):
    plain, from_depot = UNLIMITED | {"commodity_costs": None}, {"origin": "n0", "rejection_cost": None}
    instances = [changed(random_instance(seed, routing, commodities=(3, 5)), plain, from_depot) for seed in SEEDS]
    assert chosen(instances) == {"dicut"}


def test_ip_search_takes_over_where_branch_and_price_does_not_finish(monkeypatch):
    monkeypatch.setattr(price_first, "run_in_threads", lambda *_: None)
    instances = [changed(random_instance(seed, "single_path", commodities=(3, 5)), {"capacity": 7}) for seed in SEEDS]
    assert any("neighbourhoods" in assert_solves(instance).statistics for instance in instances)


def test_it_says_what_it_chose_and_why():
    solution = netwright.solve(changed(random_instance(3, "single_path"), UNLIMITED, {"rejection_cost": 30}))
    assert solution.statistics["choice"] == (
        "Chose branch_and_price: no capacity can bind, so splitting gains nothing; commodities may split over any "
        "paths, and the network is so small that an exact LP is quickest."
    )


@pytest.mark.parametrize("routing", ["split", "single_path", "shortest_path"])
def test_an_engine_answers_while_the_method_compiles(routing, monkeypatch):
    def compiling(context, parameters):
        context.statistics["chosen"] = "lagrangian"
        while True:
            for callback in list(decorators._compile_notice.callbacks):
                callback()
            time.sleep(0.01)

    monkeypatch.setattr(search, "_run_chosen", compiling)
    monkeypatch.setattr(stand_in.Settings, "head_start", 60)
    solutions = [assert_solves(random_instance(seed, routing), threads=2) for seed in range(4)]
    assert any(solution.statistics.get("answered_while_compiling") for solution in solutions)


def _failing(after):
    def run(context, parameters):
        after(context, parameters)
        raise ZeroDivisionError("a slip")

    return run


def test_a_method_that_fails_leaves_a_warning_and_mip_finishes(monkeypatch):
    instance = random_instance(3, supplies=True)
    monkeypatch.setattr("netwright.methods.dicut.search.run", _failing(lambda context, parameters: None))
    with pytest.raises(ZeroDivisionError):
        netwright.solve(instance)
    monkeypatch.delenv(search.STRICT)
    solution = assert_solves(instance)
    assert solution.statistics["finished_by"] == "mip"
    assert solution.warnings[-1].startswith("The method dicut failed (ZeroDivisionError: a slip).")


def test_when_every_method_fails_the_best_design_and_the_last_bound_remain(monkeypatch):
    def start(context, parameters):
        offer_start(context)
        context.raise_bound(1.0)

    monkeypatch.delenv(search.STRICT)
    for name in ("dicut", "compact"):
        monkeypatch.setattr(f"netwright.methods.{name}.search.run", _failing(start))
    instance = random_instance(3, supplies=True)
    solution = netwright.solve(instance, gap=0)
    assert solution.status == "feasible" and netwright.verify(instance, solution) == []
    assert 1 <= solution.lower_bound <= optimum(instance)
    assert sum("failed" in warning for warning in solution.warnings) == 2


def test_an_error_in_the_caller_s_own_callback_is_not_swallowed(monkeypatch):
    def hear(progress):
        raise KeyError("mine")

    monkeypatch.delenv(search.STRICT)
    with pytest.raises(KeyError, match="mine"):
        netwright.solve(random_instance(3, supplies=True), on_progress=hear)


def test_one_process_compiles_the_simplex_beside_a_large_first_solve(monkeypatch):
    processes = []
    run_chosen = search._run_chosen
    start = subprocess.Popen

    def compiling(context, parameters):
        for callback in 2 * decorators._compile_notice.callbacks:
            callback()
        assert [process.wait() for process in processes] == [0]
        run_chosen(context, parameters)

    def noted(*arguments, **settings):
        processes.append(start(*arguments, **settings))
        return processes[-1]

    monkeypatch.setattr(search, "_run_chosen", compiling)
    monkeypatch.setattr(stand_in.Settings, "most_pairs", 0)
    monkeypatch.setattr(subprocess, "Popen", noted)
    assert_solves(random_instance(0, "split"), threads=2)
    assert len(processes) == 1
