"""Today's network beside the best design."""

import netwright
from netwright import Instance, Scenario, solve
from netwright.cli import main

TODAY = Instance(
    nodes=[
        {"id": "Old", "fixed_cost": 50, "closing_cost": 5, "existing": True, "capacity": 10},
        {"id": "New", "fixed_cost": 20, "opening_cost": 8},
        {"id": "Shop"},
    ],
    sources=[{"node": "Old"}, {"node": "New"}],
    arcs=[{"from": "Old", "to": "Shop", "unit_cost": 1}, {"from": "New", "to": "Shop", "unit_cost": 2}],
    commodities=[{"destination": "Shop", "demand": 10}],
    metadata={"actual_cost": 63},
)


def test_it_gives_today_s_cost_the_saving_by_kind_and_what_changes():
    heard = []
    today = solve(TODAY, on_solution=heard.append).baseline
    assert (today.objective, today.actual_cost, today.saving) == (60, 63, 7)
    saved = {kind: cost for kind, cost in today.saving_detail if cost}
    assert saved == {"sites": 30, "transport": -10, "opening": -8, "closing": -5}
    assert (today.sites_opened, today.sites_closed, today.moved) == (["New"], ["Old"], ["Shop"])
    assert all(each.baseline.objective == 60 for each in heard)


def test_a_network_that_is_outgrown_says_so():
    years = [{"id": "2028"}, {"id": "2029", "demand_factor": 2}]
    today = solve(Scenario(add_periods=years).apply(TODAY)).baseline
    assert (today.status, today.saving, today.sites_opened) == ("infeasible", None, ["New"])
    assert today.infeasibility.endswith("unserved with today's network.") and "given" not in today.infeasibility


def test_only_a_number_was_really_paid():
    assert [
        solve(TODAY.model_copy(update={"metadata": {"actual_cost": paid}})).baseline.actual_cost
        for paid in ("a lot", True, 0)
    ] == [None, None, 0]


def test_there_is_none_unless_today_is_known_and_a_design_is_sought():
    unknown = Scenario(nodes={"Old": {"existing": None}}).apply(TODAY)
    assert solve(unknown).baseline is solve(TODAY, design="existing").baseline is None
    assert "baseline" not in solve(TODAY, baseline=False).model_dump()


def test_the_command_prints_it_and_prices_today(tmp_path, capfd):
    netwright.write(TODAY, tmp_path / "today.json")
    assert main(["solve", str(tmp_path / "today.json")]) == 0
    assert "Really paid  63\nSaving       7 (sites 30," in capfd.readouterr().out
    assert main(["solve", str(tmp_path / "today.json"), "--design", "existing"]) == 0
    assert "Cost         60 " in capfd.readouterr().out
