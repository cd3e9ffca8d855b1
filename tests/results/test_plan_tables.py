"""The tables, comparisons and summaries of solutions with sizes, recipes, measures, cases and periods."""

import json

import pytest

import netwright
from netwright.cli import main
from netwright.cli.summary import summary
from netwright.formats import export_solution
from netwright.report.reports import export_comparison
from tests.results.test_result_tables import rows, sheets, squeezed
from tests.support.horizons import HORIZON, horizon_solution
from tests.support.studies import BY_NORTH, STUDY


def rounded(table, *names):
    return [tuple(round(cell, 6) if isinstance(cell, float) else cell for cell in row) for row in rows(table, *names)]


@pytest.fixture
def tables():
    return horizon_solution().tables(HORIZON)


def test_a_plain_study_has_none_of_the_new_tables_or_columns():
    tables = BY_NORTH.tables(STUDY)
    assert list(tables)[-1] == "limit_use"
    names = {*(name for table in tables.values() for name in table), *tables["summary"]["item"]}
    assert not [name for name in names for word in ("case", "period", "size", "opening", "storage") if word in name]


def test_costs_by_plan_period_and_case_each_add_up_to_the_objective(tables):
    assert rounded(tables["plan_costs"], "case", "period", "total_cost", "served", "stock") == [
        ("high", "2030", 95.5, 12, 3),
        ("high", "2031", 350, 30, 0),
        ("low", "2030", 85.5, 10, 3),
        ("low", "2031", 290, 25, 0),
    ]
    assert rounded(tables["period_costs"], "period", "total_cost", "counted_cost") == [
        ("2030", 88, 88),
        ("2031", 305, 152.5),
    ]
    assert rounded(tables["case_costs"], "case", "total_cost", "counted_cost") == [
        ("high", 270.5, 67.625),
        ("low", 230.5, 172.875),
    ]
    assert horizon_solution().objective == pytest.approx(240.5)


def test_goods_that_wait_are_drawn_and_carried_in_the_periods_in_which_they_move(tables):
    assert rounded(tables["sourcing"], "amount", "capacity", "sourcing_cost")[2:] == [(13, 20, 26), (22, 30, 88)]
    assert rounded(tables["open_arcs"], "period", "to", "flow", "flow_cost")[4:] == [
        ("2030", "New", 13, 26),
        ("2030", "Shop", 10, 10),
        ("2031", "New", 22, 88),
        ("2031", "Shop", 25, 50),
    ]
    assert rounded(tables["stock"], "case", "period", "site", "amount")[1:] == [("low", "2030", "New", 3)]
    assert ("low", "2031", 3, "1 at New") in rounded(tables["routes"], "case", "period", "amount", "waits")


def test_a_size_adds_its_capacity_and_its_costs(tables):
    assert rounded(tables["open_sites"], "size", "capacity", "fixed_cost", "handling_cost")[2:] == [
        ("small", 15, 10, 0),
        ("large", 40, 20, 44),
    ]


def test_the_timeline_counts_from_today(tables):
    assert rows(tables["timeline"], "period", "name", "change", "size", "opening_cost", "closing_cost") == [
        ("2030", "Old", "closes", "", 0, 5),
        ("2030", "New", "opens", "small", 7, 0),
        ("2031", "New", "grows", "large", 0, 0),
    ]


def test_the_summary_gives_each_period_the_dearest_case_and_where_a_measure_binds():
    lines = squeezed(summary(HORIZON, horizon_solution()))
    assert {"2030 closes: Old; opens: New (small)", "2030 88 3", "co2 high, 2031 54 54"} <= set(lines)
    assert lines.index("high 25.00% 270.50") < lines.index("low 75.00% 230.50")


def test_the_inputs_of_a_recipe_are_drawn_but_serve_no_customer():
    bakery = netwright.Instance(
        arcs=[{"from": "Farm", "to": "Oven"}, {"from": "Oven", "to": "Shop"}],
        sources=[{"node": "Farm", "product": "flour"}, {"node": "Oven", "product": "bread", "inputs": {"flour": 2}}],
        commodities=[{"destination": "Shop", "product": "bread", "demand": 4}],
    )
    tables = netwright.solve(bakery, algorithm="mip").tables(bakery)
    assert rounded(tables["sourcing"], "product", "amount") == [("flour", 8), ("bread", 4)]
    assert rounded(tables["deliveries"], "customer", "site", "amount") == [("Shop", "Oven", 4)]


def test_a_map_layer_has_each_plans_sites_and_arcs_and_other_places_once():
    features = json.loads(export_solution(HORIZON, horizon_solution(), "geojson").content)["features"]
    facts = [feature["properties"] for feature in features]
    assert [(each["case"], each["period"], each["size"]) for each in facts if each["id"] == "New"][:2] == [
        ("high", "2030", "small"),
        ("high", "2031", "large"),
    ]
    assert [sum(each["id"] == name for each in facts) for name in ("Shop", "a2")] == [1, 4]


def test_a_solution_of_other_periods_is_refused():
    with pytest.raises(netwright.InputError, match="has no period '2030'"):
        horizon_solution().tables(netwright.Scenario(drop=["periods"]).apply(HORIZON))


def test_a_comparison_matches_plans_and_tells_sizes_and_timing(tmp_path, capfd):
    changed = netwright.Scenario(periods={"2030": {"close_sites": ["New"]}}, drop=["measures"]).apply(HORIZON)
    pair = [horizon_solution(), netwright.solve(changed, algorithm="mip")]
    book = sheets(export_comparison([HORIZON, changed], pair, "xlsx").content)
    assert [(line[0], line[1], *line[4:]) for line in book["sites"][1:]] == [
        ("Old", "opened", None, "open 2030"),
        ("New", "retimed", "small 2030; large 2031", "large 2031"),
    ]
    assert [line[:5] for line in book["moves"][1:]] == [
        (case, "2030", "Shop", "New", "Old") for case in ("high", "low")
    ]
    assert netwright.compare(*pair).altered[0].periods_after == ["2031"]

    files = [str(tmp_path / name) for name in ("a.json", "b.json")]
    for instance, solution, file in zip((HORIZON, changed), pair, files, strict=True):
        netwright.write_solution(instance, solution, file)
    assert main(["compare", *files]) == 0
    assert "Sites retimed New (small 2030; large 2031 to large 2031)" in squeezed(capfd.readouterr().out.splitlines())


def test_a_plain_design_is_held_against_every_case_of_another():
    safe = netwright.Scenario(add_cases=[{"id": "fire", "probability": 0, "close_sites": ["North"]}], drop=["limits"])
    rerouted = netwright.compare(BY_NORTH, netwright.solve(safe.apply(STUDY), algorithm="mip")).rerouted
    assert {each.commodity for each in rerouted if each.case == "fire"} == {"k1", "k2"}
