import random
import threading

import numpy as np
import pytest
from hypothesis import given, settings

import netwright
from netwright.generators.shortest_path import ShortestPathParameters, generate_shortest_path
from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.methods.carriers import branch_cut_price, pricing, search
from netwright.methods.compact.carrier_flows import CarrierFlows
from netwright.presolve.to_core import to_core
from tests.support.brute_force import assert_solves, design_cost, optimum
from tests.support.roads import ROADS, random_roads

VARIANTS = {
    **{method: ("cutting_plane", {"method": method}) for method in ("bcp", "cp1", "cp2", "cp3", "bc1", "bc2")},
    **{model: ("mip", {"model": model}) for model in ("kkt", "bellman")},
}


def options(variant, **more):
    algorithm, parameters = VARIANTS[variant]
    return {"algorithm": algorithm, "parameters": parameters | more}


def generated(**parameters):
    return generate_shortest_path(ShortestPathParameters(**parameters))


@pytest.fixture
def no_local_search(monkeypatch):
    """It finds the optimum of a small instance at once, which would hide a cut that removes it."""
    monkeypatch.setattr(ArcSearch, "improve", lambda *arguments, **keywords: None)


@pytest.mark.parametrize("engine", ["highs", "glop", "clp"])
def test_every_variant_agrees_with_enumeration(engine, no_local_search):
    @settings(max_examples=30 if engine == "highs" else 12)
    @given(ROADS)
    def agrees(instance):
        expected = optimum(instance)
        for variant in VARIANTS:
            assert_solves(instance, expected, **options(variant, lp_engine=engine))

    agrees()


@pytest.mark.parametrize("threads", [1, 3])
def test_the_default_agrees_with_the_compact_model_where_it_must_branch(threads, no_local_search, monkeypatch):
    monkeypatch.setattr(branch_cut_price.Settings, "root_cut_rounds", 0)
    nodes = 0
    for seed in range(6):
        instance = generated(nodes=9, density=0.7, commodities=14, angle=60, seed=seed)
        expected = netwright.solve(instance, gap=0, **options("bellman")).objective
        nodes += assert_solves(instance, expected, threads=threads, **options("bcp")).statistics.get("nodes", 0)
    assert nodes > 6  # more than the roots


def test_bounds_hold_when_pricing_gives_up(no_local_search, monkeypatch):
    monkeypatch.setattr(pricing, "_SEARCH_STEPS", (1, 2))
    for seed in range(12):
        assert_solves(random_roads(seed), **options("bcp"))


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("excess", "expected"), [(5e-10, 3), (5e-9, 4), (1e-6, 4)])
def test_a_tie_is_one_part_in_a_billion(variant, excess, expected, no_local_search):
    """The safe road from a to c is used beside the short one only if the two tie."""
    arcs = [
        {"from": "a", "to": "b", "length": 1, "unit_cost": 1},
        {"from": "b", "to": "c", "length": 1, "unit_cost": 1},
        {"from": "a", "to": "c", "length": 2 * (1 + excess), "unit_cost": 1},
    ]
    commodities = [{"origin": origin, "destination": end, "demand": 1} for origin, end in ("ab", "bc", "ac")]
    instance = netwright.Instance.model_validate({"routing": "shortest_path", "arcs": arcs, "commodities": commodities})
    assert_solves(instance, expected, **options(variant))


def test_a_loop_of_flow_opens_no_arc():
    arcs = [
        {"id": "safe", "from": "a", "to": "d", "length": 9, "unit_cost": 1},
        {"from": "a", "to": "b", "length": 1, "unit_cost": 5, "status": "open"},
        {"from": "c", "to": "d", "length": 1, "unit_cost": 5, "status": "open"},
        {"from": "b", "to": "c", "length": 1, "undirected": True},
    ]
    fields = {
        "routing": "shortest_path",
        "arcs": arcs,
        "commodities": [{"origin": "a", "destination": "d", "demand": 1}],
    }
    model = CarrierFlows(problem := to_core(netwright.Instance.model_validate(fields)))
    values = np.ones(model.builder.column_count)
    values[model.flows.column] = np.isin(model.flows.step, [0, 3, 4])
    assert model.decode(values).cost(problem) == 1


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_given_design_is_only_routed(variant):
    instance = generated(nodes=5, density=0.8, commodities=6)
    expected = design_cost(instance, set(range(len(instance.arcs))))
    assert_solves(instance, expected, design=[arc.id for arc in instance.arcs], **options(variant))


def test_a_network_too_large_for_paths_goes_to_arc_flows(monkeypatch):
    monkeypatch.setattr(branch_cut_price.Settings, "most_nodes", 4)
    solution = assert_solves(generated(nodes=5, density=0.8, commodities=6), **options("bcp"))
    assert solution.statistics["method"] == "cp3"


def test_a_network_too_large_for_any_model_still_gets_a_design(monkeypatch):
    monkeypatch.setattr(branch_cut_price.Settings, "most_nodes", 4)
    monkeypatch.setattr(search, "_MOST_FLOWS", 4)
    solution = netwright.solve(generated(), time_limit=0.3, **options("bcp"))
    assert (solution.status, solution.statistics["method"]) == ("feasible", "local search")


@pytest.mark.parametrize("variant", ["bcp", "cp1", "bc2"])
def test_a_stop_keeps_the_design(variant):
    stop, instance = threading.Event(), generated(nodes=30, commodities=30, angle=85)
    solution = netwright.solve(instance, stop=stop, on_solution=lambda _: stop.set(), **options(variant))
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")


def test_one_seed_gives_one_design():
    instance = generated(nodes=14, commodities=20, angle=80)
    first, second = (netwright.solve(instance, threads=1, seed=3, **options("bcp")) for _ in range(2))
    assert first.routes == second.routes
    assert first.statistics["lp_solves"] == second.statistics["lp_solves"]


@pytest.mark.parametrize(("name", "value"), [("albany-15-s1", 44.635499), ("shortest-20-0.5-30-angle45-s1", 105701)])
def test_optima_that_two_general_solvers_agree_on(shared, name, value):
    assert_solves(netwright.read(shared / f"data/shortest_path/{name}.json"), value, **options("bcp"))


@pytest.mark.parametrize(
    ("arc", "commodity", "path"),
    [
        ({"length": None}, {}, "arcs[0].length"),
        ({"length": 0}, {}, "arcs[0].length"),
        ({"capacity": 5}, {}, "arcs[0].capacity"),
        ({}, {"max_transit_time": 5}, "commodities[0].max_transit_time"),
        ({}, {"rejection_cost": 5}, "commodities[0].rejection_cost"),
    ],
)
def test_what_carriers_cannot_honour_is_refused_by_name(arc, commodity, path):
    fields = {
        "routing": "shortest_path",
        "arcs": [{"id": "bridge", "from": "a", "to": "b", "length": 1} | arc],
        "commodities": [{"id": "petrol", "origin": "a", "destination": "b", "demand": 1} | commodity],
    }
    with pytest.raises(netwright.InputError, match="bridge" if arc else "petrol") as refusal:
        netwright.Instance.model_validate(fields)
    assert [fault.path for fault in refusal.value.errors] == [path]


@pytest.mark.parametrize("variant", VARIANTS)
def test_costs_and_lengths_of_wildly_different_sizes(variant, no_local_search):
    """The first of these misleads SCIP's presolve unless the lengths are rounded to a grid."""
    for seed in (1157, 2, 3):
        fields, rng = random_roads(seed).model_dump(), random.Random(seed)
        for arc in fields["arcs"]:
            arc["length"] *= rng.choice([1, 1, 1, 1, 1e-6, 1e9])
            if seed != 1157:
                arc["fixed_cost"], arc["unit_cost"] = rng.choices([0, 1e-6, 1, 3, 1e9], k=2)
        assert_solves(netwright.Instance.model_validate(fields), **options(variant, lp_engine="clp"))
