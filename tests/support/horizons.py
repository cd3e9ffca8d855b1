"""A study with cases, periods, sizes, stock and a measure, small enough to work out by hand.

Old closes and New opens small. In 2030 it keeps all that it can, 3, since 2031 is dearer. Then it grows large.

    plan        drawn   served   cost
    low, 2030     13      10     10 fixed + 26 sourcing + 36 transport + 1.5 stock + 7 opening + 5 closing = 85.5
    high, 2030    15      12     10 + 30 + 42 + 1.5 + 12 = 95.5
    low, 2031     22      25     20 fixed + 88 sourcing + 138 transport + 44 handling = 290
    high, 2031    27      30     20 + 108 + 168 + 54 = 350
"""

from functools import cache

import netwright

SIZES = [
    {"id": "small", "capacity": 15, "fixed_cost": 10},
    {"id": "large", "capacity": 40, "fixed_cost": 20, "unit_cost": 1},
]
HORIZON = netwright.Instance(
    name="tea",
    nodes=[
        {"id": "Mill", "lat": 48.4, "lon": 1.5},
        {"id": "Old", "lat": 50.6, "lon": 3.1, "existing": True, "fixed_cost": 50, "closing_cost": 5},
        {
            "id": "New",
            "lat": 47,
            "lon": 4,
            "sizes": SIZES,
            "opening_cost": 7,
            "storage_cost": 0.5,
            "storage_capacity": 3,
        },
        {"id": "Shop", "lat": 49.3, "lon": 5},
    ],
    sources=[{"node": "Mill", "product": "tea", "capacity": 20, "unit_cost": 2}],
    arcs=[
        {"from": "Mill", "to": "Old", "unit_cost": 2},
        {"from": "Mill", "to": "New", "product_costs": {"tea": 2}},
        {"from": "Old", "to": "Shop", "unit_cost": 3},
        {"from": "New", "to": "Shop", "unit_cost": 1},
    ],
    commodities=[{"destination": "Shop", "product": "tea", "demand": 10}],
    measures=[{"id": "co2", "max": 54, "terms": [{"of": "flow", "arcs": ["a2"], "factor": 2}]}],
    periods=[
        {"id": "2030"},
        {"id": "2031", "weight": 0.5, "demand_factor": 2.5, "supply_factor": 1.5, "unit_cost_factor": 2},
    ],
    cases=[{"id": "high", "probability": 0.25, "demand_factor": 1.2}, {"id": "low", "probability": 0.75}],
)


@cache
def horizon_solution():
    return netwright.solve(HORIZON, algorithm="mip", threads=1)
