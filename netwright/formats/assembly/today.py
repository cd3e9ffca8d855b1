"""Today's network: which sites and lanes are in use, what is in stock, and what was really paid."""

from collections import Counter, defaultdict
from typing import Any

from netwright.errors import listed, quoted
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.tables.vocabulary import COMMODITIES, SETTINGS

_SHIPMENT = ("served_by", "destination", "product")


def deliveries(orders: list[Entry], places: Places) -> list[Entry]:
    """Of past shipments, those from one site to another are no demand."""
    customers = {row.name for row in places.rows if row.tier in (None, "customer")}
    sites = {row.name for row in places.rows} - customers

    def is_delivery(order: Entry) -> bool:
        return "served_by" not in order or order.get("destination") not in sites

    kept = [order for order in orders if "demand" in order.table.fields or order.records.defaults]
    kept = list(filter(is_delivery, kept))
    for order in kept:
        for field in ("served_by", "shipped", "actual_cost", "probability", "period", "case", "growth"):
            order.pop(field, None)
    return kept


def mark_existing(tables: list[Records], places: Places, lanes: Lanes) -> None:
    """A site that serves somebody today is there today, and so is its lane to them."""
    names = {copy: name for name, copies in places.copies.items() for copy in copies.values()}
    for records in (each for each in tables if "served_by" in each.fields):
        heads = records.field("destination" if records.role is COMMODITIES else "id")
        pairs = {pair for pair in zip(records.field("served_by"), heads, strict=True) if None not in pair}
        found = set()
        kept = _usual_lanes(records) if records.role is COMMODITIES else pairs
        for index, (tail, head) in enumerate(lanes.pairs()):
            if (pair := (names.get(tail, tail), names.get(head, head))) in pairs:
                found.add(pair)
                places.nodes[tail]["existing"] = True
                if pair in kept:
                    lanes["existing"][index] = True
                if places.tier.get(head, "customer") != "customer":
                    places.nodes[head]["existing"] = True
        if missing := sorted(f"{tail} to {head}" for tail, head in pairs - found):
            message = f"today goods go from {listed(missing, 3)}, and no table has such a lane"
            records.table.ask_rows(message, "today", skip="Leave those out of today's network")
    if any(node.get("existing") for node in places.nodes.values()):
        _mark_lone_sites(places)
    else:
        _ask_of_closing_costs(places)


def _usual_lanes(past: Records) -> set[tuple[str, str]]:
    """Today's cost is the least over the lanes that are marked, so one stray shipment could stand for them all."""
    # By customer and product, what each site sent. Where no column says how much, each row counts as one.
    sent: dict[Any, Counter[str]] = defaultdict(Counter)
    columns = [
        (column.label, values) for (column, name), values in past.values.items() if name in ("demand", "shipped")
    ]
    for label, amounts in columns or [(None, [1] * past.count)]:
        for tail, head, product, amount in zip(*map(past.field, _SHIPMENT), amounts, strict=True):
            sent[head, label or product][tail] += abs(amount or 0)
    used = {(tail, head) for (head, _), own in sent.items() for tail in own if tail and head}
    usual = {(tail, head) for (head, _), own in sent.items() for tail in own if own[tail] == max(own.values())}
    if lesser := sorted(f"{tail} to {head}" for tail, head in used - usual):
        message = f"some customers got less over {listed(lesser, 3)} than over another lane"
        labels = {"skip": "Price today's network on each one's main lane", "read": "On the cheapest that each has used"}
        if past.table.ask_rows(message, "lesser", **labels) == "skip":
            return usual
    return used


def _mark_lone_sites(places: Places) -> None:
    """Today's goods must come from somewhere, so the only plant is there today, unless it is still to be built."""
    counts = Counter(places.tier.values())
    for name, tier in places.tier.items():
        node = places.nodes.get(name)
        if node and counts[tier] == 1 and node.get("fixed_cost") and not node.keys() & {"opening_cost", "status"}:
            node.setdefault("existing", True)


def _ask_of_closing_costs(places: Places) -> None:
    for row in places.rows:
        column = row.table.column("closing_cost")
        if column and row.get("closing_cost") and "status" not in row:
            message = f"some rows have {quoted(column.name)}, and nothing says which sites are open today"
            labels = {"read": "Those that have it are open today", "skip": "None is open today"}
            if row.table.ask_rows(message, "closing", **labels) == "read":
                places.nodes[row.node]["existing"] = True


def add_opening_stock(
    places: Places, sources: list[Entry], lanes: Lanes, wanted: list[str | None], is_first: bool
) -> None:
    """It is a free source in the first period. Where the site has a source already, it stands beside the site."""
    for row in (row for row in places.rows if row.get("opening_stock")):
        name = row.node
        amount = row["opening_stock"] if is_first else 0
        product = row.get("product", wanted[0] if wanted else None)
        if "product" not in row and wanted[1:]:
            row.fail("there are several products; say which is in stock", "opening_stock")
        site = places.nodes[name]
        if places.has_periods and not site.keys() & {"storage_cost", "storage_capacity"}:
            message = f"{quoted(name)} has opening stock, and nothing says that it can keep goods for a later period"
            labels = {"read": "It keeps any goods at no cost", "skip": "Its stock serves the first period only"}
            if row.table.ask_rows(message, "stock", **labels) == "read":
                site["storage_cost"] = 0
        if any(source["node"] == name and source.get("product") == product for source in sources):
            # What a plant can make is on top of what it has.
            if "capacity" in site:
                site["capacity"] += amount
            name = f"{name} (opening stock)"
            if name not in places.nodes:
                places.add(name)
                lanes.extend(Lanes({"from": [name], "to": [site["id"]]}))
        sources.append(row.like({"node": name, "product": product, "capacity": amount}))


def actual_cost(tables: list[Records]) -> float | None:
    """A setting gives the whole. Else it is the sum of the columns."""
    paid = [each for each in tables if "actual_cost" in each.fields]
    paid = [each for each in paid if each.role is SETTINGS] or paid
    costs = [
        cost for each in paid for (_, name), values in each.values.items() if name == "actual_cost" for cost in values
    ]
    return sum(filter(None, costs)) or None
