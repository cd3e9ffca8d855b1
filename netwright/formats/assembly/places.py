"""The nodes, from every table that lists places.

A name in two tiers, such as Chicago among the plants and among the customers, may be two nodes: serving the customer
must not open the plant.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from netwright.errors import listed, quoted
from netwright.formats.assembly.records import BY_LENGTH, Entry, Records
from netwright.formats.assembly.settings import Settings
from netwright.formats.assembly.sizes import order_sizes, size_of
from netwright.formats.assembly.staged import entries_of
from netwright.formats.numerals import readings
from netwright.formats.questions import answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.vocabulary import CUSTOMERS, NODES, SOURCES, Role
from netwright.formats.words.headings import TIERS, heading
from netwright.model.instance import SITE_FIELDS

SUPPLYING = ("supplier", "plant")

_POSITION = ("lat", "lon", "x", "y")
_OWN = (*(name for name in SITE_FIELDS if name != "sizes"), "kind", "existing", "flexible", "single_source", "metadata")
# With more customers than this, a candidate at each would make too many lanes.
_MOST_CANDIDATES = 200


class Row(Entry):
    """What one row says of one place: of all products, or of one."""

    __slots__ = ("is_kind_a_label", "name", "node", "tier")
    # The node that its name means in its tier, once the places are built.
    node: str

    def __init__(self, entry: Entry, tier: str | None) -> None:
        super().__init__(entry)
        self.records = entry.records
        self.index = entry.index
        self.name: str = entry["id"]
        self.tier = tier
        # Its kind says what it is called, and not that goods come from it.
        self.is_kind_a_label = False

    @property
    def role(self) -> Role:
        return self.records.role

    @property
    def is_of_source(self) -> bool:
        """Whether its capacity and unit cost are those of one product or source, and not of the whole site."""
        return "product" in self or self.role is SOURCES


def status_of(status: str | None, must_open: bool | None, usable: bool | None) -> str | None:
    return "closed" if usable is False else "open" if must_open else None if status == "existing" else status


class Places:
    def __init__(self, tables: list[Records], has_periods: bool, notes: Notes) -> None:
        self.notes = notes
        self.has_periods = has_periods
        self.is_greenfield = False
        self.nodes: dict[str, Entry] = {}
        self.rows = [row for records in tables for row in self._rows(records)]
        ruled = {row.name for row in self.rows if row.table.status}
        for row in self.rows:
            if row.name in ruled and not row.table.status and row.get("status") == "candidate":
                del row["status"]
        # A node's tier, the nodes that a name in several tiers stands for, and what leaving or reaching a node costs.
        self.tier: dict[str, str] = {}
        self.copies: dict[str, dict[str, str]] = {}
        self.lane_costs: dict[str, dict[str, float]] = defaultdict(dict)
        self.groups: dict[str, list[str]] = defaultdict(list)
        self._tiers_of: dict[str, list[str]] = {}

    def node(self, name: str, tier: str | None) -> str:
        """The node that a name means in a tier. In no tier, it is the one furthest upstream."""
        copies = self.copies.get(name)
        return copies.get(tier or "", next(iter(copies.values()))) if copies else name

    def tiers_of(self, name: str) -> list[str]:
        return self._tiers_of.get(name, [])

    def of_tier(self, tier: str) -> list[str]:
        return [name for name, own in self.tier.items() if own == tier]

    @property
    def tiers(self) -> list[str]:
        """Those that have nodes, from upstream to downstream."""
        present = set(self.tier.values())
        return [tier for tier in TIERS if tier in present]

    def build(self, customers: Iterable[str], lanes_are_tiered: bool, may_split: bool) -> None:
        """`customers` have demand with no origin. `lanes_are_tiered` says that no lane passes through a customer."""
        self._find_tiers(customers, lanes_are_tiered, may_split)
        seen: dict[tuple[Any, ...], Entry] = {}
        for row in self.rows:
            row.node = self.node(row.name, row.tier)
            first = seen.setdefault((row.records, row.node, row.get("product"), repr(row.get("sizes"))), row)
            if first is not row and row.role is not CUSTOMERS and (first != row or "supply" in row):
                where = first.place("id")["row"]
                hint = "; if these are its sizes, add a column Size" * (first.get("capacity") != row.get("capacity"))
                row.fail(f"{quoted(row.name)} is already listed, in row {where}{hint}", "id")
            for each in self.copies[row.name].values() if row.name in self.copies else [row.node]:
                self._merge(each, row, _POSITION)
            self._take(row)
        for name, tiers in self._tiers_of.items():
            for tier in tiers if name in self.copies else tiers[:1]:
                self.tier[self.node(name, tier)] = tier
        for name in (name for copies in self.copies.values() for name in copies.values() if name not in self.nodes):
            self.add(name)
        for node in self.nodes.values():
            if "sizes" in node:
                self._settle_sizes(node)

    def _settle_sizes(self, node: Entry) -> None:
        """The status in a size's row is that size's."""
        records = node["sizes"][0]["row"].records
        order_sizes(node["sizes"], records)
        rows = [(size, size.pop("row")) for size in node["sizes"]]
        usable = [(size, row) for size, row in rows if row.get("size_status") != "closed"]
        forced = [(size, row) for size, row in rows if row.get("size_status") == "open"]
        if forced or not usable:
            node["status"] = "open" if forced else "closed"
        rows = forced or usable or rows
        if today := next((at for at, (_, row) in enumerate(rows) if row.get("existing")), 0):
            message = f"{quoted(node['id'])} is there today in one size, and smaller ones are on offer"
            labels = {"read": "It may grow or close, but not shrink", "skip": "It may shrink, even in today's cost"}
            if records.table.ask_rows(message, "shrink", **labels) == "read":
                rows = rows[today:]
        node["sizes"] = [size for size, _ in rows]

    def check(self) -> None:
        """A place of an unknown kind, or one that a table of its tier's costs leaves out, would be free."""
        by_table = defaultdict(list)
        for row in self.rows:
            if not row.is_kind_a_label:
                by_table[row.table].append(row)
        for table, rows in by_table.items():
            column = table.column("kind")
            if column and any(row.tier for row in rows):
                self._ask_of_kinds(table, column, {row.get("kind", "") for row in rows if not row.tier})
            costs = table.fields & {"fixed_cost", "unit_cost", "supply_cost"}
            peers = [other for other in by_table if other.role is table.role]
            priced = {row.name for other in peers if other.fields >= costs for row in by_table[other]}
            missing = {row.name for other in peers for row in by_table[other]} - priced
            if missing and rows[0].role.tier:
                message = f"has no row for {listed(sorted(missing))}, which would then have no {min(costs)}"
                table.ask_rows(message, "missing", read="They have none")

    def _ask_of_kinds(self, table: Table, column: Column, kinds: set[str]) -> None:
        for kind in sorted(kinds):
            if heading(kind).fits("unknown"):
                key = table.cell_key(column, kind)
                answers = [answer(f"It is a {each}", "values", key, each) for each in (*TIERS, "junction")]
                table.ask(f"{quoted(kind)} is no known kind of place", answers, column)

    def take_as_the_model(self) -> None:
        """In the model's table of nodes, a kind makes no source, and a supply of 0 is the default and no limit."""
        for row in self.rows:
            row.is_kind_a_label = row.role is NODES
            if row.is_kind_a_label and row.get("supply") == 0:
                del row["supply"]

    def offer_each_as_site(self) -> None:
        """Where only customers are listed and sites are to be chosen, a site may stand at any of them."""
        if all(row.tier in (None, "customer") and not {"supply", *SITE_FIELDS} & row.keys() for row in self.rows):
            first = {row.name: row for row in reversed(self.rows)}
            self.rows = [Row(row, "customer") for row in self.rows]
            self.rows += [Row(first[name].like({"id": name}), "site") for name in reversed(first)]

    def offer_greenfield(self, customers: set[str]) -> None:
        """Where a setting speaks of warehouses and no table lists any, one may stand at any customer."""
        wanting = (row for row in self.rows if row.tier == "customer" or row.name in customers or "demand" in row)
        customers = {row.name for row in wanting}
        placed = {row.name: row for row in self.rows if row.name in customers and row.keys() & _POSITION}
        names = list(placed)
        self.is_greenfield = True
        if len(names) > _MOST_CANDIDATES:
            names = _spread(placed)
            self.notes.warn(f"{len(names)} of the customers' places were taken as candidates, spread as they all are")
        self.rows += [Row(placed[name].like({"id": name, "kind": "warehouse"}), "warehouse") for name in names]

    def add(self, name: str) -> None:
        self.nodes[name] = Entry(id=name)

    def apply(self, settings: Settings, sizes: list[Records]) -> None:
        """Gives the sites of a tier what a setting, or a table of sizes, says of all of them."""
        for records in sizes:
            offered = [size for each in entries_of([records]) if (size := size_of(each | {"size": each["id"]}))]
            order_sizes(offered, records)
            by_id = {size["id"].casefold(): size for size in offered}
            names = self.candidates(records.table.title.tier)
            for node in map(self.nodes.__getitem__, names):
                # A site whose row names its size has that one.
                own = [by_id.get(size["id"].casefold()) for size in node.get("sizes", offered)]
                if None in own:
                    self.notes.fail(f"{quoted(node['id'])} has a size that {records.table} lacks", **node.place("size"))
                node["sizes"] = list(filter(None, own))
            if not names:
                records.table.ask_role("no table lists sites, so it would not be used", [])
        for field in ("fixed_cost", "unit_cost", "capacity", "min_flow", "opening_cost", "storage_cost"):
            for setting in sorted(settings.all(field), key=lambda each: each.said.tier in (None, "site")):
                for name in self.candidates(setting.said.tier):
                    if field not in self.nodes[name]:
                        self.nodes[name][field] = setting.use()

    def candidates(self, tier: str | None) -> list[str]:
        """The sites that a word such as "depots" or "facilities" means."""
        facilities = [each for each in self.tiers if each != "customer"]
        if tier in facilities:
            return self.of_tier(tier)
        priced = [name for name, node in self.nodes.items() if node.keys() & {"fixed_cost", "opening_cost", "sizes"}]
        if tier not in (None, "site") and "site" in facilities:
            return self.of_tier("site")
        # A plant is no warehouse, where a table calls it a plant.
        is_other = all(self.nodes[name].get("kind") for each in facilities for name in self.of_tier(each))
        if tier not in (None, "site") and (facilities[1:] or (facilities and is_other and not priced)):
            return []
        return priced or (self.of_tier(facilities[-1]) if facilities else [])

    def _rows(self, records: Records) -> Iterator[Row]:
        role = records.role
        for entry, parts in records.labelled():
            if "id" not in entry:
                entry.fail("is required", "id")
                continue
            kind = heading(entry["kind"]).tier if "kind" in entry else None
            tier = role.tier if role.tier not in (None, "site") else kind or role.tier
            if entry.get("status") == "existing":
                entry["existing"] = True
            elif records.table.title.fits("existing|@today FACILITY ~ place") and "status" not in entry:
                entry.setdefault("existing", True)
            if size := size_of(entry):
                # With one period, a size's opening cost is one more of its costs, unless it is there already.
                if not self.has_periods and not entry.get("existing"):
                    size["fixed_cost"] = size.get("fixed_cost", 0) + entry.pop("opening_cost", 0)
                entry["sizes"] = [size]
            if status := status_of(entry.pop("status", None), entry.get("must_open"), entry.get("usable")):
                entry |= {"size_status": status, "status": "candidate"} if size else {"status": status}
            if "coordinates" in entry:
                self._split_coordinates(entry)
            yield Row(entry, tier)
            for label, part in parts.items():
                yield Row(entry.like(part | {"id": entry["id"], "product": label}), tier)

    def _split_coordinates(self, entry: Entry) -> None:
        text = entry["coordinates"]
        words = text.upper().removeprefix("POINT").strip(" ()[]").replace(";", " ").replace(", ", " ").split()
        values = [readings(word).value() for word in (words if words[1:] else "".join(words).split(","))]
        if len(values) != 2 or None in values:
            entry.fail(f"must be a latitude and a longitude, not {quoted(text)}", "coordinates")
            return
        column = entry.table.column("coordinates")
        is_reversed = text.upper().startswith("POINT") or (
            column and re.search(r"(?i)^l(on|ng)|l(on|ng).*lat", column.header)
        )
        entry["lat"], entry["lon"] = values[::-1] if is_reversed else values

    def _find_tiers(self, customers: Iterable[str], lanes_are_tiered: bool, may_split: bool) -> None:
        found: dict[str, set[str]] = defaultdict(set)
        has_supply = any(row.tier in SUPPLYING or row.role is SOURCES or "supply" in row for row in self.rows)
        facilities = (row for row in self.rows if row.role.tier not in (None, "customer"))
        opened = {row.name for row in facilities if any(row.get(field) for field in SITE_FIELDS)}
        for name in customers:
            found[name].add("customer")
        for row in self.rows:
            if row.tier:
                found[row.name].add(row.tier)
            elif row.get("demand", 0) > 0 and "supply" not in row.table.fields:
                found[row.name].add("customer")
        for row in self.rows:
            if not row.tier and found[row.name] <= {"customer"}:
                if row.role is SOURCES:
                    found[row.name].add("plant")
                elif not has_supply and "fixed_cost" in row and (row["fixed_cost"] or not found[row.name]):
                    found[row.name].add("site")
        for name, tiers in found.items():
            # A table of sites says no more than that they are facilities of some kind.
            tiers = tiers - {"site"} if tiers - {"site", "customer"} else tiers
            self._tiers_of[name] = ordered = sorted(tiers, key=TIERS.index)
            if may_split and ordered[1:] and (lanes_are_tiered or name in opened):
                self.copies[name] = {tier: f"{name} ({tier})" for tier in ordered}

    def _take(self, row: Row) -> None:
        node = self.nodes[row.node]
        fields = [field for field in _OWN if not row.is_of_source or field not in ("capacity", "unit_cost", "min_flow")]
        self._merge(row.node, row, [field for field in fields if field != "metadata" or row.role is not SOURCES])
        for size in row.get("sizes", ()):
            node.setdefault("sizes", []).append(size | {"row": row})
            if "band" in size:
                node["flexible"] = True
            if "product" in row and any(
                each.name == row.name and each.get("product") not in (None, row["product"]) for each in self.rows
            ):
                row.fail("can be set for a site, but not for one product", "size", "band_from")
        if row.is_of_source and row.get("min_flow"):
            row.fail("can be set for a site, but not for one product or source of it", "min_flow")
        if row.role.tier not in (None, "site"):
            node.setdefault("kind", row.role.tier)
        for field in ("lane_cost", "lane_cost" + BY_LENGTH):
            if field in row:
                self.lane_costs[row.node][field] = row[field]
        for group in row.get("group", ()):
            self.groups[group].append(row.node)

    def _merge(self, name: str, entry: Entry, fields: Iterable[str]) -> None:
        if name not in self.nodes:
            self.nodes[name] = entry.like({"id": name})
        node = self.nodes[name]
        for field in fields:
            if field in entry and node.setdefault(field, entry[field]) != entry[field] and field in SITE_FIELDS:
                message = f"{quoted(name)} already has the {field} {quoted(node[field])}, from another row"
                message += "; its sizes must share one" if "sizes" in entry else ""
                entry.fail(message, field)

    def free_links(self) -> Iterator[tuple[str, str]]:
        """Between the nodes that one name stands for. Numbers name different places in each tier."""
        for name, copies in self.copies.items():
            if any(mark.isalpha() for mark in name) and len(name) > 1:
                yield from pairwise(copies.values())


def _spread(places: dict[str, Row]) -> list[str]:
    """The place nearest to the centre of each cluster."""
    from scipy.cluster.vq import kmeans, vq

    names = list(places)
    points = np.array(
        [[each.get("lat", each.get("y", 0)), each.get("lon", each.get("x", 0))] for each in places.values()], float
    )
    centres, _ = kmeans(points, points[:: -(-len(names) // _MOST_CANDIDATES)])
    return [names[index] for index in np.unique(vq(centres, points)[0])]
