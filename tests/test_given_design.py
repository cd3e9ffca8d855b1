"""`design` as a solution: what it decided stays, and every other arc may be used."""

import json

import pytest

import netwright
from netwright import InputError, Instance, Scenario
from netwright.cli import main
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY

SIZES = [{"id": "DN50", "capacity": 100, "cost": 300}, {"id": "DN100", "capacity": 400, "cost": 450}]
PIPE = Instance(
    arcs=[{"from": "A", "to": "B", "modules": SIZES, "max_modules": 1}],
    commodities=[{"origin": "A", "destination": "B", "demand": 90}],
)
DEPOTS = Instance(
    nodes=[*({"id": name, "fixed_cost": 10, "capacity": 100} for name in "ABC"), {"id": "x"}, {"id": "y"}],
    sources=[{"node": name} for name in "ABC"],
    arcs=[
        {"from": depot, "to": customer, "unit_cost": cost}
        for depot, costs in {"A": (1, 5), "B": (5, 1), "C": (2, 9)}.items()
        for customer, cost in zip("xy", costs, strict=True)
    ],
    commodities=[{"destination": "x", "demand": 95}, {"destination": "y", "demand": 50}],
)


def priced(instance, design, algorithm="auto", **changes):
    changed = Scenario(**changes).apply(instance)
    solution = netwright.solve(changed, design=design, algorithm=algorithm, threads=1, gap=0)
    assert netwright.verify(changed, solution) == []
    assert "bound_scope" in solution.statistics
    return solution


@pytest.fixture(scope="module")
def today():
    return netwright.solve(DEPOTS, threads=1)


@pytest.mark.parametrize("algorithm", ["auto", "mip"])
def test_sites_stay_and_free_lanes_may_be_used(today, algorithm):
    grown = priced(DEPOTS, today, algorithm, demand_factor=1.2)
    assert [site.id for site in grown.open_sites] == ["A", "B"]
    assert (grown.status, grown.objective) == ("optimal", pytest.approx(20 + 100 + 14 * 5 + 60))


def test_an_idle_site_is_paid_for(today):
    assert priced(DEPOTS, today, demand_factor=0).objective == 20


@pytest.mark.parametrize("algorithm", ["auto", "mip", "modules"])
def test_modules_are_neither_bought_afresh_nor_given_back(algorithm):
    small, large = (netwright.solve(Scenario(demand_factor=each).apply(PIPE), threads=1) for each in (1, 2))
    shrunk = priced(PIPE, large, algorithm)
    assert (shrunk.objective, shrunk.lower_bound, shrunk.open_arcs[0].modules) == (450, 450, [0, 1])
    assert (shrunk.cost_detail.modules, shrunk.cost_detail.arcs) == (450, 0)
    why = priced(PIPE, small, algorithm, demand_factor=2).infeasibility
    assert why.shortfall == 80
    assert "on A → B to serve A → B" in why.message
    assert "given design" in why.message and "every design" not in why.message


def test_each_design_of_a_study_costs_what_it_did():
    for design in (BY_NORTH, BY_SOUTH):
        assert priced(STUDY, design).cost_detail == design.cost_detail


def test_the_instance_closes_and_forces_sites_whatever_the_design_says(today):
    moved = priced(DEPOTS, today, close_sites=["A"], force_sites=["C"])
    assert [site.id for site in moved.open_sites] == ["B", "C"]


def test_a_node_that_has_since_become_a_site_stays_in_use(today):
    assert priced(DEPOTS, today, nodes={"x": {"unit_cost": 1}}).objective == today.objective + 95


@pytest.mark.parametrize("limit", [{"max_open": 1}, {"min_open": 3}, {"max_fixed_cost": 15}])
def test_a_design_that_breaks_a_limit_is_infeasible(today, limit):
    why = priced(DEPOTS, today, add_limits=[{"id": "depots", "nodes": list("ABC"), **limit}]).infeasibility
    assert (why.cause, why.limits) == ("limit", ["depots"])


def test_modules_do_not_count_against_a_budget():
    design = netwright.solve(PIPE, threads=1)
    assert priced(PIPE, design, add_limits=[{"arcs": ["a1"], "max_fixed_cost": 0}]).objective == 300


def test_arcs_are_found_by_their_ends_when_a_new_row_has_shifted_the_ids():
    arcs = [{"from": "A", "to": "B", "fixed_cost": cost} for cost in (7, 9)]
    arcs.append({"from": "B", "to": "C", "fixed_cost": 1})
    demand = [{"origin": "A", "destination": "C", "demand": 1}]
    design = netwright.solve(Instance(arcs=arcs, commodities=demand), design=["a2", "a3"])
    shifted = Instance(arcs=[{"from": "A", "to": "C", "fixed_cost": 2}, *arcs], commodities=demand)
    assert priced(shifted, design).objective == 10


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (BY_NORTH, r"design.open_sites\[0\]: unknown site 'North'"),
        ({"status": "infeasible"}, "design: holds no design"),
        ({"status": "best"}, "design.status: must be"),
        ("a1", "design: must be a solution, a list of arc ids, or the word existing"),
        ([{}], r"design\[0\]: must be text"),
        ({"status": "feasible", "open_arcs": [{"id": "a1", "from": "A", "to": "B", "flow": 1}]}, "2 sizes of module"),
        (
            {"status": "feasible", "open_arcs": [{"id": "a1", "from": "A", "to": "B", "flow": 1, "modules": [1, 1]}]},
            "does not allow",
        ),
    ],
)
def test_a_design_that_does_not_fit_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        netwright.solve(PIPE, design=design)


def test_the_command_takes_a_solution(today, tmp_path, capsys):
    netwright.write(Scenario(demand_factor=1.2).apply(DEPOTS), grown := tmp_path / "grown.json")
    (design := tmp_path / "today.json").write_text(today.model_dump_json())
    assert main(["solve", str(grown), "--design", str(design), "--json", "-q"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(250)


def test_a_sweep_prices_the_design_at_each_point(today):
    table = netwright.sweep(DEPOTS, vary={"demand": [1.2, 1.5]}, design=today, threads=1)
    assert [item.status for item in table.items] == ["optimal", "infeasible"]


def test_an_arc_that_a_period_prices_by_its_ends_is_a_decision():
    instance = Instance(
        arcs=[
            {"from": "A", "to": "B", "unit_cost": 5, "existing": True},
            {"from": "A", "to": "C"},
            {"from": "C", "to": "D"},
            {"from": "B", "to": "D"},
        ],
        commodities=[{"origin": "A", "destination": "D", "demand": 10}],
        periods=[{"id": "now", "arcs": {"A -> C": {"fixed_cost": 1}}}],
    )
    baseline = netwright.solve(instance).baseline
    assert (baseline.objective, baseline.arcs_opened) == (50, ["a2"])
