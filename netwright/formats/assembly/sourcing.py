"""What binds a customer to a source: the origin of its orders, and single sourcing."""

from typing import Any

from netwright.formats.assembly.demand import Demand
from netwright.formats.assembly.lane_table import Lanes, arc_ids
from netwright.formats.assembly.places import SUPPLYING, Places
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.tables.notes import Notes

_ONE_ORDER = ("origin", "destination", "product", "max_transit_time", "rejection_cost")


def check_origins(orders: Records, places: Places, notes: Notes) -> None:
    """Where goods came from in the past does not bind the future, if that is what is being chosen."""
    table, column = orders.table, orders.table.column("origin")
    if not column or column.chosen or (table.parent and table.parent.chosen):
        return
    starts = {places.node(name, None) for name in set(orders.field("origin"))}
    sites = [name for name in starts if places.tier.get(name, "customer") != "customer"]
    is_delivery = all(places.tiers_of(name)[-1:] in ([], ["customer"]) for name in set(orders.field("destination")))
    is_past = table.title.has("history") or "shipment" in table.title_text.lower()
    is_open = any(
        is_past or places.tier[name] not in SUPPLYING or places.nodes[name].get("fixed_cost") for name in sites
    )
    if not (is_delivery and is_open):
        return
    message = "could be where goods came from in the past, or where they must start"
    if table.parent:
        notes.ask_role(f"its rows {message}", table, ["demand_matrix"])
    else:
        notes.ask_field(message, table, column, ["ignore", "origin"])


def keep_to_one_source(demand: Demand, lanes: Lanes, data: dict[str, Any]) -> list[Entry]:
    """Single sourcing: all that a customer gets comes over one lane. Gives the limits that this needs."""
    merged: dict[Any, Entry] = {}
    for order in demand.commodities:
        first = merged.setdefault(tuple(map(order.get, _ONE_ORDER)), order)
        if first is not order:
            first["demand"] = first.get("demand", 0) + order.get("demand", 0)
    demand.commodities = list(merged.values())
    arriving: dict[Any, list[str]] = {order.get("destination"): [] for order in merged.values()}
    upstream = [index for index, head in enumerate(lanes["to"]) if head not in arriving]
    tails = {lanes["from"][index] for index in upstream}
    parts = [*map(demand.places.nodes.__getitem__, tails), *(each for each in demand.sources if each["node"] in tails)]
    bounds = [part.get("capacity") for part in parts] + [lanes.get("capacity", index) for index in upstream]
    total = sum(order.get("demand", 0) for order in merged.values())
    may_split = any(bound is not None and bound < total for bound in bounds) or (upstream and "modules" in lanes)
    # One path for each customer says the same, and is solved faster, if nothing upstream gains by a split.
    if len(arriving) == len(merged) and not may_split:
        data.setdefault("routing", "single_path")
        return []
    for name, head in zip(arc_ids(lanes), lanes["to"], strict=True):
        arriving.get(head, []).append(name)
    return [Entry(id=f"one source for {name}", arcs=arcs, max_open=1) for name, arcs in arriving.items() if arcs[1:]]
