"""A scenario's changes in a planner's words."""

from collections.abc import Iterator
from typing import Any

from netwright.report.figures import counted
from netwright.studies.scenarios import DROPS

ROUTINGS = {"split": "Split routing", "single_path": "Single path", "shortest_path": "Shortest path"}
FACTORS = {
    "demand_factor": "Demand",
    "capacity_factor": "Capacities",
    "fixed_cost_factor": "Fixed costs",
    "unit_cost_factor": "Unit costs",
    "max_transit_time_factor": "Transit limits",
    "supply_factor": "Supplies",
}


def in_words(scenario: dict[str, Any] | None) -> list[str]:
    """What a scenario changed, a phrase for each."""
    return list(_changes(scenario or {}))


def _changes(scenario: dict[str, Any]) -> Iterator[str]:
    for part in ("site", "arc"):
        for change, verb in (("close", "closed"), ("force", "forced open")):
            if names := scenario.get(f"{change}_{part}s"):
                yield f"{', '.join(names) if len(names) <= 3 else counted(len(names), part)} {verb}"
    limits = [*scenario.get("limits", {}).items(), *((each.get("id"), each) for each in scenario.get("add_limits", ()))]
    for name, values in limits[:3]:
        yield f"{name or 'A new limit'}: {_how_many(values)}"
    if limits[3:]:
        yield f"{counted(len(limits) - 3, 'more limit')} changed"
    for field, name in FACTORS.items():
        if (factor := scenario.get(field, 1)) != 1:
            yield f"{name} {'+' if factor > 1 else '−'}{abs(factor - 1) * 100:.6g}%"
    if routing := scenario.get("routing"):
        yield ROUTINGS[routing]
    for field in scenario.get("drop", ()):
        yield f"No {DROPS[field]}"
    if kind := scenario.get("survive"):
        yield f"Survives the loss of any {kind.removesuffix('s')}"
    for table in ("nodes", "arcs", "commodities", "sources", "measures", "cases", "periods"):
        one = "commodity" if table == "commodities" else table.removesuffix("s")
        for field, verb in ((table, "changed"), (f"add_{table}", "added")):
            if entries := scenario.get(field):
                yield f"{counted(len(entries), one, table)} {verb}"


def _how_many(limit: dict[str, Any]) -> str:
    if limit.get("min_open") is not None and limit["min_open"] == limit.get("max_open"):
        return f"exactly {limit['min_open']} open"
    ends = (("min_open", "at least", "no minimum"), ("max_open", "at most", "no maximum"))
    words = [none if limit[end] is None else f"{some} {limit[end]} open" for end, some, none in ends if end in limit]
    return ", ".join(words) or "changed"
