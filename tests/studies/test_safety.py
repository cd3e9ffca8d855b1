"""The price of safety, on networks small enough to work out by hand."""

import pytest

import netwright
from netwright import Instance, Scenario, solve
from netwright.cli import main
from netwright.model.plans import Plans
from netwright.studies.safety import mean_instance
from tests.support.faults import refusal

LANES = [{"from": "A", "to": "B", "fixed_cost": cost, "capacity": 10, "unit_cost": 1} for cost in (20, 30)]
CASES = [
    {"id": "low", "probability": 0.75, "demand_factor": 0.5},
    {"id": "high", "probability": 0.25, "demand_factor": 2, "unit_cost_factor": 3},
    {"id": "cut", "probability": 0, "close_arcs": ["a1"]},
]
ORDERS = Instance(arcs=LANES, cases=CASES, commodities=[{"origin": "A", "destination": "B", "demand": 8}])
SUPPLIES = Instance(arcs=LANES, cases=CASES, nodes=[{"id": "A", "supply": 99}, {"id": "B", "supply": -8}])


def figures(instance):
    safety = netwright.price_of_safety(instance, solve(instance, threads=1), threads=1)
    return safety, [[case.cost, case.unserved, case.mean_cost, case.mean_unserved] for case in safety.cases]


@pytest.mark.parametrize("instance", [ORDERS, SUPPLIES])
def test_the_design_for_the_mean_is_cheaper_and_leaves_demand_unserved(instance):
    safety, rows = figures(instance)
    assert rows == [pytest.approx(row) for row in ([54, 0, 24, 0], [98, 0, 50, 6], [58, 0, 20, 8])]
    assert (safety.mean_open, safety.mean_expected_cost, safety.price) == (
        ["a1"],
        pytest.approx(30.5),
        pytest.approx(34.5),
    )
    assert (safety.mean_expected_missed, safety.break_even) == pytest.approx((0.25 * 6, 23))


def test_at_the_break_even_price_the_two_designs_cost_the_same():
    periods = [{"id": "now"}, {"id": "later", "weight": 0.5}]
    instance = Scenario(add_periods=periods).apply(ORDERS)
    price = figures(instance)[0].break_even
    priced = Scenario(commodities={"k1": {"rejection_cost": price}}).apply(instance)
    assert solve(priced, design=["a1"]).objective == pytest.approx(solve(instance).objective)


def test_lost_sales_are_paid_for_and_periods_are_weighted():
    periods = [{"id": "now"}, {"id": "later", "weight": 0.5}]
    instance = Scenario(commodities={"k1": {"rejection_cost": 90}}, add_periods=periods).apply(ORDERS)
    safety, rows = figures(instance)
    assert rows[1] == pytest.approx([1.5 * 98, 0, 1.5 * (50 + 6 * 90), 12])
    assert safety.price < 0
    assert safety.break_even is None


def test_the_mean_is_taken_in_each_period():
    periods = [{"id": "now"}, {"id": "later", "commodities": {"k1": {"demand": 16}}, "arcs": {"a1": {"unit_cost": 2}}}]
    views = Plans(mean_instance(Scenario(add_periods=periods).apply(ORDERS))).views()
    assert [view.columns("commodities").values("demand") for view in views] == [[7], [14]]
    assert [view.columns("arcs").values("unit_cost") for view in views] == [[1.5, 1.5], [3, 1.5]]


def test_it_needs_cases():
    plain = Scenario(drop=["cases"]).apply(ORDERS)
    assert "no cases" in str(refusal(netwright.price_of_safety, plain, solve(plain)))


def test_the_command(tmp_path, capfd):
    netwright.write(ORDERS, tmp_path / "orders.json")
    assert main(["solve", str(tmp_path / "orders.json"), "--safety"]) == 0
    said = " ".join(capfd.readouterr().out.split())
    assert "expected to cost 30.50, and this design 34.50 more" in said
    assert "opens A → B." in said
    assert "if each unit missed loses more than 23." in said
