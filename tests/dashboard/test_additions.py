"""What the what-if form adds, against values worked out by hand."""

from dataclasses import replace

import pytest

import netwright
from app.dashboard.additions import Emissions, Failures, Growth, Service, additions_to

# Near is 1 away from the first shop, and Far 5 from both. Far is cheaper by 1 a unit.
SHOPS = netwright.Instance(
    sources=[{"node": "Near", "unit_cost": 2}, {"node": "Far", "unit_cost": 1}],
    arcs=[{"from": a, "to": b, "length": n} for a, b, n in (("Near", "A", 1), ("Far", "A", 5), ("Far", "B", 5))],
    commodities=[{"destination": "A", "demand": 6}, {"destination": "B", "demand": 4}],
)
GROWTH = Growth(first_year=2030, years=2, rate=1, discount=0.25, of_supply=False)


def cost_with(*additions, instance=SHOPS):
    changes = additions_to(instance.model_dump_json().encode(), additions, [])
    return netwright.solve(netwright.Scenario(**changes).apply(instance), algorithm="mip").objective


@pytest.mark.parametrize(
    ("additions", "cost"),
    [
        ([GROWTH], 10 + 20 / 1.25),
        ([Emissions(rate=2, cap=None)], 10),
        ([Emissions(rate=2, cap=84)], 12),
        ([Service(share=0.3, distance=1)], 13),
        ([GROWTH, Service(share=0.3, distance=1)], 13 + 26 / 1.25),
        ([Service(share=0.7, distance=1)], None),
    ],
)
def test_each_costs_what_it_should(additions, cost):
    assert cost_with(*additions) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("changes", "addition", "words"),
    [
        (
            {"add_cases": [{"id": "c", "probability": 1, "commodities": {"k1": {"demand": 1}}}]},
            GROWTH,
            "would not grow",
        ),
        ({"add_arcs": [{"from": "A", "to": "B", "length": 1}]}, Service(0.5, 1), "may travel on from 'A'"),
        ({"add_arcs": [{"from": "Near", "to": "B"}]}, Emissions(1, 9), "needs distances"),
        ({"commodities": {k: {"rejection_cost": 9} for k in ("k1", "k2")}}, Failures([], False), "test nothing"),
    ],
)
def test_what_would_mislead_is_refused(changes, addition, words):
    with pytest.raises(netwright.InputError, match=words):
        cost_with(addition, instance=netwright.Scenario(**changes).apply(SHOPS))


@pytest.mark.parametrize("factor", [1, 2])
def test_what_opens_in_a_later_year_is_discounted(factor):
    nodes = {"Far": {"capacity": 14}, "Near": {"opening_cost": 100}}
    instance = netwright.Scenario(nodes=nodes).apply(SHOPS)
    changes = additions_to(instance.model_dump_json().encode(), [replace(GROWTH, fixed_cost_factor=factor)], [])
    grown = netwright.Scenario(fixed_cost_factor=factor, **changes).apply(instance)
    assert netwright.solve(grown, algorithm="mip").objective == pytest.approx(10 + (26 + 100 * factor) / 1.25)
