"""Data on which flow solvers are known to go wrong, under every algorithm that takes it."""

import random

import pytest

import netwright
from netwright import Instance
from netwright.methods.catalog import fitting
from tests.support.brute_force import assert_solves
from tests.support.instances import random_instance


def arc(tail, head, fixed_cost=0, unit_cost=0, capacity=None, **more):
    return {"from": tail, "to": head, "fixed_cost": fixed_cost, "unit_cost": unit_cost, "capacity": capacity, **more}


def from_a(arcs, needs, supplies):
    """A sends to each node its need, as commodities or as node supplies."""
    if not supplies:
        return Instance(
            arcs=arcs, commodities=[{"origin": "A", "destination": n, "demand": q} for n, q in needs.items()]
        )
    names = {each[end] for each in arcs for end in ("from", "to")}
    amounts = {name: -need for name, need in needs.items()} | {"A": round(sum(needs.values()), 12)}
    return Instance(arcs=arcs, nodes=[{"id": name, "supply": amounts.get(name, 0)} for name in sorted(names)])


CASES = {
    "parallel arcs": ([arc("A", "B", 1, 1, 3), arc("A", "B", 2, 2, 3), arc("A", "B", 90)], {"B": 5}, 10),
    "demands in thirds": (
        [arc("A", "H", 1, 0, 10), *(arc("H", name, 1, 3, 10 / 3) for name in "BCD")],
        dict.fromkeys("BCD", 10 / 3),
        34,
    ),
    "tenths that sum to a hair more": ([arc("A", "B", 1, 0, 0.3), arc("B", "C", 1)], {"B": 0.1, "C": 0.2}, 2),
    "fractional costs round a cycle": (
        [
            arc("A", "B", 0, 0.1, 1),
            arc("B", "C", 0, 0.2),
            arc("A", "C", 0, 0.3, 1),
            arc("C", "A"),
            arc("C", "B", 0, 0.1),
        ],
        {"C": 1.5},
        0.45,
    ),
    "a huge capacity on a dear arc": (
        [arc("A", "B", 1000, 0, 1e9), arc("A", "B", 1, 50, 1e9), arc("A", "B", 0, 0, 1e9, status="closed")],
        {"B": 1},
        51,
    ),
    "a tiny demand beside a huge one": (
        [arc("A", "B", 1, 0, 1e9), arc("A", "C", 1000, 0, 1e9), arc("B", "C", 10, 0, 1e9)],
        {"B": 1e8, "C": 1},
        11,
    ),
    "costs from 1e-6 to 1e9": (
        [arc("A", "B", 1e9), arc("A", "B", 3e-6, 1e-6, 2), arc("A", "B", 1e-6, 2e-6, 2), arc("A", "B", 0, 1e9)],
        {"B": 3},
        8e-6,
    ),
}


@pytest.mark.parametrize("supplies", [False, True], ids=["commodities", "supplies"])
@pytest.mark.parametrize("case", CASES)
def test_the_optimum_is_found_and_holds(case, supplies):
    arcs, needs, optimum = CASES[case]
    instance = from_a(arcs, needs, supplies)
    for algorithm in fitting(instance):
        # A heuristic may never close the gap, and would then use all its time.
        seconds = 2 if algorithm == "ip_search" else 60
        solution = netwright.solve(instance, algorithm=algorithm, threads=1, time_limit=seconds)
        assert (algorithm, solution.objective) == (algorithm, pytest.approx(optimum, rel=1e-6))
        assert solution.status == "optimal" or algorithm == "ip_search", algorithm
        assert netwright.verify(instance, solution) == []


@pytest.mark.parametrize(("supply", "status", "objective"), [(9, "optimal", 7), (2, "infeasible", None)])
def test_unbalanced_supply_is_a_surplus_or_an_explained_shortfall(supply, status, objective):
    instance = Instance(nodes=[{"id": "A", "supply": supply}, {"id": "B", "supply": -3}], arcs=[arc("A", "B", 1, 2)])
    for algorithm in fitting(instance):
        solution = netwright.solve(instance, algorithm=algorithm)
        assert (solution.status, solution.objective) == (status, objective)
        assert solution.has_design or solution.infeasibility.shortfall == 1


def test_mip_proves_an_optimum_beside_flows_that_cost_a_billion_times_as_much():
    seed = 50355
    rng, fields = (
        random.Random(seed),
        random_instance(seed, nodes=(5, 8), arcs=(18, 36), commodities=(4, 12)).model_dump(),
    )
    for arc in fields["arcs"]:
        arc["fixed_cost"] *= rng.choice([1e-6, 1, 1, 1e4, 1e8])
        arc["unit_cost"] *= rng.choice([1e-6, 1, 1, 1e3])
        arc["capacity"] = 1e9 if rng.random() < 0.3 else arc.get("capacity")
    solution = netwright.solve(netwright.Instance.model_validate(fields), algorithm="mip", gap=0)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(9.9e-5))


@pytest.mark.parametrize("routing", ["split", "single_path"])
@pytest.mark.parametrize(("limit", "cost"), [(5, 10), (2e40, 1)])
def test_a_transit_time_of_1e40_is_just_a_long_time(routing, limit, cost):
    arcs = [
        {"from": "a", "to": "b", "fixed_cost": 1, "transit_time": 1e40},
        {"from": "a", "to": "b", "fixed_cost": 10, "transit_time": 2},
        {"from": "a", "to": "b", "transit_time": 3e40},
    ]
    commodities = [{"origin": "a", "destination": "b", "demand": 1, "max_transit_time": limit}]
    instance = netwright.Instance(routing=routing, arcs=arcs, commodities=commodities)
    for name in fitting(instance):
        assert_solves(instance, cost, algorithm=name)
    for model in ("time_indexed", "explicit_path"):
        assert_solves(instance, cost, algorithm="mip", parameters={"model": model})
