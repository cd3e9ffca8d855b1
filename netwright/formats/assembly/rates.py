"""What lanes cost: rates from settings, vehicles and sites, rates by distance, trucks, and prices by product."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from netwright.errors import quoted
from netwright.formats.assembly.distances import Ruler
from netwright.formats.assembly.lane_table import APART, RECORDS, Lanes
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.records import BY_LENGTH, Entry, Records
from netwright.formats.assembly.settings import Setting, Settings
from netwright.formats.assembly.sizes import order_sizes, size_of
from netwright.formats.numerals import tidy
from netwright.formats.questions import answer
from netwright.formats.tables import Table
from netwright.formats.tables.costs import ask_of_rate
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.vocabulary import CARRIAGE, MONEY, OF_SIZE
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.formats.words.headings import TIERS
from netwright.formats.words.spelling import folded

_CARRIAGE = tuple(name + suffix for name in CARRIAGE for suffix in ("", BY_LENGTH))
_OF_MODULE = {"module": "id", "module_capacity": "capacity", "module_cost": "cost", "max_count": "max_count"}


@dataclass
class Pricing:
    """Each step changes `lanes`. Take them in the order in which they stand."""

    lanes: Lanes
    places: Places
    settings: Settings
    notes: Notes
    fleets: Sequence[Table] = ()

    def use_vehicles(self, tables: list[Records]) -> None:
        """A lane that names a vehicle or a mode gets that one. Any other may use them all."""
        lanes = self.lanes
        vehicles = [entry for records in tables for entry in records.entries()]
        self.fleets = [records.table for records in tables]
        if not vehicles:
            return
        by_name = {folded(vehicle["id"]): vehicle for vehicle in vehicles if "id" in vehicle}
        uses: list[tuple[int, dict[str, Any]]] = []
        for index in range(len(lanes)):
            names = [name for field in ("module", "mode") if (name := lanes.get(field, index))]
            own = [by_name[folded(name)] for name in names if folded(name) in by_name][:1]
            has_truck = all(self._has(index, field) for field in ("module_cost", "module_capacity"))
            if not own and names and vehicles[1:] and not self._is_priced(index):
                message = f"{quoted(names[0])} is not in {tables[0].table}"
                self.notes.fail(message, **lanes.place(index, "module" if "module" in lanes else "mode"))
            is_open = not has_truck and (not names or not vehicles[1:])
            uses += [(index, vehicle) for vehicle in own or (vehicles if is_open else [])] or [(index, {})]
        lanes.keep([index for index, _ in uses])
        for index, (_, vehicle) in enumerate(uses):
            for field, value in vehicle.items():
                if field == "id":
                    field = "module" if "module_capacity" in vehicle else "mode"
                if field in _CARRIAGE:
                    lanes.add_to(field, index, value)
                elif lanes[field][index] is None:
                    lanes[field][index] = value

    def use_rates(self) -> None:
        """A setting's rate is for the lanes that have none. A site's is added to that of its lanes."""
        lanes = self.lanes
        places = self.places
        rates = self.settings.all("lane_cost") + self.settings.all("module_cost")
        is_trucked = bool(self.settings.all("module_capacity")) and not self.settings.all("module_cost")
        fitting: dict[tuple[str | None, str | None], list[Setting]] = {}
        for index, (tail, head) in enumerate(lanes.pairs()) if rates or places.lane_costs else ():
            is_priced = self._is_priced(index)
            step = (places.tier.get(tail), places.tier.get(head))
            own = places.lane_costs.get(tail, {}) if step[0] != "customer" else {}
            arriving = places.lane_costs.get(head, {}) if step[1] == "customer" else {}
            for field, value in (*own.items(), *arriving.items()):
                lanes.add_to(field.replace("lane_cost", "unit_cost"), index, value)
            if step not in fitting:
                fitting[step] = _best_rates(rates, *step)
            for rate in () if is_priced or own else fitting[step]:
                is_for_truck = rate.field == "module_cost" or (is_trucked and rate.said.fits("per-distance !per-unit"))
                field = "module_cost" if is_for_truck else "unit_cost"
                lanes.add_to(field + BY_LENGTH * rate.by_length, index, rate.use())
        # Beside distances, a freight rate that is not by distance may be meant to be.
        may_be_by_length = "length" in lanes and not any(rate.by_length for rate in rates)
        for rate in self.settings.all("lane_cost"):
            is_vague = may_be_by_length and not _reach(rate)
            is_bare = not rate.column.unit.per_quantity and not (is_trucked and rate.by_length)
            if rate.is_used and not rate.is_given and (is_bare or is_vague):
                self._ask_what_for(rate, is_vague)

    def use_other_settings(self) -> None:
        """What a setting says of all lanes or all trucks is for those that have nothing of their own."""
        for field in ("emissions", "module_emissions", "module_volume", "return_cost"):
            for setting in self.settings.all(field):
                for index in range(len(self.lanes)):
                    if not self._has(index, field) and (field == "emissions" or self._has(index, "module_cost")):
                        self.lanes[field + BY_LENGTH * setting.by_length][index] = setting.use()

    def _ask_what_for(self, rate: Setting, may_be_by_length: bool) -> None:
        table = rate.table
        column = rate.column
        answers = [
            answer("It is for each unit and km", "units", table.key(column), "per unit per km"),
            table.as_fields("It is for each unit", {column: "lane_cost"}),
            table.as_fields("It is for each truck", {column: "module_cost"}),
        ]
        table.ask("does not say what the rate is for", answers if may_be_by_length else answers[1:], column)

    def multiply_by_length(self, ruler: Ruler) -> None:
        lanes = self.lanes
        for name in [name for name in lanes.columns if name.endswith(BY_LENGTH)]:
            field = name.removesuffix(BY_LENGTH)
            lengths = lanes["length"]
            for index, rate in enumerate(lanes.pop(name)):
                if rate is None:
                    continue
                if lengths[index] is None:
                    lengths[index] = ruler.length(lanes["from"][index], lanes["to"][index])
                if lengths[index] is None:
                    message = "has a rate for each km or mile, but no distance; add one, or coordinates for its ends"
                    self.notes.fail(message, **lanes.place(index, field))
                    break
                lanes.add_to(field, index, tidy(rate * lengths[index]))

    def check_priced(self) -> None:
        """Lanes with no cost, beside others that have one, would be free."""
        lanes = self.lanes
        costs = [lanes[name] for name in (*CARRIAGE, "fixed_cost", "opening_cost") if name in lanes]
        if any(None not in values for values in costs):
            return
        free = defaultdict(list)
        for index, records in enumerate(lanes[RECORDS]):
            if all(values[index] is None for values in costs) and lanes.get("status", index) != "closed":
                free[records and records.table].append(index)
        for table, rows in free.items():
            message = f"{len(rows):,} lanes, such as {lanes.name(rows[0])}, have no cost"
            if not table or (costs and lanes.get("length", rows[0]) is not None and not table.fields & MONEY):
                ask_of_rate(f"{message}, but a distance", table, self.notes)
            elif costs and len(rows) < len(lanes):
                table.ask_rows(message, "free", read="They are free")

    def share_out(self, commodities: list[Entry]) -> None:
        """The cost of serving all of a customer's demand is, for each unit, its share."""
        lanes = self.lanes
        demand = Counter[Any]()
        if "serving_cost" not in lanes:
            return
        for order in commodities:
            for product in {"", order.get("product", "").casefold()}:
                demand[order.get("destination"), product] += order.get("demand", 0)
        tails = set(lanes["from"])
        for index, (cost, head) in enumerate(zip(lanes.pop("serving_cost"), lanes["to"], strict=True)):
            if cost and (whole := demand[head, (lanes.get("product", index) or "").casefold()]):
                lanes.add_to("unit_cost", index, cost / whole)
            elif cost and head in tails:
                self.notes.fail("is for a place that has no demand", **lanes.place(index, "serving_cost"))

    def make_modules(self, demand_in_trucks: bool, are_flexible: bool) -> None:
        """Rows that differ only in their truck are one lane, which may buy any, unless each kind must return."""
        lanes = self.lanes
        if not any(name in lanes for name in _OF_MODULE):
            return
        size = self.settings.all("module_capacity")
        modules = lanes["modules"]
        for index in range(len(lanes)):
            module = {key: value for name, key in _OF_MODULE.items() if (value := lanes.get(name, index)) is not None}
            if "cost" in module and "capacity" not in module and size:
                module["capacity"] = size[0].use()
            if "cost" in module and "capacity" in module:
                modules[index] = [module]
                lanes["flexible"][index] = lanes["flexible"][index] or are_flexible or None
                lanes[APART][index] = module.get("id") if self.settings.value("must_return") else None
            elif "cost" in module and demand_in_trucks:
                lanes.add_to("unit_cost", index, module["cost"])
            else:
                self._half_a_truck(index, module)
        named = "module" in lanes
        for name in _OF_MODULE:
            lanes.pop(name)
        if named:
            self._merge_lists("modules")

    def make_sizes(self, demand: float) -> None:
        """Rows that differ only in their size, or their band of volume, are one lane."""
        lanes = self.lanes
        if not lanes.columns.keys() & OF_SIZE[:3]:
            return
        by_lane = defaultdict(list)
        first: dict[Any, int] = {}
        names = lanes.columns.keys() & OF_SIZE
        for index, pair in enumerate(lanes.pairs()):
            if size := size_of({name: lanes[name][index] for name in names if lanes[name][index] is not None}):
                for name in names:
                    lanes[name][index] = None
                lanes["sizes"][index] = [size]
                lanes["flexible"][index] = "band" in size or None
                # Each product's volume earns its own price.
                lanes[APART][index] = lanes.get("product", index)
                key = pair, lanes.get("mode", index), lanes.get("product", index)
                by_lane[key].append(size)
                first.setdefault(key, index)
        for key, sizes in by_lane.items():
            order_sizes(sizes, lanes.records(first[key]))
        # A tariff for one shipment ends at a full truck.
        top = max((size.get("capacity", demand) for sizes in by_lane.values() for size in sizes), default=demand)
        tariffs = (each.table for each in set(lanes[RECORDS]) if each and "band_to" in each.fields)
        if top < demand:
            for table in tariffs:
                message = "its highest band ends below the demand, so its bands could be for one shipment"
                table.ask_rows(message, "bands", read="They are for all that a lane carries in a period")
        rank = {id(size): position for sizes in by_lane.values() for position, size in enumerate(sizes)}
        for name in OF_SIZE[:3]:
            lanes.pop(name)
        self._merge_lists("sizes", "id")
        for sizes in filter(None, lanes["sizes"]):
            sizes.sort(key=lambda size: rank[id(size)])

    def merge_products(self) -> None:
        """Rows that differ only in their product and its price are one lane, for those products."""
        lanes = self.lanes
        if "product" not in lanes:
            return
        names = lanes["product"]
        names[:] = [None if not name or name.casefold() in EVERY_PRODUCT else name for name in names]
        self._merge(("product", "unit_cost"), lambda index: (names[index],), self._add_products)
        lanes.pop("product")

    def _merge(self, differing: tuple[str, ...], member: Any, combine: Any) -> None:
        """`member` tells a row from the others of its lane; a row with none, or with the same again, is a new lane."""
        groups: dict[Any, list[int]] = {}
        seen = Counter[Any]()
        for index, key in enumerate(self.lanes.keys(differing)):
            own = member(index)
            seen[key, own] += 1
            groups.setdefault((key, seen[key, own]) if own else index, []).append(index)
        for rows in groups.values():
            combine(rows)
        self.lanes.keep([rows[0] for rows in groups.values()])

    def _merge_lists(self, field: str, *differing: str) -> None:
        """Each row has one part in this field, or none."""
        lists = self.lanes[field]

        def combine(rows: list[int]) -> None:
            lists[rows[0]] = [part for row in rows for part in lists[row] or ()] or None

        self._merge((field, *differing), lambda index: lists[index] and lists[index][0].get("id"), combine)

    def _add_products(self, rows: list[int]) -> None:
        lanes = self.lanes
        first = rows[0]
        costs = {lanes["product"][row]: lanes.get("unit_cost", row) for row in rows}
        if None not in costs:
            lanes["products"][first] = list(costs)
        lanes["unit_cost"][first] = costs.pop(None, None)
        lanes["product_costs"][first] = {name: cost for name, cost in costs.items() if cost is not None} or None
        records = lanes.records(first)
        if rows[1:] and records and records.fields & {"capacity", "min_flow"} and lanes.get("capacity", first):
            message = "the rows of a lane's products repeat its capacity, which they could share or have each"
            records.table.ask_rows(message, "shared", read="They share it")

    def _half_a_truck(self, index: int, module: dict[str, Any]) -> None:
        records = self.lanes.records(index)
        table = records.table if records else None
        if "cost" in module:
            message = "there is a cost for each truck, but nothing says what a truck holds"
            (table or self.notes).ask(message, [answer("Say what it holds", "settings", "truck capacity", "26", True)])
        elif "capacity" in module and not ("module_cost" in self.lanes and self._has(index, "unit_cost")):
            message = "there is a truck's capacity, but no cost for each truck"
            for each in filter(None, (table, *self.fleets)):
                if column := each.column("module_capacity"):
                    each.ask_field(message, column, [], can_leave_out=self._has(index, "unit_cost"))
        elif "id" in module and self.lanes.get("mode", index) is None:
            self.lanes["mode"][index] = module["id"]

    def _has(self, index: int, field: str) -> bool:
        return self.lanes.get(field, index) is not None or self.lanes.get(field + BY_LENGTH, index) is not None

    def _is_priced(self, index: int) -> bool:
        return any(self._has(index, field) for field in CARRIAGE)


def _reach(rate: Setting) -> list[str]:
    return [idea for idea in (*TIERS, "inbound", "outbound") if rate.said.has(idea)]


def _best_rates(rates: list[Setting], tail: str | None, head: str | None) -> list[Setting]:
    """Those that name this step from tier to tier, or else those that name none."""

    def fits(rate: Setting) -> bool:
        ends = {tail, head, "outbound" if head == "customer" else "inbound"}
        # Sites of no stated kind are whichever kind the setting names.
        if "site" in ends:
            ends |= {"warehouse"} if head == "site" or rate.said.has("warehouse") else {"plant"}
        said = _reach(rate)
        is_leaving = len(said) == 1 and said[0] in TIERS[:-1] and not rate.said.has("to")
        return set(said) <= ends | {"site"} and not (is_leaving and said[0] == head)

    fitting = list(filter(fits, rates))
    return [rate for rate in fitting if _reach(rate)] or fitting
