"""Reads the tables' values, and puts one instance together from them."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.formats.assembly import attachments, distances, losses, measures, reach, sourcing, today
from netwright.formats.assembly.calendar import Calendar
from netwright.formats.assembly.cells import Cells, Doubt
from netwright.formats.assembly.conversion import Converter
from netwright.formats.assembly.demand import Demand, customers_in, orders_in, settle_signs
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.lanes import are_tiered, fill, gather
from netwright.formats.assembly.names import Names
from netwright.formats.assembly.places import SUPPLYING, Places
from netwright.formats.assembly.plans import Network, network_of
from netwright.formats.assembly.rates import Pricing
from netwright.formats.assembly.recipes import Recipes, count_what_is_made
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.settings import Setting, Settings
from netwright.formats.assembly.sizes import with_size_rows
from netwright.formats.assembly.staged import Staged, entries_of
from netwright.formats.draft import Draft
from netwright.formats.grids import Unreadable
from netwright.formats.numerals import tidy
from netwright.formats.tables.survey import Survey
from netwright.formats.tables.vocabulary import (
    ARCS,
    CASES,
    CHANGES,
    COMMODITIES,
    COMMODITY_COSTS,
    COUNTS,
    CUSTOMERS,
    EMISSIONS,
    INPUTS,
    LIMITS,
    MEASURES,
    MODULES,
    MONEY,
    NODES,
    PERIODS,
    PLACES,
    POSITIONS,
    PRODUCT_COSTS,
    ROLES,
    SETTINGS,
    SITES,
    SIZES,
    SOURCES,
    SWITCHING,
    VEHICLES,
    VOLUMES,
    Role,
)
from netwright.model.instance import SITE_FIELDS

# A default with no role before it is for the lanes, if they have such a field.
_DEFAULTED = {
    ARCS: set(ARCS.fields) - {"id", "metadata", "product"},
    COMMODITIES: set(COMMODITIES.fields) - {"id", "metadata"},
    CUSTOMERS: {"demand"},
    NODES: {"lat", "lon", "x", "y", "supply"},
}
# With one of these, a demand may gain by being split on its way, or needs a product.
_NOT_PLAIN = VOLUMES | EMISSIONS | {"opening_stock", "size", "band_from", "band_to", "service_share"}
# The columns that a field of the model may have come from.
_SOURCES = {
    "destination": ("id",),
    "node": ("id",),
    "capacity": ("supply",),
    "supply": ("demand", "amount"),
    "demand": ("supply", "amount"),
    "unit_cost": ("supply_cost",),
    "modules": ("module_capacity", "module_cost"),
    "lat": ("coordinates",),
    "lon": ("coordinates",),
    "min_open": ("open_count",),
    "max_open": ("open_count",),
}


def assemble(survey: Survey, routing: str | None) -> Draft:
    """Raises `Unanswered` with every question that can be asked yet. Faults in cells are left in the draft."""
    defaults = _read_defaults(survey.notes.mapping.defaults)
    survey.find_fields({name for own in defaults.values() for name in own}, routing == "shortest_path")
    reading = _Reading(survey, defaults)
    calendar = reading.calendar
    notes = survey.notes
    network = network_of(
        reading.records, calendar, lambda own, is_first: _Assembler(reading, own).network(routing, is_first)
    )
    data, parts, lanes = network
    parts |= {"cases": list(calendar.cases.values()), "periods": list(calendar.periods.values())}
    losses.name_losses(parts["cases"] + parts["periods"], network)
    losses.ask_of_alike(parts["cases"])
    notes.stop_on_questions()
    if paid := today.actual_cost(reading.records):
        data["metadata"] = data.get("metadata", {}) | {"actual_cost": tidy(paid)}
    rows = Staged(_by_role(reading.records), parts, lanes).rows

    def place(table: str, index: int, name: str) -> dict[str, Any]:
        return network.place(table, index, name, *_SOURCES.get(name, ()))

    columns = {name: values for name, values in lanes.columns.items() if not name.startswith("@")}
    return Draft(data | parts, notes, place=place, arc_columns=columns, rows=rows)


def _by_role(tables: list[Records]) -> dict[Role, list[Records]]:
    return {role: [each for each in tables if each.role is role] for role in ROLES.values()}


def _read_defaults(given: Mapping[str, Any]) -> dict[Role, dict[str, Any]]:
    defaults: dict[Role, dict[str, Any]] = {}
    for key, cell in given.items():
        owner, _, name = key.rpartition(".")
        takers = [role for role, fields in _DEFAULTED.items() if name in fields]
        if owner:
            takers = [ROLES[owner]] if owner in ROLES and name in ROLES[owner].fields else []
        if not takers or name in ("unit", "currency") or name.startswith(("from_", "to_")):
            hint = did_you_mean(key, set().union(*_DEFAULTED.values()))
            raise InputError(Fault(f"unknown field {quoted(key)}{hint}", path="defaults"))
        (value,) = Cells(name, ["" if cell is None else str(cell)]).values("." if "." in str(cell) else None)
        if isinstance(value, Unreadable | Doubt):
            raise InputError(Fault(f"{quoted(cell)} {value.reason}", path=f"defaults.{key}"))
        if value is not None:
            for role in takers:
                defaults.setdefault(role, {})[name] = value
    return defaults


class _Reading:
    """The values of all the tables, in one set of units and names."""

    def __init__(self, survey: Survey, defaults: dict[Role, dict[str, Any]]) -> None:
        self.survey = survey
        self.notes = survey.notes
        self.defaults = defaults
        notes = self.notes
        # Until every table is understood, a name may only seem to be unlisted.
        is_understood = all(each.column or each.option == "rows" for each in notes.questions)
        # A fault in the mapping or the layout leaves too little to build on.
        is_faulty = bool(notes.faults)
        self.has_rate = any(
            (table.role is not ARCS and table.fields & {"lane_cost", "module_cost"})
            or (table.role is VEHICLES and table.fields & MONEY)
            for table in survey.parts
        )
        records = self._read()
        calendar = self.calendar = Calendar(records, notes)
        self.converter = Converter(records, notes, bool(calendar.periods), calendar.step)
        self.converter.convert()
        survey.units = self.converter.units
        self.records = list(map(with_size_rows, records))
        is_complete = any(_lists_every_node(each) for each in records if each.role in PLACES)
        names = self.names = Names(self.records, is_complete)
        if is_understood and not is_faulty:
            names.check()
        self.has_unlisted = not names.listed.keys() >= (names.tails | names.heads).keys()
        if notes.questions or is_faulty:
            notes.stop_on_faults()

    def _read(self) -> list[Records]:
        found = []
        for table in self.survey.parts:
            assert table.role
            if table.role in (ARCS, COMMODITIES, NODES):
                self.notes.limits.check_count(table.role.name, len(table.rows), table.grid.file)
            shared = self.defaults.get(NODES, {}) if table.role in PLACES else {}
            found.append(Records(table, shared | self.defaults.get(table.role, {})))
        # On a large table the cells are most of the memory, so each column is let go as soon as it has served.
        for table in self.survey.found + self.survey.parts:
            for column in table.columns:
                column.cells = ()
        for records in found:
            alike = [other.marks for other in found if other.table.grid.delimiter == records.table.grid.delimiter]
            records.read(set().union(*alike), self.has_rate and records.role is ARCS)
        return found


class _Assembler:
    """Puts one plan's network together."""

    def __init__(self, reading: _Reading, records: list[Records]) -> None:
        self.reading = reading
        self.records = records
        self.notes = reading.notes
        self.converter = reading.converter
        self.has_plans = bool(reading.calendar.periods or reading.calendar.cases)
        self.tables = _by_role(records)
        self.settings = Settings(self.tables[SETTINGS] + self.tables[PERIODS] + self.tables[CASES])
        self.settings.ask_of_repeats()
        listings = [each for each in records if each.role in PLACES]
        self.places = Places(listings, bool(reading.calendar.periods), self.notes)

    def network(self, routing: str | None, is_first: bool) -> Network:
        notes = self.notes
        places = self.places
        settings = self.settings
        tables = self.tables
        data = settings.of_instance()
        orders = today.deliveries(orders_in(tables[COMMODITIES]), places)
        settle_signs(places.rows)
        may_split = not self._is_as_the_model()
        self._build_places(customers_in(orders), bool(orders), may_split)
        if may_split:
            for records in tables[COMMODITIES]:
                sourcing.check_origins(records, places)
        recipes = Recipes(tables[INPUTS], self.converter)
        demand = Demand(orders, places, recipes)
        if not any("product" in order for order in demand.commodities):
            recipes.take_as_unnamed()
        rooms = measures.name_by_volume(demand.commodities)
        if self.reading.calendar.varying and may_split:
            demand.commodities = sourcing.merge_orders(demand.commodities)
        lanes = self._lanes(demand)
        if self.reading.has_unlisted:
            for name in dict.fromkeys(chain.from_iterable(lanes.pairs())):
                if name is not None and name not in places.nodes:
                    places.add(name)
        places.apply(settings, [each for each in tables[SIZES] if not each.fields & {"node", "arc"}])
        if may_split:
            today.mark_existing(self.reading.records, places, lanes)
        has_demand = any(order.get("demand") for order in demand.commodities)
        # The model's own tables may hold a network alone, and must read back as they were written.
        is_bare = not may_split and tables[COMMODITIES] and not orders
        is_bare = is_bare or any(each.table.rows for each in tables[CHANGES])
        if len(lanes) and not (has_demand or is_bare or notes.faults):
            notes.fail("there is no demand: every customer's is 0 or empty, and no node has a negative supply")
        is_single = settings.value("single_source")
        routing = routing or data.get("routing")
        fields = set().union(*(each.fields for each in self.records))
        is_plain = not (self.has_plans or recipes.rows or fields & _NOT_PLAIN)
        demand.settle(lanes, settings, "single_path" if is_single else routing, is_plain)
        wanted = list(dict.fromkeys(order.get("product") for order in demand.commodities))
        recipes.give_to(demand.sources, places)
        found = count_what_is_made(demand.sources, places) if may_split else []
        attached = [*tables[MODULES], *tables[PRODUCT_COSTS], *tables[COMMODITY_COSTS]]
        attachments.attach(attached, lanes, demand.commodities)
        demand.charge_handling(lanes)
        found += self._measures(lanes, demand, rooms)
        limits = attachments.limits_of(tables[LIMITS], settings, places, lanes)
        if is_single:
            sourcing.keep_to_one_source(demand, lanes, data, is_plain)
        today.add_opening_stock(places, demand.sources, lanes, wanted, is_first)
        if may_split:
            self._settle_marks(lanes, routing)
            sourcing.ask_of_idle_sources(demand)
        self._check_products(lanes, demand, only_slips=not may_split)
        settings.ask_of_unused()
        notes.stop_on_questions()
        parts = {"nodes": list(places.nodes.values()), "commodities": demand.commodities}
        return Network(data, parts | {"sources": demand.sources, "limits": limits, "measures": found}, lanes)

    def _check_products(self, lanes: Lanes, demand: Demand, only_slips: bool) -> None:
        """The model's own tables must read back as they were written, so there only a likely slip is asked about."""
        capacities = (node.get("product_capacity") for node in self.places.nodes.values())
        lists = chain(lanes.columns.get("products", ()), lanes.columns.get("product_costs", ()), capacities)
        named = filter(None, chain.from_iterable(filter(None, lists)))
        wanted = dict.fromkeys(filter(None, (each.get("product") for each in demand.commodities + demand.sources)))
        self.reading.names.check_wanted(named, wanted, only_slips)

    def _measures(self, lanes: Lanes, demand: Demand, rooms: dict[str | None, float]) -> list[Entry]:
        settings = self.settings
        measures.add_ways_back(lanes, settings)
        return [
            *measures.emissions(lanes, demand, settings, self.converter),
            *measures.volumes(lanes, demand, rooms, self.converter),
            *measures.service_shares(lanes, demand.commodities, settings, self.converter, self.has_plans),
            *measures.returning_trucks(lanes, settings),
            *(entry.like(entry | {"terms": []}) for entry in entries_of(self.tables[MEASURES])),
        ]

    def _settle_marks(self, lanes: Lanes, routing: str | None) -> None:
        """What is decided afresh in each plan cannot also be there today. With one plan, it need not be."""
        if routing == "shortest_path":
            lanes.pop("existing")
        for index, is_flexible in enumerate(lanes.columns.get("flexible", ())):
            is_paid = any(lanes.get(field, index) for field in SWITCHING)
            if is_flexible and self.has_plans and not is_paid and "existing" in lanes:
                lanes["existing"][index] = None
            elif is_flexible and (is_paid or lanes.get("existing", index)):
                lanes["flexible"][index] = None

    def _build_places(self, customers: list[str], has_orders: bool, may_split: bool) -> None:
        places = self.places
        fields = ("open_count", "max_open", "fixed_cost", "opening_cost")
        choices = [each for field in fields for each in self.settings.all(field)]
        if self._is_greenfield(choices):
            places.offer_greenfield(set(customers))
        elif choices and not self.tables[ARCS] and not has_orders:
            places.offer_each_as_site()
        if not may_split and (not customers or any(row.role is SOURCES for row in places.rows)):
            places.take_as_the_model()
        places.build(customers, may_split and bool(places.rows) and are_tiered(self.tables[ARCS]), may_split)
        places.check()

    def _is_greenfield(self, choices: list[Setting]) -> bool:
        """Whether settings speak of warehouses between the plants and the customers, and no table has any."""
        rows = self.places.rows
        supplying = [row for row in rows if row.tier in SUPPLYING or row.role is SOURCES]
        said = {each.said.tier for each in choices} | {each.table.title.tier for each in self.tables[SIZES]}
        if any("fixed_cost" in row for row in supplying):
            is_meant = "warehouse" in said and all(row.tier for row in supplying)
        else:
            # "Sites" may be the plants, unless that leaves nothing to choose.
            counts = [each.value for each in choices if each.field in COUNTS and each.said.tier == "site"]
            plants = len({row.name for row in supplying})
            is_meant = "warehouse" in said or any(count > plants or plants == 1 for count in counts)
        is_priced = any(each.fields & MONEY for each in self.tables[ARCS])
        is_listed = any(row.tier in ("warehouse", "site") for row in rows)
        return bool(supplying) and is_meant and not (is_priced or is_listed)

    def _is_as_the_model(self) -> bool:
        """Whether a table called nodes lists the nodes themselves, so that each name is one node."""
        listings = [each for each in self.records if each.role in PLACES and not each.table.parent]
        is_own = any(each.table.title_text.casefold() == "nodes" and "demand" not in each.fields for each in listings)
        ids = [name for each in self.tables[NODES] for name in each.field("id")]
        return is_own and len(set(ids)) == len(ids) and not any(each.role.tier for each in listings)

    def _lanes(self, demand: Demand) -> Lanes:
        notes = self.notes
        places = self.places
        settings = self.settings
        tables = self.tables
        lanes = gather(tables[ARCS], places, self.reading.has_rate)
        ruler = distances.Ruler(places, self.converter.kilometres, settings)
        if not tables[ARCS]:
            self._tier_by_demand(demand.commodities)
        steps = distances.missing_steps(lanes, places) if self.reading.has_rate or not tables[ARCS] else []
        steps = [step for step in steps if all(any(map(ruler.knows, places.of_tier(tier))) for tier in step)]
        if not steps and not tables[ARCS]:
            message = "there is no arcs table: one named arcs or lanes, with the columns from and to, or a matrix"
            notes.fail(f"{message}. Without one, sites and customers need coordinates")
            notes.stop_on_faults()
        lanes.extend(distances.lanes_between(steps, ruler, notes))
        pricing = Pricing(lanes, places, settings, notes)
        pricing.use_vehicles(tables[VEHICLES])
        pricing.use_rates()
        pricing.use_other_settings()
        fill(lanes, self.reading.defaults.get(ARCS, {}))
        pricing.multiply_by_length(ruler)
        by_id = (*tables[MODULES], *tables[PRODUCT_COSTS], *tables[COMMODITY_COSTS])
        if not any(each.table.rows for each in by_id):
            pricing.check_priced()
        for limit in settings.all("max_length"):
            reach.keep_within(limit, lanes, ruler, demand)
        quantity = self.converter.quantity
        pricing.make_modules(bool(quantity and quantity.dimension == "vehicle"), self.has_plans)
        pricing.share_out(demand.commodities)
        pricing.make_sizes(sum(order.get("demand", 0) for order in demand.commodities))
        pricing.merge_products()
        self._link_copies(lanes)
        return lanes

    def _tier_by_demand(self, commodities: list[Entry]) -> None:
        """With no lanes, a place that no table gives a tier takes it from what it sends and receives."""
        tiers = self.places.tier
        for row in self.places.rows:
            if row.get("supply"):
                tiers.setdefault(row.node, "plant")
        for field, tier in (("origin", "plant"), ("destination", "customer")):
            tiers |= {k[field]: tier for k in commodities if field in k and k[field] not in tiers}
        for name, node in self.places.nodes.items():
            if any(field in node for field in SITE_FIELDS):
                tiers.setdefault(name, "site")

    def _link_copies(self, lanes: Lanes) -> None:
        present = set(lanes.pairs()) if self.places.copies else set()
        if missing := [pair for pair in self.places.free_links() if pair not in present]:
            lanes.extend(Lanes({"from": [tail for tail, _ in missing], "to": [head for _, head in missing]}))


def _lists_every_node(records: Records) -> bool:
    table = records.table
    if table.parent or not table.rows:
        return False
    is_plain = "supply" in table.fields and table.fields <= {"id", "supply", "metadata", *POSITIONS}
    return NODES.is_titled(table.title_text) or (is_plain and SITES.is_titled(table.title_text))
