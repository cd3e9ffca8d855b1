import pytest

import netwright
from netwright import Instance, Scenario, compare
from tests.support.faults import refusal

PARENT = Instance(
    name="plan",
    arcs=[
        {"from": "A", "to": "A"},
        {"from": "A", "to": "B", "fixed_cost": 10, "unit_cost": 1, "capacity": 6},
        {"from": "A", "to": "B", "fixed_cost": 50, "unit_cost": 2, "commodity_costs": {"k1": 3}},
        {"from": "B", "to": "C", "fixed_cost": 4},
    ],
    commodities=[
        {"origin": "A", "destination": "B", "demand": 4},
        {"origin": "A", "destination": "C", "demand": 2},
        {"origin": "B", "destination": "C", "demand": 2},
        {"origin": "C", "destination": "A", "demand": 1, "rejection_cost": 7},
    ],
)


def test_a_scenario_changes_a_copy_and_keeps_the_ids():
    before = PARENT.model_copy(deep=True)
    copy = Scenario(
        routing="single_path",
        demand_factor=2,
        unit_cost_factor=10,
        capacity_factor=0.5,
        close_arcs=["a2"],
        force_arcs=["a3"],
        arcs={"a4": {"capacity": 9}},
        commodities={"k4": {"rejection_cost": None}},
        add_arcs=[{"from": "C", "to": "A"}],
    ).apply(PARENT)
    assert before == PARENT and (copy.name, copy.routing) == ("plan (scenario)", "single_path")
    assert [(arc.id, arc.status, arc.capacity, arc.unit_cost_for("k1")) for arc in copy.arcs] == [
        ("a2", "closed", 3, 10),
        ("a3", "open", None, 30),
        ("a4", "candidate", 9, 0),
        ("a5", "candidate", None, 0),
    ]
    assert (copy.commodities[0].demand, copy.commodities[3].rejection_cost) == (8, None)


def test_demand_and_supply_scale_apart():
    parent = Instance(nodes=[{"id": 1, "supply": 5}, {"id": 2, "supply": -2}], arcs=[{"from": 1, "to": 2}])
    assert [node.supply for node in Scenario(demand_factor=2, supply_factor=3).apply(parent).nodes] == [15, -4]


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        ({"close_arcs": ["a22"]}, "close_arcs", "did you mean 'a2'"),
        ({"close_arcs": ["a2"], "force_arcs": ["a2"]}, "force_arcs", "both"),
        ({"arcs": {"a3": {"capacity": -1}}}, "arcs.a3.capacity", "at least 0"),
        ({"arcs": {"a3": {"capcity": None}}}, "arcs.a3.capcity", "did you mean 'capacity'"),
        ({"add_arcs": [{"from": "A", "to": "Z"}]}, "add_arcs[0].to", "unknown node"),
        ({"demand_facter": 2}, "demand_facter", "did you mean 'demand_factor'"),
    ],
)
def test_a_bad_change_is_refused_in_the_scenario_s_own_terms(changes, path, words):
    (fault,) = refusal(lambda: Scenario.model_validate(changes).apply(PARENT)).errors
    assert fault.path == path and words in fault.message


def test_fixed_costs_are_shared_by_flow_and_full_arcs_are_named():
    solution = netwright.solve(PARENT)
    assert solution.saturated_arcs == ["a2"]
    totals = [entry.total for entry in solution.cost_to_serve]
    assert totals == pytest.approx([10 * 4 / 6 + 4, 10 * 2 / 6 + 2 + 2, 2, 7])
    assert sum(totals) == pytest.approx(solution.objective)


def test_a_comparison_gives_costs_by_kind_arcs_and_routes():
    base = netwright.solve(PARENT)
    comparison = compare(base, netwright.solve(Scenario(close_arcs=["a2"]).apply(PARENT), warm_start=base))
    assert comparison.objective_difference == pytest.approx(50)
    assert dict(comparison.cost_difference) == pytest.approx({"fixed": 40, "flow": 10, "rejection": 0})
    assert ([a.id for a in comparison.arcs_opened], [a.id for a in comparison.arcs_closed]) == (["a3"], ["a2"])
    assert [(c.commodity, c.after[0].arcs) for c in comparison.rerouted] == [("k1", ["a3"]), ("k2", ["a3", "a4"])]


def test_less_demand_on_the_same_paths_is_no_rerouting():
    comparison = compare(netwright.solve(PARENT), netwright.solve(Scenario(demand_factor=0.5).apply(PARENT)))
    assert comparison.objective_difference < 0 and comparison.rerouted == []


def test_today_s_network_is_priced_with_its_idle_arcs():
    today = netwright.solve(PARENT, design=["a2", "a3", "a4"])
    assert compare(today, netwright.solve(PARENT)).objective_difference == pytest.approx(-50)


def test_a_side_with_no_design_has_no_differences():
    comparison = compare(netwright.solve(PARENT), netwright.solve(PARENT, design=["a2"]))
    assert (comparison.other.status, comparison.objective_difference, comparison.arcs_closed) == (
        "infeasible",
        None,
        [],
    )
