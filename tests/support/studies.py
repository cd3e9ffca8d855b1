"""A small study that uses every planning field, and its optimum, worked out by hand."""

from netwright import Instance, Solution

STUDY = Instance(
    name="bakeries",
    nodes=[
        {"id": "Mill", "kind": "plant", "lat": 48.4, "lon": 1.5},
        {"id": "North", "kind": "depot", "lat": 50.6, "lon": 3.1, "fixed_cost": 500, "capacity": 80, "unit_cost": 1},
        {"id": "South", "kind": "depot", "lat": 45.8, "lon": 4.8, "fixed_cost": 900, "product_capacity": {"rye": 20}},
        {"id": "Shop", "kind": "customer", "lat": 49.3, "lon": 4.0},
    ],
    sources=[
        {"node": "Mill", "product": "wheat", "capacity": 100, "unit_cost": 4},
        {"node": "Mill", "product": "rye", "unit_cost": 5},
    ],
    arcs=[
        {
            "from": "Mill",
            "to": "North",
            "mode": "road",
            "modules": [{"id": "truck", "capacity": 26, "cost": 300}, {"id": "van", "capacity": 12, "cost": 200}],
        },
        {"from": "Mill", "to": "South", "mode": "rail", "fixed_cost": 700, "min_flow": 10, "capacity": 60},
        {"from": "North", "to": "Shop", "unit_cost": 2, "product_costs": {"rye": 3}},
        {"from": "South", "to": "Shop", "unit_cost": 2, "products": ["wheat", "rye"]},
    ],
    commodities=[
        {"destination": "Shop", "product": "wheat", "demand": 30},
        {"destination": "Shop", "product": "rye", "demand": 6},
    ],
    limits=[{"id": "depots", "nodes": ["North", "South"], "max_open": 1}],
)


def _solution(depot, arcs, capacity, /, **costs):
    fixed = sum(costs.get(kind, 0) for kind in ("arcs", "sites", "modules"))
    path = {"nodes": ["Mill", depot, "Shop"], "arcs": [arc["id"] for arc in arcs], "transit_time": 0}
    return Solution(
        status="optimal",
        objective=sum(costs.values()),
        lower_bound=sum(costs.values()),
        gap=0,
        cost={"fixed": fixed, "flow": sum(costs.values()) - fixed},
        cost_detail=costs,
        open_sites=[{"id": depot, "flow": 36, "utilization": capacity and 36 / capacity}],
        open_arcs=[
            {"from": "Mill", "to": depot, "flow": 36} | arcs[0],
            {"from": depot, "to": "Shop", "flow": 36} | arcs[1],
        ],
        routes=[{"commodity": k.id, "product": k.product, "amount": k.demand, **path} for k in STUDY.commodities],
    )


# A truck and a van to North cost 1,264 in all. Without North, the railway to South costs 1,822.
_BY_ROAD = [{"id": "a1", "modules": [1, 1], "utilization": 36 / 38}, {"id": "a3"}]
BY_NORTH = _solution("North", _BY_ROAD, 80, sites=500, modules=500, transport=78, handling=36, sourcing=150)
_BY_RAIL = [{"id": "a2", "utilization": 0.6}, {"id": "a4"}]
BY_SOUTH = _solution("South", _BY_RAIL, None, arcs=700, sites=900, transport=72, sourcing=150)

# Sizes, a recipe, stock, a measure, two cases and two periods.
_SIZES = [{"id": "small", "fixed_cost": 10, "capacity": 8}, {"id": "large", "fixed_cost": 30, "unit_cost": 1}]
STAGED_STUDY = {
    "nodes": [
        {"id": "Farm"},
        {"id": "Mill"},
        {"id": "Depot", "sizes": _SIZES, "opening_cost": 100, "storage_cost": 2, "storage_capacity": 3},
        {"id": "Old", "existing": True, "fixed_cost": 500, "closing_cost": 40},
        {"id": "Shop", "single_source": True},
    ],
    "arcs": [
        {"from": "Farm", "to": "Mill", "unit_cost": 1},
        {"from": "Mill", "to": "Depot", "modules": [{"capacity": 10, "cost": 7}]},
        {"from": "Depot", "to": "Shop", "product_costs": {"flour": 3}},
        {"from": "Mill", "to": "Shop", "unit_cost": 50},
    ],
    "sources": [
        {"node": "Farm", "product": "grain"},
        {"node": "Mill", "product": "flour", "inputs": {"grain": 2}, "capacity": 12, "unit_cost": 5},
    ],
    "commodities": [{"destination": "Shop", "product": "flour", "demand": 5}],
    "measures": [
        {
            "id": "co2",
            "price": 2,
            "max": 130,
            "terms": [
                {"of": "flow", "arcs": ["a1", "a3"], "products": ["grain"]},
                {"of": "open", "nodes": ["Depot", "Old"], "factor": 100},
                {"of": "modules", "arcs": ["a2"]},
                {"of": "supply", "nodes": ["Mill"], "factor": 0.25},
            ],
        }
    ],
    "periods": [{"id": "May"}, {"id": "June", "weight": 0.5, "demand_factor": 3, "unit_cost_factor": 2}],
    "cases": [{"id": "usual", "probability": 1}, {"id": "strike", "probability": 0, "close_arcs": ["a4"]}],
}
