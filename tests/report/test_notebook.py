"""What a notebook shows of an instance and of a solution."""

import pickle
import re

import netwright
from tests.support.horizons import HORIZON, horizon_solution


def test_they_print_in_a_line():
    assert repr(HORIZON) == (
        "Instance(name='tea', routing='split', nodes=<4>, arcs=<4>, commodities=<1>, sources=<1>, measures=<1>, "
        "cases=<2>, periods=<2>)"
    )
    assert str(horizon_solution()).startswith("status='optimal' objective=240.5") and len(str(horizon_solution())) < 200


def test_a_solution_shows_its_cost_and_its_map():
    html = horizon_solution()._repr_html_()
    assert "Optimal: 240.5" in html and "In low, 2030: 1 open site" in html and "Natural Earth" in html
    assert re.findall(r"<text[^>]*>(\w+)", html) == ["Mill", "Old", "New", "Shop"]
    assert len(html) < 150_000


def test_the_instance_does_not_travel_with_its_solution():
    copy = pickle.loads(pickle.dumps(horizon_solution()))
    assert copy == horizon_solution()
    assert "<svg" in copy._repr_html_() and "Natural Earth" not in copy._repr_html_()


def test_names_stay_text_and_a_cause_is_told():
    instance = netwright.Instance(
        name="<i>",
        arcs=[{"from": "<i>", "to": "B", "capacity": 1}],
        commodities=[{"origin": "<i>", "destination": "B", "demand": 1}],
    )
    solved = netwright.solve(instance)
    failed = netwright.solve(netwright.Scenario(demand_factor=2).apply(instance))
    for shown in (instance, solved, failed):
        assert "&lt;i&gt;" in shown._repr_html_() and "<i>" not in shown._repr_html_()
    assert "Infeasible" in failed._repr_html_()
