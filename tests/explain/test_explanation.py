import itertools
import math

import pytest
from hypothesis import given, settings

import netwright
from netwright import Instance, Scenario
from netwright.examples import load_example
from netwright.explain import infeasibility as diagnose
from netwright.explain.infeasibility.congestion import congestion_prices
from netwright.presolve.required_demand import required_demand
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import design_cost
from tests.support.instances import SEEDS, random_instance

KINDS = {
    "split": {},
    "split with transit limits": {"timed": True},
    "single path": {"routing": "single_path", "timed": True},
    "shortest path": {"routing": "shortest_path"},
    "supplies": {"supplies": True},
}


def network(arcs, commodities=(), supply=None, **fields):
    names = dict.fromkeys(end for arc in arcs for end in arc[:2])
    return Instance(
        nodes=[{"id": name, "supply": (supply or {}).get(name, 0)} for name in names],
        arcs=[{"from": tail, "to": head, **extra} for tail, head, extra in arcs],
        commodities=[{"origin": o, "destination": d, "demand": q, **dict(*more)} for o, d, q, *more in commodities],
        **fields,
    )


def reason(instance, **options):
    solution = netwright.solve(instance, threads=1, **options)
    assert solution.status == "infeasible"
    assert netwright.verify(instance, solution) == []
    return solution.infeasibility


def widened(instance, additions):
    capacity = {arc.id: arc.capacity for arc in instance.arcs}
    return Scenario(arcs={a.arc: {"capacity": capacity[a.arc] + a.amount} for a in additions}).apply(instance)


def cost_with_every_arc(instance):
    return design_cost(instance, {i for i, arc in enumerate(instance.arcs) if arc.status != "closed"})


def least_unserved(instance):
    """By brute force, on a copy in which only unserved demand costs anything."""
    data = instance.model_dump()
    for arc in data["arcs"]:
        arc.update(fixed_cost=0, unit_cost=0, commodity_costs=None)
    for commodity in data["commodities"]:
        commodity["rejection_cost"] = 0 if "rejection_cost" in commodity else 1
    if instance.has_supplies:
        data["arcs"] += [{"id": f"x{n.id}", "from": "x", "to": n.id, "unit_cost": 1} for n in instance.nodes]
        data["nodes"].append({"id": "x", "supply": 1000})
    if instance.routing == "shortest_path":
        data["routing"] = "split"
    return cost_with_every_arc(Instance.model_validate(data))


def test_a_commodity_with_no_path_is_named_with_the_closed_arc_in_its_way():
    why = reason(network([("A", "B", {}), ("B", "C", {"status": "closed"})], [("A", "B", 1), ("A", "C", 4)]))
    assert (why.cause, why.commodities, why.arcs, why.shortfall) == ("no_path", ["k2"], ["a2"], 4)
    assert "from A to C" in why.message


def test_arcs_left_out_of_a_given_design_are_in_the_way():
    why = reason(network([("A", "B", {}), ("B", "C", {})], [("A", "C", 4)]), design=["a1"])
    assert (why.cause, why.arcs) == ("no_path", ["a2"])


def test_a_slow_commodity_is_told_its_fastest_time():
    arcs = [("A", "B", {"transit_time": 3}), ("B", "C", {"transit_time": 4}), ("A", "C", {"transit_time": 9})]
    why = reason(network(arcs, [("A", "C", 2, {"max_transit_time": 6})], routing="single_path"))
    assert (why.cause, why.commodities, why.arcs, why.shortfall) == ("too_slow", ["k1"], ["a1", "a2"], 2)
    assert "7, over its limit of 6" in why.message


def test_too_little_supply_names_the_sinks_that_share_it():
    arcs = [("S", "A", {}), ("S", "B", {}), ("T", "C", {})]
    why = reason(network(arcs, supply={"S": 5, "A": -4, "B": -3, "T": 100, "C": -1}))
    assert (why.cause, sorted(why.nodes), why.shortfall, why.added_capacity) == ("supply", ["A", "B"], 2, [])
    assert "7 is needed" in why.message and "only 5" in why.message


def test_demand_with_no_supply_at_all_has_no_path():
    why = reason(network([("S", "A", {})], supply={"A": -4}))
    assert (why.cause, why.nodes, why.shortfall) == ("no_path", ["A"], 4)


@pytest.mark.parametrize("engine", ["glop", "clp", "highs"])
def test_a_bottleneck_is_the_cut_and_those_who_must_cross_it(engine):
    instance = load_example("alps")
    why = reason(instance, parameters={"lp_engine": engine})
    assert (why.cause, why.shortfall) == ("bottleneck", 30)
    assert set(why.arcs) == {"Gotthard", "Simplon", "Brenner"}
    assert set(why.commodities) == {"Car parts", "Chemicals", "Steel", "Timber"}
    assert sum(added.amount for added in why.added_capacity) == pytest.approx(30)
    assert netwright.solve(widened(instance, why.added_capacity)).has_design


def test_an_arc_that_is_merely_full_is_not_blamed():
    arcs = [("A", "B", {"capacity": 5}), ("C", "D", {"capacity": 5}), ("D", "E", {"capacity": 6})]
    why = reason(network(arcs, [("A", "B", 5), ("C", "E", 8)]))
    assert (why.commodities, why.arcs, why.shortfall) == (["k2"], ["a2"], 3)
    assert {added.arc: added.amount for added in why.added_capacity} == {"a2": 3, "a3": 2}


def test_packing_alone_is_told_apart_from_a_bottleneck():
    arcs = [("A", "B", {"capacity": 3}), ("A", "B", {"capacity": 3})]
    why = reason(network(arcs, [("A", "B", 2)] * 3, routing="single_path"))
    assert (why.cause, len(why.commodities), why.shortfall) == ("packing", 1, 2)
    assert [added.amount for added in why.added_capacity] == [1]


def test_separate_causes_are_all_given_and_add_up():
    why = reason(network([("A", "B", {"capacity": 1}), ("C", "A", {})], [("A", "B", 3), ("A", "C", 4)]))
    assert (why.cause, why.commodities, why.shortfall) == ("no_path", ["k2", "k1"], 6)
    assert "too little capacity on A → B" in why.message


def test_with_no_time_it_claims_only_what_a_single_node_shows():
    instance = network([("A", "B", {"capacity": 5}), ("B", "C", {"capacity": 2})], [("A", "C", 6)])
    problem = to_core(instance)
    why = diagnose.explain(instance, problem, "clp", Context(problem, time_limit=0))
    assert (why.cause, why.arcs, why.shortfall, why.added_capacity) == ("bottleneck", ["a2"], 4, [])


def test_the_rough_proof_for_large_networks_finds_the_same_cut():
    problem, _ = required_demand(to_core(load_example("alps")))
    prices = congestion_prices(problem, Context(problem))
    assert {load_example("alps").arcs[arc].id for arc in prices.nonzero()[0]} == {"Gotthard", "Simplon", "Brenner"}
    roomy, _ = required_demand(to_core(Scenario(capacity_factor=1.2).apply(load_example("alps"))))
    assert congestion_prices(roomy, Context(roomy)) is None


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(SEEDS)
def test_proofs_and_explanations_agree_with_brute_force(kind, seed):
    for attempt in itertools.count(seed):
        instance = Scenario(capacity_factor=0.7).apply(random_instance(attempt, **KINDS[kind]))
        problem, shortfall = to_core(instance), least_unserved(instance)
        if shortfall > 1e-7:
            break
        assert diagnose.plainly_unservable(problem, Context(problem)) is None
    why = diagnose.explain(instance, problem, "clp", Context(problem))
    assert why.cause != "unexplained" and (why.commodities or why.nodes)
    if why.cause in ("no_path", "too_slow") and instance.routing == "single_path":
        assert why.shortfall <= shortfall + 1e-6
    else:
        assert why.shortfall == pytest.approx(shortfall, rel=1e-6)
    if why.cause in ("bottleneck", "packing"):
        assert why.arcs
        assert cost_with_every_arc(widened(instance, why.added_capacity)) < math.inf
        less = [added.model_copy(update={"amount": 0.99 * added.amount}) for added in why.added_capacity]
        assert cost_with_every_arc(widened(instance, less)) == math.inf
