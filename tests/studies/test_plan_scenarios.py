"""Scenarios and sweeps of instances with sizes, measures, cases and periods."""

import json
from itertools import pairwise

import pytest

import netwright
from netwright import Instance, Scenario
from netwright.cli import main
from netwright.model.plans import Plans
from netwright.studies.study import Study
from tests.support.faults import refusal

SIZES = [{"id": "small", "capacity": 10, "fixed_cost": 5}, {"id": "v1.2", "fixed_cost": 9, "unit_cost": 1}]
PLAN = Instance(
    name="plan",
    nodes=[
        {"id": "North", "sizes": SIZES, "opening_cost": 3},
        {"id": "South", "fixed_cost": 20, "capacity": 40},
        {"id": "Shut", "status": "closed"},
        {"id": "Shop"},
    ],
    sources=[{"node": "North", "capacity": 50}, {"node": "South"}],
    arcs=[{"from": "North", "to": "Shop", "unit_cost": 1}, {"from": "South", "to": "Shop", "unit_cost": 2}],
    commodities=[{"destination": "Shop", "demand": 8}],
    measures=[{"id": "co2", "max": 90, "terms": [{"of": "flow", "arcs": ["a1"], "factor": 3}]}],
    periods=[
        {"id": "2028"},
        {
            "id": "2029",
            "commodities": {"k1": {"demand": 12}},
            "nodes": {"South": {"fixed_cost": 30, "capacity": None}},
            "measures": {"co2": {"max": 60}},
        },
    ],
    cases=[
        {"id": "low", "probability": 0.25, "demand_factor": 0.5, "arcs": {"a1": {"unit_cost": 4, "capacity": 7}}},
        {"id": "high", "probability": 0.75, "sources": {"North": {"capacity": 20}}},
    ],
)
PLAIN = Scenario(drop=["cases", "periods", "measures"]).apply(PLAN)


def changed(parent=PLAN, **changes):
    return Scenario(name=parent.name, **changes).apply(parent)


def by_plan(instance, table, field):
    return [value for view in Plans(instance).views() for value in view.columns(table).values(field)]


def test_no_change_keeps_every_field():
    assert changed() == PLAN


@pytest.mark.parametrize(
    ("factor", "table", "field"),
    [
        ("demand_factor", "commodities", "demand"),
        ("supply_factor", "sources", "capacity"),
        ("unit_cost_factor", "arcs", "unit_cost"),
        ("capacity_factor", "arcs", "capacity"),
        ("capacity_factor", "nodes", "capacity"),
        ("fixed_cost_factor", "nodes", "fixed_cost"),
        ("fixed_cost_factor", "nodes", "opening_cost"),
    ],
)
def test_a_factor_scales_every_plan(factor, table, field):
    before = by_plan(PLAN, table, field)
    assert by_plan(changed(**{factor: 2}), table, field) == [value and 2 * value for value in before]
    assert by_plan(PLAN, table, field) == before


def test_supplies_that_a_case_sets_are_scaled_by_their_sign():
    case = {"id": "c", "probability": 1, "nodes": {"A": {"supply": 4}, "B": {"supply": -3}}}
    parent = Instance(arcs=[{"from": "A", "to": "B"}], cases=[case])
    assert by_plan(changed(parent, supply_factor=2, demand_factor=10), "nodes", "supply") == [8, -30]


def test_factors_and_drops_reach_sizes():
    small, large = changed(fixed_cost_factor=2, unit_cost_factor=3, capacity_factor=4).nodes[0].sizes
    assert (small.capacity, small.fixed_cost, large.capacity, large.unit_cost) == (40, 10, None, 3)
    free = changed(drop=["capacity"])
    assert free.nodes[0].sizes[0].capacity is None and set(by_plan(free, "arcs", "capacity")) == {None}
    assert by_plan(free, "sources", "capacity") == by_plan(PLAN, "sources", "capacity")


def test_a_dropped_table_can_be_replaced():
    assert not (PLAIN.cases or PLAIN.periods or PLAIN.measures)
    copy = changed(drop=["measures", "periods"], add_periods=[{"id": "2029", "demand_factor": 2}])
    assert by_plan(copy, "commodities", "demand") == [8, 16]
    assert changed(drop=["measures"]).periods[1].measures is None


def test_an_edit_reaches_inside_a_part():
    copy = changed(
        nodes={"North": {"sizes.v1.2.capacity": 33, "sizes.small.fixed_cost": None}},
        periods={"2029": {"measures.co2.min": -1, "weight": 0.9}},
        measures={"co2": {"max": 70}},
    )
    assert [(size.capacity, size.fixed_cost) for size in copy.nodes[0].sizes] == [(10, 0), (33, 9)]
    assert copy.periods[1].measures == {"co2": {"max": 60, "min": -1}}
    assert by_plan(copy, "measures", "max") == [70, 60, 70, 60]


def test_other_cases_share_what_probability_is_left():
    def chances(parent=PLAN, **changes):
        return {case.id: case.probability for case in changed(parent, **changes).cases}

    assert chances(cases={"low": {"probability": 0.5}}) == {"low": 0.5, "high": 0.5}
    assert chances(add_cases=[{"id": "x", "probability": 0.5}]) == {"low": 0.125, "high": 0.375, "x": 0.5}
    assert chances(PLAIN, add_cases=[{"id": "fire", "probability": 0}]) == {"usual": 1, "fire": 0}


def test_the_loss_of_any_depot_spares_the_plants():
    lanes = [{"from": "Mill", "to": depot} for depot in ("North", "South")]
    limited = changed(PLAIN, add_nodes=[{"id": "Mill", "capacity": 99}], add_arcs=lanes)
    assert [case.id for case in changed(limited, survive="depots").cases[1:]] == ["without North", "without South"]
    assert changed(limited, survive="sites").cases[-1].id == "without Mill"


def test_survive_adds_a_case_for_each_loss_once():
    safe = changed(PLAIN, survive="sites")
    assert [(case.id, case.probability, case.close_sites) for case in safe.cases] == [
        ("usual", 1, None),
        ("without North", 0, ["North"]),
        ("without South", 0, ["South"]),
    ]
    assert changed(safe, survive="sites") == safe
    assert [case.close_arcs for case in changed(survive="arcs").cases] == [None, None, ["a1"], ["a2"]]


def test_a_loss_meets_the_likeliest_demand_where_only_cases_have_any():
    cases = [{"id": f"c{n}", "probability": n / 3, "commodities": {"k1": {"demand": n}}} for n in (1, 2)]
    copy = changed(PLAIN, commodities={"k1": {"demand": 0}}, add_cases=cases, survive="sites")
    assert by_plan(copy, "commodities", "demand") == [1, 2, 2, 2]


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        ({"nodes": {"North": {"sizes.smal.capacity": 1}}}, "nodes.North.sizes.smal.capacity", "did you mean 'small'"),
        ({"nodes": {"North": {"id.x": 1}}}, "nodes.North.id.x", ""),
        ({"measures": {"co": {"max": 1}}}, "measures", "no 'co' in measures"),
        ({"cases": {"low": {"probability": 2}}}, "cases", "add up to 2"),
        ({"cases": {"low": {"probability": "x"}}}, "cases.low.probability", "number"),
        ({"periods": {"2028": {"arcs.a9.capacity": 1}}}, "periods.2028.arcs.a9", "no 'a9'"),
        (
            {"commodities": {"k1": {"demand": 1}}, "periods": {"2028": {"commodities.k1.demand": 2}}},
            "commodities.k1.demand",
            "all the periods set their own",
        ),
        ({"close_sites": ["North", "South"], "survive": "sites"}, "survive", "no sites to lose"),
    ],
)
def test_a_bad_change_is_refused_in_the_scenario_s_own_terms(changes, path, words):
    (fault,) = refusal(lambda: changed(**changes)).errors
    assert fault.path == path and words in fault.message


def test_the_command_has_a_flag_for_each(tmp_path, capfd):
    netwright.write(PLAN, tmp_path / "plan.json")
    flags = "--name plan --survive sites --measure co2 price=2 --case low probability=0.5"
    flags += " --period 2029 measures.co2.max=5"
    assert main(["scenario", str(tmp_path / "plan.json"), *flags.split()]) == 0
    assert Instance(**json.loads(capfd.readouterr().out)) == changed(
        survive="sites",
        measures={"co2": {"price": 2}},
        cases={"low": {"probability": 0.5}},
        periods={"2029": {"measures.co2.max": 5}},
    )


@pytest.mark.parametrize(
    ("name", "values", "read", "expected"),
    [
        ("co2.max", "-5,5", lambda copy: copy.measures[0].max, [-5, 5]),
        ("nodes.North.opening_cost", "1,2", lambda copy: copy.nodes[0].opening_cost, [1, 2]),
        ("nodes.North.sizes.v1.2.capacity", "20,30", lambda copy: copy.nodes[0].sizes[1].capacity, [20, 30]),
        ("periods.2029.demand_factor", "+0%..+10%", lambda copy: copy.periods[1].demand_factor, [1, 1.1]),
        ("periods.2029.measures.co2.max", "1,2", lambda copy: copy.periods[1].measures["co2"]["max"], [1, 2]),
        ("cases.low.probability", "0,0.5", lambda copy: copy.cases[1].probability, [1, 0.5]),
    ],
)
def test_a_sweep_varies_any_number(name, values, read, expected):
    assert [read(point.scenario.apply(PLAN)) for point in Study(vary={name: values}).points(PLAN)] == expected


def test_a_loss_is_refused_where_all_demand_may_be_turned_away():
    priced = changed(PLAIN, commodities={"k1": {"rejection_cost": 1e6}})
    assert "--drop rejection_cost" in refusal(lambda: changed(priced, survive="sites")).errors[0].message
    assert len(netwright.solve(changed(priced, survive="sites", drop=["rejection_cost"])).open_sites) == 2


@pytest.mark.parametrize(
    ("ends", "edits", "counted"),
    [
        (["Mill", "New", "Shop"], {}, ["depots", "all"]),
        (["Mill", "New", "North"], {}, ["depots", "all"]),
        (["New", "North"], {}, ["plants", "all"]),
        (["Mill", "New", "Shop"], {"depots": {"nodes": ["North", "South"]}}, ["all"]),
    ],
)
def test_a_new_site_joins_the_limits_on_all_that_are_like_it(ends, edits, counted):
    groups = {"depots": "North South", "north": "North", "plants": "Mill", "all": "Mill North South"}
    parent = Instance(
        nodes=[*({"id": name, "fixed_cost": 1} for name in ("Mill", "North", "South")), {"id": "Shop"}],
        arcs=[{"from": a, "to": b} for depot in ("North", "South") for a, b in pairwise(["Mill", depot, "Shop"])],
        sources=[{"node": "Mill"}],
        commodities=[{"destination": "Shop", "demand": 1}],
        limits=[{"id": name, "nodes": members.split(), "max_open": 2} for name, members in groups.items()],
    )
    new = {
        "add_nodes": [{"id": "New", "fixed_cost": 1}],
        "add_arcs": [{"from": a, "to": b} for a, b in pairwise(ends)],
        "add_sources": [{"node": "New"}] * (ends[0] == "New"),
    }
    assert [limit.id for limit in changed(parent, limits=edits, **new).limits if "New" in limit.nodes] == counted
    assert not any("New" in limit.nodes for limit in parent.limits)
    (point,) = Study(scenarios=[new], vary={"max_open": [1]}).points(changed(parent, drop=["limits"]))
    assert ("New" in point.scenario.add_limits[0].nodes) == (ends[0] == "Mill")
