"""Small instances whose results are easy to misreport, and sweeps made up without solving."""

from netwright import Instance
from netwright.model.sweep import SweepItem
from netwright.studies.table import tabulate

# 95 go east and 106 west, on a link that holds 110 each way. The spur is written against its flow.
DUPLEX = Instance(
    arcs=[
        {"id": "trunk", "from": "West", "to": "East", "undirected": True, "duplex": True, "capacity": 110},
        {"id": "spur", "from": "Isle", "to": "East", "undirected": True, "unit_cost": 1, "commodity_costs": {"k3": 7}},
    ],
    commodities=[
        {"origin": "West", "destination": "East", "demand": 95},
        {"origin": "East", "destination": "West", "demand": 106},
        {"origin": "East", "destination": "Isle", "demand": 10},
    ],
)

# Köln gets 10 of tea at 2 and 30 of rum at 4, and the depot costs 40. Oslo's 5 are turned away at 100 each.
SHOPS = Instance(
    name="Shops",
    nodes=[
        {"id": "Plant", "lat": 52.4, "lon": 4.9, "capacity": 500},
        {"id": "Depot", "lat": 51.4, "lon": 5.5, "fixed_cost": 40},
        {"id": "Spare", "lat": 50.8, "lon": 4.4, "fixed_cost": 90},
        {"id": "Köln", "lat": 50.9, "lon": 7.0},
        {"id": "Oslo"},
    ],
    sources=[{"node": "Plant", "product": "tea"}, {"node": "Plant", "product": "rum"}],
    arcs=[
        {"from": "Plant", "to": "Depot"},
        {"from": "Plant", "to": "Spare"},
        {"from": "Depot", "to": "Köln", "product_costs": {"tea": 2, "rum": 4}},
        {"from": "Spare", "to": "Köln", "unit_cost": 5},
        {"from": "Depot", "to": "Oslo", "unit_cost": 900},
    ],
    commodities=[
        {"destination": "Köln", "product": "tea", "demand": 10},
        {"destination": "Köln", "product": "rum", "demand": 30},
        {"destination": "Oslo", "product": "tea", "demand": 5, "rejection_cost": 100},
    ],
)


def point(name, cost, state="succeeded", **values):
    """With no cost, it is infeasible if it succeeded, and otherwise was never reached."""
    if cost is None:
        return SweepItem(name=name, state=state, values=values, status="infeasible" if state == "succeeded" else None)
    status = "optimal" if state == "succeeded" else "feasible"
    costs = {"objective": cost, "cost": {"flow": cost}, "cost_detail": {"transport": cost}}
    return SweepItem(name=name, state=state, values=values, status=status, open_arc_count=1, **costs)


def sweep_of(*points, **fields):
    return tabulate(point("base", 100), points, [], [], []).model_copy(update=fields)


LOSSES = sweep_of(point("without Ash", 105), point("without Elm", None), point("without Oak", 180), of_losses=True)
STOPPED = sweep_of(
    point("less", 98, demand_factor=0.975),
    point("more", None, demand_factor=1.025),
    point("yet more", 50, "stopped", demand_factor=1.05),
    point("most", None, "stopped", demand_factor=1.075),
)
