"""The whole search, beside the compact model and with that model's optimum as its debug solution."""

import threading
from collections import Counter

import numpy as np
import pytest

import netwright
from benchmarks.debugging.staged import debugging_stages
from netwright import Instance, Scenario
from netwright.engine.staged import search
from netwright.engine.staged.averaging import averaged
from netwright.engine.staged.benders import Benders
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.generators.plans import GrowthParameters, SeasonParameters, generate_growth, generate_seasons
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.search.context import Context
from tests.support.stages import forecast_network, problem_of

SMALL = {"plants": 2, "depots": 6, "customers": 14, "products": 2}


def single_sourced():
    document = generate_growth(GrowthParameters(**SMALL, years=2, seed=3)).model_dump(exclude_defaults=True)
    for node in document["nodes"]:
        node["single_source"] = node["kind"] == "customer"
    return Instance.model_validate(document)


def balanced_supplies():
    rng = np.random.default_rng(0)
    arcs = [
        arc | {"fixed_cost": int(rng.integers(80, 120)), "capacity": 30}
        for arc in forecast_network(0, 1, 9, 50)["arcs"]
    ]
    cases = []
    for case in range(3):
        supply = rng.integers(5, 25, 6) * [1, 1, 1, -1, -1, -1]
        supply[0] -= supply.sum()
        nodes = {str(node): {"supply": int(amount)} for node, amount in enumerate(supply)}
        cases.append({"id": f"s{case}", "probability": 1 / 3, "nodes": nodes})
    return Instance(arcs=arcs, cases=cases)


INSTANCES = {
    "forecasts": lambda: Instance.model_validate(forecast_network(1, 12)),
    "demand that must be met": lambda: Instance.model_validate(forecast_network(2, 5, rejection_cost=None)),
    "growth": lambda: generate_growth(GrowthParameters(**SMALL, years=3)),
    "seasons": lambda: generate_seasons(SeasonParameters(**SMALL)),
    "single sources": single_sourced,
    "failures": lambda: Scenario(survive="depots").apply(generate_growth(GrowthParameters(**SMALL, years=2))),
    "supplies that must all be shipped": balanced_supplies,
}


@pytest.mark.parametrize("relaxation", [Benders, Lagrangian])
@pytest.mark.parametrize("name", INSTANCES)
def test_each_relaxation_proves_the_optimum_alone_and_never_cuts_it_off(name, relaxation, monkeypatch):
    monkeypatch.setattr(search, "_bounders", lambda problem: [relaxation])
    monkeypatch.setattr(search.Settings, "mip_columns", 0)
    instance = INSTANCES[name]()
    with debugging_stages(60) as checks:
        solution = netwright.solve(instance, algorithm="modules", threads=1, baseline=False)
    assert solution.status == "optimal"
    assert "finished_by" not in solution.statistics
    assert Counter(bound=1, cut=1) <= checks


def test_averaged_cases_cost_no_more_than_the_real_ones():
    problem = problem_of(forecast_network(3, 9))
    costs = []
    for group in (np.zeros(9, int), np.arange(9) // 3, np.arange(9)):
        context = Context(averaged(problem, group))
        compact.run(context, MipParameters())
        costs.append(context.objective)
    assert costs[0] < costs[1] < costs[2]


def test_many_cases_give_one_optimum_on_one_thread_and_on_two():
    instance = Instance.model_validate(forecast_network(4, 60))
    one, two = (netwright.solve(instance, threads=threads) for threads in (1, 2))
    assert (one.status, two.status) == ("optimal", "optimal")
    assert one.objective == pytest.approx(two.objective, rel=1e-4)


def test_a_warm_start_is_kept_or_repaired():
    document = forecast_network(5, 4, rejection_cost=None)
    best = netwright.solve(Instance(**document))
    too_little = netwright.solve(Instance(arcs=document["arcs"], commodities=document["commodities"][:1]))
    for start, outcome in ((best, "kept"), (too_little, "repaired")):
        again = netwright.solve(Instance(**document), algorithm="modules", warm_start=start)
        assert again.statistics["warm_start"] == outcome
        assert again.objective == pytest.approx(best.objective, rel=1e-4)


def test_a_stop_ends_it_with_the_design_so_far():
    stop = threading.Event()
    instance = Instance.model_validate(forecast_network(6, 40, nodes=12, arcs=90))
    solution = netwright.solve(instance, gap=0, stop=stop, on_progress=lambda now: now.objective and stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")


@pytest.mark.parametrize("algorithm", ["mip", "modules"])
def test_a_lane_that_is_idle_and_free_is_not_called_open(algorithm):
    document = generate_growth(GrowthParameters(**SMALL, years=2)).model_dump(exclude_defaults=True)
    for arc in document["arcs"]:
        if arc["mode"] == "truckload":
            arc["sizes"] = [{"id": "few", "unit_cost": 9}, {"id": "many", "min_flow": 30}]
    solution = netwright.solve(Instance(**document), algorithm=algorithm, gap=0.05, baseline=False)
    assert all(arc.flow > 0 for plan in solution.plans for arc in plan.open_arcs)


def test_trucks_that_differ_by_case_are_no_fault_in_a_given_design():
    trucks = [{"capacity": 5, "cost": 4}, {"capacity": 20, "cost": 9}]
    instance = Instance(
        arcs=[{"from": "a", "to": "b", "modules": trucks, "max_modules": 1, "flexible": True}],
        commodities=[{"origin": "a", "destination": "b", "demand": 4}],
        cases=[{"id": "low", "probability": 0.5}, {"id": "high", "probability": 0.5, "demand_factor": 4}],
    )
    assert netwright.solve(instance, design=netwright.solve(instance)).objective == pytest.approx(6.5)


def with_a_large_customer(depot, orders, routing="split"):
    """Two such depots, and two years."""
    return Instance(
        routing=routing,
        nodes=[
            {"id": "Mill"},
            {"id": "Shop", "single_source": routing == "split"},
            *({"id": name, "fixed_cost": 5} | depot for name in "AB"),
        ],
        arcs=[{"from": tail, "to": head} for name in "AB" for tail, head in (("Mill", name), (name, "Shop"))],
        commodities=[{"origin": "Mill", "destination": "Shop"} | order for order in orders],
        periods=[{"id": "first", "demand_factor": 0.5}, {"id": "second"}],
    )


SIZES = {"sizes": [{"id": "small", "capacity": 4}, {"id": "large", "capacity": 10}]}


@pytest.mark.parametrize(
    ("depot", "orders", "routing"),
    [
        ({"capacity": 10}, [{"demand": 6}, {"demand": 5}], "split"),
        (SIZES, [{"demand": 11}], "split"),
        (SIZES, [{"demand": 11}, {"demand": 1, "rejection_cost": 9}], "split"),
        (SIZES | {"storage_capacity": 0.5}, [{"demand": 11}], "split"),
        (SIZES, [{"demand": 11}], "single_path"),
    ],
)
def test_a_customer_that_fits_no_depot_takes_no_search(depot, orders, routing):
    solution = netwright.solve(with_a_large_customer(depot, orders, routing), algorithm="modules", threads=1)
    assert (solution.status, solution.infeasibility.period) == ("infeasible", "second")
    assert "leader" not in solution.statistics


@pytest.mark.parametrize(
    ("depot", "orders", "cost"),
    [
        (SIZES, [{"demand": 10}], 10),
        (SIZES, [{"demand": 10}, {"demand": 2, "rejection_cost": 9}], 10 + 18),
        (SIZES | {"storage_capacity": 1}, [{"demand": 11}], 10),
    ],
)
def test_a_customer_just_fits_with_the_help_of_stock_or_of_rejection(depot, orders, cost):
    assert netwright.solve(with_a_large_customer(depot, orders), algorithm="modules").objective == pytest.approx(cost)
