"""Every mix of sites, products, modules, minimums and limits, under every algorithm that takes it."""

import itertools
import math
import threading
from functools import cache

import pytest

import netwright
from netwright.methods.catalog import fitting
from tests.support.brute_force import assert_solves
from tests.support.planning import FEATURES, planning_instance, planning_optimum
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY

DEMANDS = {
    "split": {},
    "split_timed": {"timed": True},
    "single_path": {"routing": "single_path"},
    "single_path_timed": {"routing": "single_path", "timed": True},
    "supplies": {"supplies": True},
}
# What plain arcs can stand for, so that the papers' methods get their share of the mixes.
REWRITABLE = ("sites", "sources", "product_costs", "modules", "duplex")


@cache
def solved(demand, seed, features=None):
    instance = planning_instance(seed, features, **DEMANDS[demand])
    return instance, planning_optimum(instance)


def assert_all_solve(instance, least):
    for name in fitting(instance):
        solution = assert_solves(instance, least, algorithm=name)
        assert solution.has_design or solution.infeasibility.message


@pytest.mark.parametrize("demand", DEMANDS)
def test_random_mixes_match_brute_force(demand):
    for seed in range(30):
        assert_all_solve(*solved(demand, seed))


@pytest.mark.parametrize("demand", DEMANDS)
def test_each_feature_alone_and_all_together_match_brute_force(demand):
    for seed, features in enumerate([*((name,) for name in FEATURES), FEATURES, FEATURES]):
        assert_all_solve(*solved(demand, seed, features))


@pytest.mark.parametrize("demand", DEMANDS)
def test_the_papers_methods_solve_what_plain_arcs_can_stand_for(demand):
    features = tuple(name for name in REWRITABLE if name != "modules" or "single_path" not in demand)
    for seed in range(12):
        instance, least = solved(demand, seed, features)
        assert {"branch_and_price", "dicut"} & set(fitting(instance))
        assert_all_solve(instance, least)


@pytest.mark.parametrize("parameters", [{"lp_engine": "glop"}, {"model": "explicit_path"}, {"strong": False}], ids=str)
def test_the_variants_of_mip_agree(parameters):
    for demand, seed in itertools.product(["split", "split_timed", "single_path"], range(8)):
        assert_solves(*solved(demand, seed), algorithm="mip", parameters=parameters)


@pytest.mark.parametrize("name", ["branch_and_price", "lagrangian", "ip_search"])
def test_what_a_method_cannot_solve_exactly_is_refused_by_name(name):
    with pytest.raises(netwright.Unsupported, match=rf"^{name} does not take .*min_flow or limits\. .*auto, .*mip"):
        netwright.solve(STUDY, algorithm=name)


def test_one_shipment_may_span_two_trucks():
    instance = netwright.Instance(
        routing="single_path",
        arcs=[{"from": "a", "to": "b", "modules": [{"capacity": 26, "cost": 300}]}],
        commodities=[{"origin": "a", "destination": "b", "demand": 30}],
    )
    assert assert_solves(instance, 600).open_arcs[0].modules == [2]
    with pytest.raises(netwright.Unsupported, match="single_path routing together with modules"):
        netwright.solve(instance, algorithm="ip_search")


def test_every_part_of_the_cost_is_told():
    instance = netwright.Instance(
        nodes=[{"id": "Mill"}, {"id": "Depot", "fixed_cost": 500, "capacity": 80, "unit_cost": 1}, {"id": "Shop"}],
        sources=[{"node": "Mill", "product": "flour", "capacity": 100, "unit_cost": 4}],
        arcs=[
            {"from": "Mill", "to": "Depot", "modules": [{"id": "truck", "capacity": 26, "cost": 300}]},
            {"from": "Depot", "to": "Shop", "unit_cost": 2},
        ],
        commodities=[{"destination": "Shop", "product": "flour", "demand": 30}],
        limits=[{"id": "depots", "nodes": ["Depot"], "max_open": 1}],
    )
    solution = assert_solves(instance, 1310)
    detail = {"arcs": 0, "sites": 500, "modules": 600, "transport": 60, "handling": 30, "sourcing": 120, "rejection": 0}
    assert solution.cost_detail.model_dump(include=set(detail)) == detail
    assert [site.model_dump() for site in solution.open_sites] == [{"id": "Depot", "flow": 30, "utilization": 0.375}]
    assert (solution.routes[0].product, solution.cost_to_serve[0].total) == ("flour", 1310)


def test_a_limit_keeps_an_idle_site_open():
    instance = netwright.Instance(
        nodes=[{"id": "a"}, {"id": "b"}, {"id": "idle", "fixed_cost": 7}],
        arcs=[{"from": "a", "to": "b", "unit_cost": 1}],
        commodities=[{"origin": "a", "destination": "b", "demand": 2}],
        limits=[{"nodes": ["idle"], "min_open": 1}],
    )
    assert [(site.id, site.flow) for site in assert_solves(instance, 9).open_sites] == [("idle", 0)]


@pytest.mark.parametrize("name", fitting(STUDY))
def test_a_warm_start_keeps_its_sites_and_modules(name):
    stop = threading.Event()
    stop.set()
    for start in (BY_NORTH, BY_SOUTH):
        kept = netwright.solve(STUDY, algorithm=name, warm_start=start, stop=stop)
        assert kept.statistics["warm_start"] == "kept" and kept.objective <= start.objective
    assert_solves(STUDY, BY_NORTH.objective, algorithm=name, warm_start=BY_SOUTH)


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_warm_start_from_another_study_does_not_mislead(demand):
    for seed in range(12):
        instance, least = solved(demand, seed)
        assert_solves(instance, least, warm_start=netwright.solve(solved(demand, seed + 1)[0]))


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_design_fixes_the_arcs_and_leaves_sites_and_modules_to_be_chosen(demand):
    for seed in range(10):
        instance = solved(demand, seed)[0]
        design = [arc.id for n, arc in enumerate(instance.arcs) if arc.status == "open" or (n + seed) % 6]
        design = [arc.id for arc in instance.arcs if arc.id in design and arc.status != "closed"]
        arcs = [arc.model_copy(update={"status": "open" if arc.id in design else "closed"}) for arc in instance.arcs]
        least = planning_optimum(instance.model_copy(update={"arcs": arcs}))
        solution = netwright.solve(instance, design=design, gap=0, threads=1)
        assert (solution.objective if solution.has_design else math.inf) == pytest.approx(least)
        assert not solution.has_design or [arc.id for arc in solution.open_arcs] == design
