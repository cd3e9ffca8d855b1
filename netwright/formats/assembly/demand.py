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
from netwright.formats.tables.vocabulary import NODES, SOURCES
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.model.instance import SITE_FIELDS

_OF_DEMAND = ("product", "demand", "max_transit_time", "rejection_cost", "volume")
_TERMS = ("max_transit_time", "rejection_cost")


def orders_in(tables: list[Records]) -> list[Entry]:
    """A commodity for each row, or for each of its products."""
    orders = []
    for records in tables:
        has_labels = bool(records.labels)
        for entry, parts in records.labelled():
            if not has_labels:
                orders.append(entry)
            shared = {name: value for name, value in entry.items() if name != "id"}
            orders += [
                entry.like(shared | part | {"product": label}) for label, part in parts.items() if part.get("demand")
            ]
    return orders


def settle_signs(rows: list[Row]) -> None:
    """Leaves each row a `supply` and a `demand`, neither below 0, however its table tells them apart."""
    signed = {row.records for row in rows if row.get("amount", 0) < 0}
    mixed = {row.records for row in rows if row.get("demand", 0) > 0}
    for row in rows:
        if amount := row.pop("amount", 0):
            if not row.tier and row.records not in signed and (column := row.table.column("amount")):
                row.table.ask_field("could be supply or demand", column, ["demand", "supply"])
            is_demand = row.tier == "customer" if row.tier else amount < 0
            row["demand" if is_demand else "supply"] = abs(amount)
        if row.get("supply", 0) < 0:
            row["demand"] = abs(row.get("demand", 0)) - row.pop("supply")
        elif row.get("demand", 0) < 0:
            row["supply" if row.records in mixed else "demand"] = -row.pop("demand")


class Demand:
    def __init__(self, orders: list[Entry], places: Places, recipes: Recipes) -> None:
        self.places = places
        self.recipes = recipes
        self.commodities = orders
        self.sources: list[Entry] = []
        # What a site charges for each unit of one product, which its lanes must carry since a node cannot.
        self.handling: dict[str, dict[str, float]] = defaultdict(dict)
        self._has_orders = bool(orders)
        terms = {row.name: row for row in places.rows if any(name in row for name in _TERMS)}
        for row in places.rows:
            if row.get("demand"):
                values = {name: row[name] for name in _OF_DEMAND if name in row}
                orders.append(row.like(values | {"destination": row.name}))
        for order in orders:
            if order.get("demand", 0) < 0:
                order["demand"] *= -1
            for name in _TERMS:
                if name in terms.get(order.get("destination", ""), ()):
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
        listed = {row.get("product") for row in self.places.rows if row.tier == "supplier"}
        by_product = {self.places.tier.get(name) for name, rows in offers.items() if any(map(_is_for_one, rows))}
        for name, rows in offers.items():
            states_supply = any(_is_for_one(row) or "supply" in row for row in rows)
            is_idle = self.places.tier.get(name) in by_product and not states_supply
            if not is_idle or not any(row.tier in SUPPLYING for row in rows):
                self._add_sources(name, rows, self.recipes.offered(wanted, self.places.tier.get(name), listed))
        if len({source.records for source in self.sources}) == 1:
            self.sources.sort(key=lambda source: source.index)
        for row in self.places.rows:
            if row.node not in offers:
                self._limit_throughput(row)
        if wanted and not self.sources:
            self._find_sources(lanes, wanted)

    def _is_one_flow(self, lanes: Lanes, routing: str | None, may_be: bool) -> bool:
        """Whether node supplies say it all. They are what the methods for one commodity take."""
        rows = self.places.rows
        supplies = {row.name for row in rows if row.get("supply")}
        is_as_the_model = all(row.role is NODES and "demand" not in row.table.fields for row in rows)
        is_plain = not any("product" in row or "supply_cost" in row for row in rows)
        if is_as_the_model and is_plain and not self._has_orders and all(row.get("supply") != math.inf for row in rows):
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
        has_sites = any(field in row for row in rows for field in SITE_FIELDS) or bool(self.places.copies)
        is_open_ended = any(_is_supplier(row) and row.get("supply", math.inf) == math.inf for row in rows)
        known = all(k.get("destination") in self.places.nodes for k in self.commodities)
        return known and not has_sites and not is_open_ended and self.places.tiers[:2] != list(SUPPLYING)

    def _as_supplies(self) -> None:
        flows = [(row.name, row.get("supply", 0)) for row in self.places.rows]
        for name, amount in (*flows, *((k["destination"], -k["demand"]) for k in self.commodities)):
            if amount:
                node = self.places.nodes[self.places.node(name, None)]
                node["supply"] = node.get("supply", 0) + amount
        self.commodities = []

    def _offers(self, lanes: Lanes, is_wanted: bool) -> dict[str, list[Row]]:
        """The rows of each node that goods come from. With no recipe, a plant that suppliers feed passes them on."""
        places = self.places
        offers = defaultdict(list)
        has_suppliers = "supplier" in places.tiers
        is_fed = (
            has_suppliers
            and not self.recipes.rows
            and any(places.tier.get(head) == "plant" != places.tier.get(tail) for tail, head in lanes.pairs())
        )
        fed = set(places.of_tier("plant") if is_fed else ())
        names = {row.node for row in places.rows if _is_supplier(row) or row.get("supply")}
        for row in places.rows:
            is_listed = row.role is SOURCES and SOURCES.is_titled(row.table.title_text)
            if row.node in names and (is_listed or (is_wanted and row.node not in fed)):
                offers[row.node].append(row)
        return offers

    def _add_sources(self, name: str, rows: list[Row], wanted: list[str | None]) -> None:
        own = []
        shared: dict[str, Any] = {}
        for row in rows:
            if _is_for_one(row) and row.get("product", "").casefold() not in EVERY_PRODUCT:
                own.append(row)
            else:
                shared |= _terms(row)
        is_shared = len({entry.get("product") for entry in own} or wanted) > 1
        if is_shared and "capacity" in shared:
            _at_most(self.places.nodes[name], shared.pop("capacity"))
        sources: dict[str | None, Entry] = {}
        for entry in own:
            source = sources.setdefault(entry.get("product"), entry.like({"node": name}))
            source |= _terms(entry) | {key: entry[key] for key in ("product", "metadata") if key in entry}
        for product in () if own else wanted or [None]:
            sources[product] = rows[0].like({"node": name} | ({"product": product} if product else {}))
        for source in sources.values():
            _at_most(source, shared.get("capacity", math.inf))
            source["unit_cost"] = source.get("unit_cost", 0) + shared.get("unit_cost", 0)
        self.sources += sources.values()

    def _limit_throughput(self, row: Row) -> None:
        """What a place offers, where nothing is drawn from it as a source, limits and prices what passes it."""
        node = self.places.nodes[row.node]
        product = row.get("product")
        if row.get("supply") and row.role is NODES and not row.tier and product is None:
            node["supply"] = row["supply"]  # beside commodities that have origins, which the model refuses
            return
        terms = _terms(row)
        if row.get("supply") == 0 and not _is_supplier(row):
            del terms["capacity"]
        if product is None:
            _at_most(node, terms.get("capacity", math.inf))
            if "unit_cost" in terms:
                node["unit_cost"] = node.get("unit_cost", 0) + terms["unit_cost"]
            return
        if "capacity" in terms:
            node.setdefault("product_capacity", {})[product] = terms["capacity"]
        if "unit_cost" in terms:
            self.handling[row.node][product] = terms["unit_cost"]

    def _find_sources(self, lanes: Lanes, wanted: list[str | None]) -> None:
        places = self.places
        tiers = places.tier
        fed = {"customer"}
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
            places.notes.stop_on_faults()
        if self.recipes.rows:
            places.notes.fail("there is a bill of materials, and no table of plants or suppliers")
            places.notes.stop_on_faults()
        self.sources = [Entry(node=name, product=product) for name in names for product in wanted]

    def charge_handling(self, lanes: Lanes) -> None:
        for index, tail in enumerate(lanes["from"]) if self.handling else ():
            if costs := self.handling.get(tail):
                own = lanes["product_costs"][index] or {}
                base = lanes.get("unit_cost", index) or 0
                lanes["product_costs"][index] = own | {name: own.get(name, base) + cost for name, cost in costs.items()}


def _is_supplier(row: Row) -> bool:
    return row.role is SOURCES or (row.tier in SUPPLYING and not row.is_kind_a_label)


def _is_for_one(row: Row) -> bool:
    """Whether the row is about one product. In a table of sources that has products, an empty cell is the unnamed."""
    table = row.table
    is_offer = not row.get("demand") or "supply" in row
    is_offer &= not ("opening_stock" in table.fields and row.keys() <= {"id", "product", "opening_stock"})
    return is_offer and ("product" in row or (row.role is SOURCES and "product" in table.fields))


def _terms(row: Row) -> dict[str, float]:
    """Its most supply and its price. In a source's row, its capacity and unit cost are those too."""
    limits = [row[name] for name in ("supply", "capacity")[: 1 + row.is_of_source] if name in row]
    costs = [row[name] for name in ("supply_cost", "unit_cost")[: 1 + row.is_of_source] if name in row]
    terms = {"unit_cost": sum(costs)} if costs else {}
    return terms | ({"capacity": min(limits)} if min(limits, default=math.inf) < math.inf else {})


def _at_most(part: Entry, amount: float) -> None:
    if amount < part.get("capacity", math.inf):
        part["capacity"] = amount


def customers_in(orders: list[Entry]) -> list[str]:
    return [order["destination"] for order in orders if "origin" not in order and "destination" in order]
