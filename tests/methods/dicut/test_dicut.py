import functools
import random
import threading
from typing import get_args

import pytest
from hypothesis import given, settings

import netwright
from netwright.generators.supplies import GridParameters, generate_grid
from netwright.methods.dicut.parameters import BranchingRule, DicutParameters
from netwright.methods.dicut.search import run
from netwright.presolve.one_flow import as_supplies, is_one_flow
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from netwright.search.transformed import through
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import SEEDS, instances, random_instance
from tests.support.supplies import supply_instance


@functools.cache
def mip_optimum(seed):
    solution = netwright.solve(supply_instance(seed), algorithm="mip", gap=0, threads=1)
    return solution.objective if solution.has_design else float("inf")


def small_grid(seed, **fields):
    return generate_grid(GridParameters(**{"width": 4, "height": 4, "sources": 5, "sinks": 6, "seed": seed} | fields))


@pytest.mark.parametrize("subsets", [False, True])
def test_agrees_with_brute_force(subsets, no_heuristics):
    @settings(max_examples=40)
    @given(instances(supplies=True, nodes=(4, 6)))
    def agrees(instance):
        assert_solves(instance, algorithm="dicut", parameters={"subsets": subsets})

    agrees()


@pytest.mark.parametrize(
    "parameters", [{}, {"lp_engine": "glop"}, {"lp_engine": "clp"}, {"finish": "mip"}, {"subsets": True}], ids=str
)
def test_agrees_with_the_compact_model(parameters, no_heuristics):
    for seed in range(20):
        options = {"algorithm": "dicut", "parameters": {"subsets": False} | parameters}
        assert_solves(supply_instance(seed), mip_optimum(seed), **options)


@pytest.mark.parametrize("rule", get_args(BranchingRule))
def test_every_branching_rule_proves_the_optimum(rule, no_heuristics):
    nodes = 0
    for instance in map(small_grid, range(3)):
        expected = netwright.solve(instance, algorithm="dicut", gap=0).objective
        solution = assert_solves(
            instance, expected, algorithm="dicut", parameters={"branching": rule, "subsets": False}
        )
        nodes += solution.statistics.get("nodes", 0)
    assert nodes > 3


def test_threads_share_the_tree():
    instance = small_grid(1)
    expected = netwright.solve(instance, algorithm="dicut", gap=0, threads=1).objective
    assert_solves(instance, expected, algorithm="dicut", threads=3, parameters={"subsets": False})


def test_one_seed_gives_one_design():
    options = {"algorithm": "dicut", "threads": 1, "seed": 5, "parameters": {"subsets": False}}
    first, second = (netwright.solve(small_grid(2, max_fixed_cost=100, max_unit_cost=0), **options) for _ in range(2))
    assert first.routes == second.routes


@pytest.mark.parametrize("subsets", [False, True])
@pytest.mark.parametrize(("costs", "amounts"), [(1e-6, 1), (1e7, 1), (1, 1e8), (1, 1e-5)])
def test_units_do_not_matter(costs, amounts, subsets):
    for seed in range(4):
        fields = supply_instance(seed).model_dump(by_alias=True)
        for node in fields["nodes"]:
            node["supply"] *= amounts
        for arc in fields["arcs"]:
            arc["fixed_cost"] *= costs
            arc["unit_cost"] *= costs / amounts
            arc["capacity"] = arc.get("capacity") and arc["capacity"] * amounts
        scaled, expected = netwright.Instance.model_validate(fields), costs * mip_optimum(seed)
        assert_solves(scaled, expected, algorithm="dicut", parameters={"subsets": subsets})


@pytest.mark.parametrize("subsets", [False, True])
def test_a_tiny_demand_beside_a_huge_one_pays_for_its_arc(subsets, no_heuristics):
    supplies = {"mine": 6e7, "quarry": 4e7 + 1, "port": -1e8, "village": -1}
    costs = [("mine", "port", 10), ("quarry", "port", 10), ("port", "village", 500), ("mine", "village", 700)]
    instance = netwright.Instance.model_validate(
        {
            "nodes": [{"id": name, "supply": supply} for name, supply in supplies.items()],
            "arcs": [{"from": tail, "to": head, "fixed_cost": cost} for tail, head, cost in costs],
        }
    )
    assert_solves(instance, 520, algorithm="dicut", parameters={"subsets": subsets})


@pytest.mark.parametrize(("supply", "second_arc", "short"), [(4, ("a", "c"), 1), (9, ("c", "a"), 3)])
def test_infeasibility_names_the_node_and_the_amount(supply, second_arc, short):
    nodes = [{"id": "a", "supply": supply}, {"id": "b", "supply": -2}, {"id": "c", "supply": -3}]
    arcs = [{"from": tail, "to": head} for tail, head in (("a", "b"), second_arc)]
    solution = netwright.solve(netwright.Instance.model_validate({"nodes": nodes, "arcs": arcs}), algorithm="dicut")
    assert (solution.status, solution.infeasibility.shortfall) == ("infeasible", pytest.approx(short))


def test_a_stop_keeps_the_design_and_a_true_bound():
    instance, stop = generate_grid(GridParameters(width=20, height=10, sources=80, sinks=80)), threading.Event()
    solution = netwright.solve(instance, algorithm="dicut", stop=stop, on_solution=lambda _: stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")
    assert 0 <= solution.lower_bound < solution.objective


@settings(max_examples=25)
@given(SEEDS)
def test_commodities_with_a_common_end_are_solved_as_supplies(seed):
    fields, rng = random_instance(seed).model_dump(by_alias=True), random.Random(seed)
    (hub, *others), ends = [node["id"] for node in fields["nodes"]], rng.sample(["origin", "destination"], 2)
    for commodity in fields["commodities"]:
        commodity |= {ends[0]: hub, ends[1]: rng.choice(others), "rejection_cost": None}
    for arc in fields["arcs"]:
        arc["commodity_costs"] = None
    instance = netwright.Instance.model_validate(fields)
    context = Context(to_core(instance))
    assert is_one_flow(context.problem)
    run(through(context, as_supplies(context.problem)), DicutParameters())
    assert (context.lower_bound, context.objective) == pytest.approx((optimum(instance),) * 2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("fcnetlib/beasleyC3", 754),
        ("fcnetlib/fixnet6", 3983),
        ("fcnetlib/g150x1100", 71816),
        ("fcnetlib/g40x132", 26629),
        ("fcnetlib/k16x240", 10674),
        ("fcnetlib/sp150x300d", 69),
        ("steinlib/c19.stp", 146),
        ("steinlib/mc8.stp", 1566),
    ],
)
def test_published_optima(shared, name, value):
    assert_solves(netwright.read(shared / "data" / name), value, algorithm="dicut")
