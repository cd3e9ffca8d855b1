"""Scenarios of instances with sites, products, modules and limits, and arcs named by their ends."""

import json

import pytest

import netwright
from netwright import Instance, Scenario
from netwright.cli import main
from netwright.model.fields import marked
from netwright.model.instance import Arc, Commodity, Limit, Module, Node, Source
from tests.support.faults import refusal
from tests.support.studies import STUDY


def changed(**changes):
    return Scenario(name=STUDY.name, **changes).apply(STUDY)


def test_no_change_keeps_every_field():
    assert changed() == STUDY


def test_every_cost_and_capacity_has_a_factor_or_a_reason_for_none():
    models = {"nodes": Node, "arcs": Arc, "commodities": Commodity, "sources": Source, "modules": Module, "l": Limit}
    fields = {(table, name) for table, model in models.items() for name in model.model_fields}
    scaled = {(table, name) for table, model in models.items() for name in marked(model, str)}
    unscaled = {(table, name) for table, name in fields - scaled if "cost" in name or "capacity" in name}
    # A price of lost sales, a budget and the price of waiting do not move with the cost of moving goods.
    assert unscaled == {("commodities", "rejection_cost"), ("l", "max_fixed_cost"), ("nodes", "storage_cost")}


def test_factors_reach_sites_sources_and_modules():
    copy = changed(fixed_cost_factor=2, unit_cost_factor=10, capacity_factor=0.5, supply_factor=3)
    north, south, truck, wheat = copy.nodes[1], copy.nodes[2], copy.arcs[0].modules[0], copy.sources[0]
    assert (north.fixed_cost, north.unit_cost, north.capacity, south.product_capacity) == (1000, 10, 40, {"rye": 10})
    assert (truck.cost, truck.capacity, wheat.capacity, wheat.unit_cost) == (600, 13, 300, 40)
    assert (copy.arcs[2].product_costs, copy.arcs[1].min_flow, copy.sources[1].capacity) == ({"rye": 30}, 10, None)


def test_no_capacity_at_all_leaves_no_modules_to_buy():
    copy = changed(capacity_factor=0, drop=["min_flow"])
    assert [(module.capacity, module.max_count) for module in copy.arcs[0].modules] == [(26, 0), (12, 0)]


def test_dropping_capacity_frees_arcs_and_sites_but_not_sources_or_trucks():
    copy = changed(drop=["capacity", "limits"])
    assert all(part.capacity is None for part in (*copy.nodes, *copy.arcs)) and not copy.nodes[2].product_capacity
    assert (copy.sources, copy.arcs[0], copy.limits) == (STUDY.sources, STUDY.arcs[0], [])


def test_sites_sources_and_limits_change_by_name():
    copy = changed(
        close_sites=["North"],
        force_sites=["South"],
        nodes={"North": {"capacity": None, "min_flow": None}},
        sources={"Mill": {"capacity": 50}, "Mill/rye": {"unit_cost": 9}},
        limits={"depots": {"max_open": None, "min_open": 1}},
    )
    assert [(node.status, node.capacity) for node in copy.sites] == [("closed", None), ("open", None)]
    assert [(source.capacity, source.unit_cost) for source in copy.sources] == [(50, 4), (50, 9)]
    assert (copy.limits[0].min_open, copy.limits[0].max_open) == (1, None)
    picked = changed(sources={"Mill": {"product": "rye", "capacity": 7}})
    assert [(source.product, source.capacity) for source in picked.sources] == [("wheat", 100), ("rye", 7)]


def test_a_new_plant_comes_with_its_lane_source_and_limit():
    copy = changed(
        add_nodes=[{"id": "Farm", "fixed_cost": 5}],
        add_arcs=[{"from": "Farm", "to": "Shop"}],
        add_sources=[{"node": "Farm", "product": "rye"}],
        add_limits=[{"nodes": ["Farm"], "arcs": ["a5"], "max_fixed_cost": 9}],
    )
    assert (copy.sites[-1].id, copy.arcs[-1].id, copy.sources[-1].node, copy.limits[-1].id) == (
        ("Farm", "a5", "Farm", "l2")
    )


@pytest.mark.parametrize(
    "name", ["Mill->South", "Mill → South", "Mill > South", ["Mill", "South"], {"from": "Mill", "to": "South"}]
)
def test_an_arc_is_named_by_its_ends(name):
    assert changed(close_arcs=[name]) == changed(close_arcs=["a2"])


def test_ends_name_one_arc_or_are_refused():
    arcs = [{"from": "A", "to": "B"}, {"from": "B", "to": "A", "undirected": True}, {"from": "x->y", "to": "B"}]
    parent = Instance(arcs=[*arcs, {"id": "B->x", "from": "A", "to": "C"}])
    copy = Scenario(arcs={"B->A": {"capacity": 1}, "x->y->B": {"capacity": 2}, "B->x": {"capacity": 3}}).apply(parent)
    assert [arc.capacity for arc in copy.arcs] == [None, 1, 2, 3]
    assert "by its id: 'a1', 'a2'" in str(refusal(Scenario(close_arcs=["A->B"]).apply, parent))


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        ({"close_sites": ["Nort"]}, "close_sites", "did you mean 'North'"),
        ({"close_sites": ["North"], "force_sites": ["North"]}, "force_sites", "both"),
        ({"close_arcs": ["a2"], "force_arcs": ["Mill->South"]}, "force_arcs", "both"),
        ({"close_arcs": ["Mill->Sout"]}, "close_arcs", "did you mean 'South'"),
        ({"close_arcs": ["South->Mill"]}, "close_arcs", "the other way"),
        ({"sources": {"Mill/ry": {}}}, "sources", "did you mean 'Mill/rye'"),
        ({"sources": {"Mill": {"product": "oats"}}}, "sources", "no source of 'oats'"),
        ({"sources": {"Mill": {"node": "Shop"}}}, "sources.Mill.node", "cannot be changed"),
        ({"sources": {"Mill/rye": {"capacity": -1}}}, "sources.Mill/rye.capacity", "at least 0"),
        ({"limits": {"depots": {"min_open": 2}}}, "limits.depots.min_open", "above its max_open"),
        ({"capacity_factor": 0.1}, "arcs.a2.min_flow", "above its capacity"),
        ({"add_sources": [{"node": "Mil"}]}, "add_sources[0].node", "unknown node"),
    ],
)
def test_a_bad_change_is_refused_in_the_scenario_s_own_terms(changes, path, words):
    (fault,) = refusal(lambda: changed(**changes)).errors
    assert fault.path == path and words in fault.message


def test_the_command_has_a_flag_for_each(tmp_path, capfd):
    netwright.write(STUDY, tmp_path / "study.json")
    flags = "--name bakeries --close-site North --force-site South --force Mill->South --limit depots max_open=2"
    flags += ' --source Mill/rye capacity=8 --node South product_capacity={"rye":5}'
    assert main(["scenario", str(tmp_path / "study.json"), *flags.split()]) == 0
    assert Instance(**json.loads(capfd.readouterr().out)) == changed(
        close_sites=["North"],
        force_sites=["South"],
        force_arcs=["a2"],
        limits={"depots": {"max_open": 2}},
        sources={"Mill/rye": {"capacity": 8}},
        nodes={"South": {"product_capacity": {"rye": 5}}},
    )
