"""What binds a customer to a source: the origin of its orders, and single sourcing."""

from typing import Any

from netwright.formats.assembly.demand import Demand
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.places import SUPPLYING, Places
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.questions import Answer
from netwright.formats.tables.vocabulary import IGNORE

_ONE_ORDER = ("origin", "destination", "product", "max_transit_time", "rejection_cost")


def check_origins(orders: Records, places: Places) -> None:
    """Where goods came from in the past does not bind the future, if that is what is being chosen."""
    table = orders.table
    column = orders.table.column("origin")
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
        table.ask_role(f"its rows {message}", ["demand_matrix"])
    else:
        table.ask_field(message, column, ["served_by", "ignore", "origin"])


def merge_orders(orders: list[Entry]) -> list[Entry]:
    """Those that differ only in their amount are one."""
    merged: dict[Any, Entry] = {}
    for order in orders:
        first = merged.setdefault(tuple(map(order.get, _ONE_ORDER)), order)
        if first is not order:
            first["demand"] = first.get("demand", 0) + order.get("demand", 0)
    return list(merged.values())


def keep_to_one_source(demand: Demand, lanes: Lanes, data: dict[str, Any], is_plain: bool) -> None:
    """Single sourcing: all that a customer gets comes over one lane."""
    orders = demand.commodities = merge_orders(demand.commodities)
    customers = {order.get("destination") for order in orders}
    upstream = [index for index, head in enumerate(lanes["to"]) if head not in customers]
    tails = {lanes["from"][index] for index in upstream}
    parts = [*map(demand.places.nodes.__getitem__, tails), *(each for each in demand.sources if each["node"] in tails)]
    bounds = [part.get("capacity") for part in parts] + [lanes.get("capacity", index) for index in upstream]
    total = sum(order.get("demand", 0) for order in orders)
    may_split = any(bound is not None and bound < total for bound in bounds) or (upstream and "modules" in lanes)
    # One path for each customer says the same, and is solved faster, if nothing upstream gains by a split.
    if is_plain and len(customers) == len(orders) and not may_split:
        data.setdefault("routing", "single_path")
        return
    for name, node in demand.places.nodes.items():
        if name in customers:
            node.setdefault("single_source", True)


def ask_of_idle_sources(demand: Demand) -> None:
    """Demand that has an origin draws on no source, so no source's capacity or cost would count."""
    if not demand.commodities or not all("origin" in order for order in demand.commodities):
        return
    tables = dict.fromkeys(order.table for order in demand.commodities)
    origins = {table.key(column): IGNORE for table in tables if (column := table.column("origin"))}
    for source in demand.sources:
        table = source.table
        if ("capacity" in source or source.get("unit_cost")) and not table.given_rows("unused"):
            answers = [Answer(label="Goods may come from any source", mapping={"columns": origins})] * bool(origins)
            answers.append(table.as_rows("Keep the origins, with no limit or cost", "unused"))
            table.ask("its supplies and costs would not count, since every demand has its own origin", answers)
