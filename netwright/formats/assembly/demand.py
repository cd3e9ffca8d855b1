"""Who needs what, and where it may come from: commodities and sources, or else node supplies."""

import math
from collections import defaultdict
from itertools import repeat
from typing import Any

from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.places import SUPPLYING, Places, Row
from netwright.formats.assembly.recipes import Recipes
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.settings import Settings
from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.notes import Notes
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.model.instance import SITE_FIELDS

_OF_DEMAND = ("product", "demand", "max_transit_time", "rejection_cost", "volume")
_TERMS = ("max_transit_time", "rejection_cost")


def orders_in(tables: list[Records]) -> list[Entry]:
    """A commodity for each row, or for each of its products."""
    orders = []
    for records in tables:
        labels = records.labels
        for entry, *parts in zip(records.entries(), *map(records.entries, labels), strict=True):
            if not labels:
                orders.append(entry)
            shared = {name: value for name, value in entry.items() if name != "id"}
            filled = ((label, part) for label, part in zip(labels, parts, strict=True) if part.get("demand"))
            orders += [entry.like(shared | part | {"product": label}) for label, part in filled]
    return orders


def settle_signs(rows: list[Row]) -> None:
    """Leaves each row a `supply` and a `demand`, neither below 0, however its table tells them apart."""
    signed = {row.entry.records for row in rows if row.entry.get("amount", 0) < 0}
    mixed = {row.entry.records for row in rows if row.entry.get("demand", 0) > 0}
    for _, tier, entry, _ in rows:
        if amount := entry.pop("amount", 0):
            table = entry.table
            if not tier and entry.records not in signed and (column := table.column("amount")):
                table.ask_field("could be supply or demand", column, ["demand", "supply"])
            entry["demand" if tier == "customer" or (tier is None and amount < 0) else "supply"] = abs(amount)
        if entry.get("supply", 0) < 0:
            entry["demand"] = abs(entry.get("demand", 0)) - entry.pop("supply")
        elif entry.get("demand", 0) < 0:
            entry["supply" if entry.records in mixed else "demand"] = -entry.pop("demand")


class Demand:
    def __init__(
        self, orders: list[Entry], places: Places, products: dict[str, str], recipes: Recipes, notes: Notes
    ) -> None:
        self.places, self.notes = places, notes
        self.recipes = recipes
        self.commodities = orders
        self.sources: list[Entry] = []
        # What a site charges for each unit of one product, which its lanes must carry since a node cannot.
        self.handling: dict[str, dict[str, float]] = defaultdict(dict)
        self._has_orders = bool(orders)
        terms = {row.name: row.entry for row in places.rows if any(name in row.entry for name in _TERMS)}
        for row in places.rows:
            if row.entry.get("demand"):
                values = {name: row.entry[name] for name in _OF_DEMAND if name in row.entry}
                orders.append(row.entry.like(values | {"destination": row.name}))
        for entry in (*orders, *(row.entry for row in places.rows)):
            if "product" in entry:
                entry["product"] = products.get(entry["product"].casefold(), entry["product"])
        for order in orders:
            if order.get("demand", 0) < 0:
                order["demand"] *= -1
            for name in (name for name in _TERMS if name in terms.get(order.get("destination", ""), ())):
                order.setdefault(name, terms[order["destination"]][name])
            if order.get("origin") in places.copies:
                order["origin"] = places.node(order["origin"], None)
            if order.get("destination") in places.copies:
                order["destination"] = list(places.copies[order["destination"]].values())[-1]

    def settle(self, lanes: Lanes, settings: Settings, routing: str | None, is_plain: bool) -> None:
        """Only what `is_plain` may be given as node supplies, unless a table of nodes does so."""
        for name in _TERMS if self.commodities else ():
            if (value := settings.value(name)) is not None:
                for commodity in self.commodities:
                    commodity.setdefault(name, value)
        if self._is_one_flow(lanes, routing, is_plain):
            self._as_supplies()
            return
        wanted = list(dict.fromkeys(k.get("product") for k in self.commodities if "origin" not in k))
        offers = self._offers(lanes, bool(wanted))
        listed = {row.entry.get("product") for row in self.places.rows if row.tier == "supplier"}
        by_product = {self.places.tier.get(name) for name, rows in offers.items() if any(map(_is_for_one, rows))}
        for name, rows in offers.items():
            states_supply = any(_is_for_one(row) or "supply" in row.entry for row in rows)
            is_idle = self.places.tier.get(name) in by_product and not states_supply
            if not is_idle or not any(row.tier in SUPPLYING for row in rows):
                self._add_sources(name, rows, self.recipes.offered(wanted, self.places.tier.get(name), listed))
        if len({source.records for source in self.sources}) == 1:
            self.sources.sort(key=lambda source: source.index)
        for row in self.places.rows:
            if (name := self.places.node(row.name, row.tier)) not in offers:
                self._limit_throughput(name, row)
        if wanted and not self.sources:
            self._find_sources(lanes, wanted)

    def _is_one_flow(self, lanes: Lanes, routing: str | None, may_be: bool) -> bool:
        """Whether node supplies say it all. They are what the methods for one commodity take."""
        rows = self.places.rows
        supplies = {row.name for row in rows if row.entry.get("supply")}
        is_as_the_model = all(row.role is roles.NODES and "demand" not in row.entry.table.fields for row in rows)
        is_plain = not any("product" in row.entry or "supply_cost" in row.entry for row in rows)
        if (
            is_as_the_model
            and is_plain
            and not self._has_orders
            and all(row.entry.get("supply") != math.inf for row in rows)
        ):
            return True
        if (
            not may_be
            or routing not in (None, "split")
            or not supplies
            or not is_plain
            or "products" in lanes
            or "product_costs" in lanes
        ):
            return False
        if any(
            set(k) - {"destination", "demand"} or k.get("destination") in supplies or k.get("demand", -1) < 0
            for k in self.commodities
        ):
            return False
        has_sites = any(field in row.entry for row in rows for field in SITE_FIELDS) or bool(self.places.copies)
        is_open_ended = any(_is_supplier(row) and row.entry.get("supply", math.inf) == math.inf for row in rows)
        known = all(k.get("destination") in self.places.nodes for k in self.commodities)
        return known and not has_sites and not is_open_ended and self.places.tiers[:2] != list(SUPPLYING)

    def _as_supplies(self) -> None:
        flows = [(row.name, row.entry.get("supply", 0)) for row in self.places.rows]
        for name, amount in (*flows, *((k["destination"], -k["demand"]) for k in self.commodities)):
            if amount:
                node = self.places.nodes[self.places.node(name, None)]
                node["supply"] = node.get("supply", 0) + amount
        self.commodities = []

    def _offers(self, lanes: Lanes, is_wanted: bool) -> dict[str, list[Row]]:
        """The rows of each node that goods come from. With no recipe, a plant that suppliers feed passes them on."""
        places, offers = self.places, defaultdict(list)
        has_suppliers = "supplier" in places.tiers
        is_fed = (
            has_suppliers
            and not self.recipes.rows
            and any(places.tier.get(head) == "plant" != places.tier.get(tail) for tail, head in lanes.pairs())
        )
        fed = set(places.of_tier("plant") if is_fed else ())
        names = {places.node(row.name, row.tier) for row in places.rows if _is_supplier(row) or row.entry.get("supply")}
        for row in places.rows:
            name = places.node(row.name, row.tier)
            is_listed = row.role is roles.SOURCES and roles.SOURCES.is_titled(row.entry.table.title_text)
            if name in names and (is_wanted or is_listed) and (name not in fed or is_listed):
                offers[name].append(row)
        return offers

    def _add_sources(self, name: str, rows: list[Row], wanted: list[str | None]) -> None:
        own = [
            row.entry
            for row in rows
            if _is_for_one(row) and row.entry.get("product", "").casefold() not in EVERY_PRODUCT
        ]
        shared: dict[str, Any] = {}
        for row in (row for row in rows if not any(row.entry is entry for entry in own)):
            shared |= _terms(row.entry, row.is_of_source)
        is_shared = len({entry.get("product") for entry in own} or wanted) > 1
        if is_shared and "capacity" in shared:
            _at_most(self.places.nodes[name], shared.pop("capacity"))
        sources: dict[str | None, Entry] = {}
        for entry in own:
            source = sources.setdefault(entry.get("product"), entry.like({"node": name}))
            source |= _terms(entry, True) | {key: entry[key] for key in ("product", "metadata") if key in entry}
        for product in () if own else wanted or [None]:
            sources[product] = rows[0].entry.like({"node": name} | ({"product": product} if product else {}))
        for source in sources.values():
            _at_most(source, shared.get("capacity", math.inf))
            source["unit_cost"] = source.get("unit_cost", 0) + shared.get("unit_cost", 0)
        self.sources += sources.values()

    def _limit_throughput(self, name: str, row: Row) -> None:
        """What a place offers, where nothing is drawn from it as a source, limits and prices what passes it."""
        node, entry = self.places.nodes[name], row.entry
        if entry.get("supply") and row.role is roles.NODES and not row.tier and "product" not in entry:
            node["supply"] = entry["supply"]  # beside commodities that have origins, which the model refuses
            return
        terms, product = _terms(entry, row.is_of_source), entry.get("product")
        if entry.get("supply") == 0 and not _is_supplier(row):
            del terms["capacity"]
        if product is None:
            _at_most(node, terms.get("capacity", math.inf))
            if "unit_cost" in terms:
                node["unit_cost"] = node.get("unit_cost", 0) + terms["unit_cost"]
            return
        if "capacity" in terms:
            node.setdefault("product_capacity", {})[product] = terms["capacity"]
        if "unit_cost" in terms:
            self.handling[name][product] = terms["unit_cost"]

    def _find_sources(self, lanes: Lanes, wanted: list[str | None]) -> None:
        places = self.places
        tiers, fed = places.tier, {"customer"}
        for (tail, head), both in zip(lanes.pairs(), lanes.columns.get("undirected") or repeat(False), strict=False):
            for one, other in ((tail, head), (head, tail))[: 1 + bool(both)]:
                if one != other and tiers.get(one) != "customer" and tiers.get(one, one) != tiers.get(other, other):
                    fed.add(tiers.get(other, other))
        # Goods start in the tiers that no other feeds, or at the places of no tier that no lane reaches.
        starts = dict.fromkeys([*tiers, *filter(None, lanes["from"])])
        names = [name for name in starts if tiers.get(name, name) not in fed]
        names = names or [name for name, tier in tiers.items() if tier == places.tiers[0] != "customer"]
        if not names:
            first = next(k for k in self.commodities if "origin" not in k)
            message = "has no origin, and nothing says where goods come from; add a table of plants, or of supply"
            first.fail(message, "origin", "destination", "id")
            self.notes.stop_on_faults()
        if self.recipes.rows:
            self.notes.fail("there is a bill of materials, and no table of plants or suppliers")
            self.notes.stop_on_faults()
        self.sources = [Entry(node=name, product=product) for name in names for product in wanted]

    def charge_handling(self, lanes: Lanes) -> None:
        for index, tail in enumerate(lanes["from"]) if self.handling else ():
            if costs := self.handling.get(tail):
                own, base = lanes["product_costs"][index] or {}, lanes.get("unit_cost", index) or 0
                lanes["product_costs"][index] = own | {name: own.get(name, base) + cost for name, cost in costs.items()}


def _is_supplier(row: Row) -> bool:
    return row.role is roles.SOURCES or (row.tier in SUPPLYING and not row.is_kind_a_label)


def _is_for_one(row: Row) -> bool:
    """Whether the row is about one product. In a table of sources that has products, an empty cell is the unnamed."""
    table = row.entry.table
    is_offer = not row.entry.get("demand") or "supply" in row.entry
    is_offer &= not ("opening_stock" in table.fields and row.entry.keys() <= {"id", "product", "opening_stock"})
    return is_offer and ("product" in row.entry or (row.role is roles.SOURCES and "product" in table.fields))


def _terms(entry: Entry, is_of_source: bool) -> dict[str, float]:
    """A row's most supply and its price. With `is_of_source`, its capacity and unit cost are those too."""
    limits = [entry[name] for name in ("supply", "capacity")[: 1 + is_of_source] if name in entry]
    costs = [entry[name] for name in ("supply_cost", "unit_cost")[: 1 + is_of_source] if name in entry]
    terms = {"unit_cost": sum(costs)} if costs else {}
    return terms | ({"capacity": min(limits)} if min(limits, default=math.inf) < math.inf else {})


def _at_most(part: Entry, amount: float) -> None:
    if amount < part.get("capacity", math.inf):
        part["capacity"] = amount


def customers_in(orders: list[Entry]) -> list[str]:
    return [order["destination"] for order in orders if "origin" not in order and "destination" in order]
