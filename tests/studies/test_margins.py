"""Marginal values against solving again with a little more."""

import json
import random

import pytest

import netwright
from netwright import Instance, Scenario, solve
from netwright.cli import main
from netwright.examples import load_example
from netwright.model.plans import Plans
from netwright.report.margins import leading_margins
from netwright.results.design import Result
from tests.support.faults import refusal
from tests.support.studies import BY_NORTH, STUDY

STEP = 1e-3
FIELDS = {"site": "nodes.capacity", "arc": "arcs.capacity", "source": "sources.capacity"}
FIELDS |= {"measure": "measures.max", "demand": "commodities.demand"}


def study(seed):
    """Small whole numbers, so that many limits are met at once and the dual values are not unique."""
    draw = random.Random(seed).randint
    depots, shops = ["D1", "D2", "D3"], ["S1", "S2", "S3"]
    ends = [(tail, head) for tails, heads in (("PQ", depots), (depots, shops)) for tail in tails for head in heads]
    periods = [{"id": "low", "demand_factor": 0.5}, {"id": "high", "weight": 0.5}]
    cases = [{"id": "a", "probability": 0.25, "demand_factor": 0.5}, {"id": "b", "probability": 0.75}]
    return Instance(
        nodes=[{"id": name} for name in ("P", "Q", *shops)]
        + [{"id": name, "fixed_cost": draw(0, 9), "capacity": 2 * draw(1, 3), "storage_cost": 1} for name in depots],
        arcs=[{"from": tail, "to": head, "unit_cost": draw(1, 9), "capacity": draw(2, 4)} for tail, head in ends],
        sources=[{"node": "P", "capacity": 3}, {"node": "Q", "capacity": 4, "unit_cost": 5}],
        commodities=[{"destination": shop, "demand": 2, "rejection_cost": (None, 14)[draw(0, 1)]} for shop in shops],
        measures=[{"id": "far", "max": 2, "terms": [{"of": "flow", "arcs": ["a1", "a2", "a7"]}]}],
        **[{}, {"periods": periods}, {"cases": cases}][seed % 3],
    )


def solved_again(instance, solution, item):
    table, field = FIELDS[item.kind].split(".")
    if item.case or item.period:
        edit = {item.case or item.period: {f"{table}.{item.id}.{field}": item.amount + STEP}}
        changes = {"cases" if item.case else "periods": edit}
    else:
        changes = {table: {item.id: {field: item.amount + STEP}}}
    again = solve(Scenario(**changes).apply(instance), design=solution, gap=0, threads=1, algorithm="mip")
    sign = 1 if item.kind == "demand" else -1
    return again.objective and sign * (again.objective - solution.objective) / STEP / item.weight


@pytest.mark.parametrize("seed", range(6))
def test_each_value_is_what_solving_again_finds(seed):
    instance = study(seed)
    solution = solve(instance, gap=0, threads=1, algorithm="mip")
    items = netwright.marginal_values(instance, solution).items
    assert sum(item.kind == "demand" for item in items) == 3 * len(Plans(instance).views())
    assert any(item.kind != "demand" for item in items)
    for item in items:
        assert item.value == pytest.approx(solved_again(instance, solution, item), abs=1e-4), item


def values(instance):
    margins = netwright.marginal_values(instance, solve(instance, threads=1))
    return {(item.kind, item.id, item.period): item.value for item in margins.items}


def test_a_lane_that_is_just_full_is_worth_nothing_and_more_demand_takes_the_next():
    lanes = [{"from": "A", "to": "B", "unit_cost": cost, "capacity": 5} for cost in (1, 4)]
    for demand, expected in ((5, [0, None, 4]), (7, [3, None, 4]), (10, [3, 0, None])):
        found = values(Instance(arcs=lanes, commodities=[{"origin": "A", "destination": "B", "demand": demand}]))
        assert [
            found.get((kind, name, None)) for kind, name in (("arc", "a1"), ("arc", "a2"), ("demand", "k1"))
        ] == expected


def test_stock_sizes_and_node_supplies_have_values():
    store = {
        "id": "Store",
        "storage_cost": 1,
        "storage_capacity": 2,
        "sizes": [{"id": "S", "capacity": 9, "unit_cost": 1}],
    }
    found = values(
        Instance(
            nodes=[{"id": "Mill", "supply": 3}, {"id": "Import", "supply": 99}, store, {"id": "Shop"}],
            arcs=[
                {"from": "Mill", "to": "Store"},
                {"from": "Store", "to": "Shop"},
                {"from": "Import", "to": "Shop", "unit_cost": 10},
            ],
            periods=[{"id": "May"}, {"id": "June", "nodes": {"Shop": {"supply": -8}}}],
        )
    )
    assert found == {("storage", "Store", "May"): 8, ("source", "Mill", "June"): 9, ("demand", "Shop", "June"): 10}


def test_trucks_stay_as_they_are_and_whole_routes_are_noted():
    assert [item.value for item in netwright.marginal_values(STUDY, BY_NORTH).items] == [7, 9]
    single = Scenario(routing="single_path").apply(STUDY)
    assert "as if it could split" in netwright.marginal_values(single, BY_NORTH).note


def test_carriers_keep_their_paths():
    roads = load_example("hazmat")
    solution = solve(roads, threads=1)
    items = netwright.marginal_values(roads, solution).items
    assert sum(item.amount * item.value for item in items) == pytest.approx(solution.cost.flow)


def test_another_instance_s_solution_is_refused():
    assert (
        refusal(netwright.marginal_values, Scenario(demand_factor=2).apply(STUDY), BY_NORTH).errors[0].path
        == "solution"
    )


def test_a_customer_leads_once_however_many_plans_there_are():
    years = Scenario(add_periods=[{"id": year} for year in range(9)]).apply(STUDY)
    solution = netwright.solve(years, threads=1)
    leading = leading_margins(Result(years, solution), netwright.marginal_values(years, solution))
    assert len({line.name for line in leading.demands}) == len(leading.demands) == len(STUDY.commodities)


def test_the_command(tmp_path, capfd):
    files = [str(tmp_path / name) for name in ("study.json", "design.json")]
    netwright.write(STUDY, files[0])
    netwright.write_solution(STUDY, BY_NORTH, files[1])
    assert main(["margins", *files, "-o", str(tmp_path / "margins.csv")]) == 0
    assert "Shop (rye)" in capfd.readouterr().out
    assert "demand,k2,rye,,,6,9,1" in (tmp_path / "margins.csv").read_text()
    assert main(["margins", *files, "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["items"][0]["value"] == 7


def test_carriers_margins_need_no_cost_to_serve():
    lanes = [{"from": a, "to": b, "length": 1, "unit_cost": 2, "commodity_costs": {"k1": 3}} for a, b in ("AB", "BC")]
    demands = [{"origin": "A", "destination": end, "demand": 4} for end in "CB"]
    instance = netwright.Instance(routing="shortest_path", arcs=lanes, commodities=demands)
    solution = netwright.solve(instance).model_copy(update={"cost_to_serve": []})
    assert netwright.marginal_values(instance, solution).table()["value"] == [6, 2]
