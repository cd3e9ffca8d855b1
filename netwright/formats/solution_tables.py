"""A solution as tables for a planner to read."""

from typing import Any

from netwright.formats.sheets import Sheet
from netwright.model.instance import Instance
from netwright.model.solution import Solution

SOLUTION_TABLES = ("summary", "open_arcs", "routes", "cost_to_serve", "rejected")

_MONEY = "#,##0.00"
_FORMATS = dict.fromkeys(("fixed_cost", "flow_cost", "rejection_cost", "total_cost"), _MONEY) | {
    "utilization": "0.0%",
    "cost_per_unit": "#,##0.00##",
}


def solution_tables(instance: Instance, solution: Solution) -> dict[str, Sheet]:
    sheets = (
        _summary(instance, solution),
        _open_arcs(instance, solution),
        _routes(solution),
        _cost_to_serve(solution),
        Sheet(("commodity", "amount"), [(entry.commodity, entry.amount) for entry in solution.rejected]),
    )
    return dict(zip(SOLUTION_TABLES, sheets, strict=True))


def _summary(instance: Instance, solution: Solution) -> Sheet:
    rows: list[tuple[str, Any]] = [("instance", instance.name)]
    for name in ("status", "stop_reason", "objective", "lower_bound", "gap", "algorithm", "seconds"):
        rows.append((name, getattr(solution, name)))
    if solution.cost is not None:
        rows += [(f"{kind}_cost", cost) for kind, cost in solution.cost]
    if (why := solution.infeasibility) is not None:
        rows += [("infeasibility", why.message), ("shortfall", why.shortfall)]
        rows += [("cannot_be_served", name) for name in (*why.commodities, *why.nodes)]
        rows += [("arc_in_the_way", name) for name in why.arcs]
        rows += [(f"add_capacity_to {added.arc}", added.amount) for added in why.added_capacity]
    return Sheet(("item", "value"), rows)


def _open_arcs(instance: Instance, solution: Solution) -> Sheet:
    arcs = {arc.id: arc for arc in instance.arcs}
    flow_cost = dict.fromkeys(arcs, 0.0)
    for route in solution.routes:
        for name in route.arcs:
            flow_cost[name] += route.amount * arcs[name].unit_cost_for(route.commodity)
    full = set(solution.saturated_arcs)
    header = ("id", "from", "to", "flow", "capacity", "utilization", "saturated", "fixed_cost", "flow_cost")
    rows = []
    for entry in solution.open_arcs:
        arc = arcs[entry.id]
        load = (entry.flow, arc.capacity, entry.utilization, arc.id in full)
        rows.append((arc.id, arc.tail, arc.head, *load, arc.fixed_cost, flow_cost[arc.id]))
    return Sheet(header, rows, _FORMATS)


def _routes(solution: Solution) -> Sheet:
    rows = [
        (r.commodity, r.nodes[0], r.nodes[-1], r.amount, r.transit_time, " > ".join(r.nodes), " > ".join(r.arcs))
        for r in solution.routes
    ]
    return Sheet(("commodity", "origin", "destination", "amount", "transit_time", "nodes", "arcs"), rows)


def _cost_to_serve(solution: Solution) -> Sheet:
    who = "node" if any(entry.commodity is None for entry in solution.cost_to_serve) else "commodity"
    rows = [
        (e.commodity or e.node, e.served, e.fixed, e.flow, e.rejection, e.total, per_unit)
        for e in solution.cost_to_serve
        for per_unit in [(e.fixed + e.flow) / e.served if e.served else None]
    ]
    header = (who, "served", "fixed_cost", "flow_cost", "rejection_cost", "total_cost", "cost_per_unit")
    return Sheet(header, rows, _FORMATS)
