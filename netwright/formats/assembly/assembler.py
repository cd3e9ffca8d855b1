"""Reads the tables' values, and puts one instance together from them."""

from collections.abc import Mapping
from typing import Any

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.formats.assembly import attachments, distances, names
from netwright.formats.assembly.demand import Demand, customers_in, orders_in, settle_signs
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.lanes import are_tiered, fill, gather
from netwright.formats.assembly.places import SITE_FIELDS, Places
from netwright.formats.assembly.rates import Pricing
from netwright.formats.assembly.settings import Settings
from netwright.formats.draft import Draft
from netwright.formats.grids import Unreadable
from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.cells import Cells, Doubt
from netwright.formats.tables.conversion import Converter
from netwright.formats.tables.notes import listed
from netwright.formats.tables.records import Entry, Records, by_role
from netwright.formats.tables.survey import Survey
from netwright.formats.tables.vocabulary import ARCS, COMMODITIES, NODES, PLACES, ROLES, Role
from netwright.model.limits import Limits

# A default with no role before it is for the lanes, if they have such a field.
_DEFAULTED = {
    ARCS: {name for name in ARCS.fields if name not in ("id", "metadata", "product") and "_lat" not in name},
    COMMODITIES: set(COMMODITIES.fields) - {"id", "metadata", "unit", "currency"},
    NODES: {"lat", "lon", "x", "y", "supply"},
}
_NOT_DEFAULTED = ("unit", "currency", "from_", "to_")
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


def assemble(survey: Survey, routing: str | None, limits: Limits) -> Draft:
    """Raises InputError if the tables' headers leave the reading open. Faults in cells are left in the draft."""
    notes, defaults = survey.notes, _read_defaults(survey.choices.mapping.defaults)
    survey.find_fields({name for own in defaults.values() for name in own}, routing == "shortest_path")
    survey.check_mapping_used()
    if (
        not notes.faults
        and not notes.questions
        and not any(t.role is COMMODITIES or t.fields & {"supply", "demand", "amount"} for t in survey.parts)
    ):
        message = "there is no demand: add a commodities table (origin, destination, demand), or supply to the nodes"
        notes.fail(Fault(message))
    notes.stop_on_faults()
    return _Assembler(survey, defaults, limits).draft(routing)


def _read_defaults(given: Mapping[str, Any]) -> dict[Role, dict[str, Any]]:
    defaults: dict[Role, dict[str, Any]] = {}
    for key, cell in given.items():
        owner, _, name = key.rpartition(".")
        takers = [role for role, fields in _DEFAULTED.items() if name in fields]
        if owner:
            takers = [ROLES[owner]] if owner in ROLES and name in ROLES[owner].fields else []
        if not takers or name in _NOT_DEFAULTED[:2] or name.startswith(_NOT_DEFAULTED[2:]):
            hint = did_you_mean(key, set().union(*_DEFAULTED.values()))
            raise InputError(Fault(f"unknown field {quoted(key)}{hint}", path="defaults"))
        (value,) = Cells(name, ["" if cell is None else str(cell)]).values(lambda text: "." if "." in text else None)
        if isinstance(value, Unreadable | Doubt):
            raise InputError(Fault(value.reason, path=f"defaults.{key}"))
        for role in takers if value is not None else ():
            defaults.setdefault(role, {})[name] = value
    return defaults


class _Assembler:
    def __init__(self, survey: Survey, defaults: dict[Role, dict[str, Any]], limits: Limits) -> None:
        self.survey, self.notes, self.defaults, self.limits = survey, survey.notes, defaults, limits
        self.records = self._read()
        self.tables = by_role(self.records)
        self.converter = Converter(self.records, survey.choices, self.notes)
        self.converter.convert()
        survey.units = self.converter.units
        for key in survey.choices.unused("units"):
            self.notes.fail(Fault(f"{quoted(key)} is neither a column nor a unit", "units"))
        self.settings = Settings(self.tables[roles.SETTINGS], self.notes)
        listings = [each for each in self.records if each.role in PLACES]
        self.is_complete = any(map(_lists_every_node, listings))
        names.reconcile(self.records, self.is_complete, self.notes)
        self.places = Places(listings, self.notes)

    def draft(self, routing: str | None) -> Draft:
        notes, places, products = self.notes, self.places, self.survey.known.products
        data = self.settings.of_instance()
        orders = orders_in(self.tables[COMMODITIES])
        settle_signs(places.rows, notes)
        is_choice = any(self.settings.all(field) for field in ("open_count", "max_open", "fixed_cost"))
        if not self.tables[ARCS] and not orders and is_choice:
            places.offer_each_as_site()
        may_split = not self._is_as_the_model()
        has_sources = any(row.role is roles.SOURCES for row in places.rows)
        if not may_split and (has_sources or not any(customers_in(orders))):
            places.take_as_the_model()
        places.build(customers_in(orders), may_split and bool(places.rows) and are_tiered(self.tables[ARCS]), may_split)
        demand = Demand(orders, places, products, notes)
        lanes = self._lanes(demand)
        self._add_unlisted(lanes, demand.commodities)
        places.apply(self.settings)
        demand.settle(lanes, self.settings, routing or data.get("routing"))
        attached = [*self.tables[roles.MODULES], *self.tables[roles.PRODUCT_COSTS], *self.tables[roles.COMMODITY_COSTS]]
        attachments.attach(attached, lanes, demand.commodities, notes)
        demand.charge_handling(lanes)
        limits = attachments.limits_of(self.tables[roles.LIMITS], self.settings, places, lanes, notes)
        self.settings.warn_of_unused()
        if notes.questions:
            notes.stop_on_faults()
        parts = {"nodes": list(places.nodes.values()), "commodities": demand.commodities}
        parts |= {"sources": demand.sources, "limits": limits}

        def place(table: str, index: int, name: str) -> dict[str, Any]:
            fields = (name, *_SOURCES.get(name, ()))
            return lanes.place(index, *fields) if table == "arcs" else parts[table][index].place(*fields)

        columns = {name: values for name, values in lanes.columns.items() if not name.startswith("@")}
        return Draft(data | parts, place=place, faults=notes.faults, warnings=notes.warnings, arc_columns=columns)

    def _read(self) -> list[Records]:
        choices, found = self.survey.choices, []
        for table in self.survey.parts:
            assert table.role
            if table.role in (ARCS, COMMODITIES, NODES):
                self.limits.check_count(table.role.name, len(table.rows), table.grid.file)
            found.append(records := Records(table, choices, self.notes))
            shared = self.defaults.get(NODES, {}) if table.role in PLACES else {}
            records.defaults = shared | self.defaults.get(table.role, {})
        # On a large table the cells are most of the memory, so each column is let go as soon as it has served.
        for table in self.survey.found + self.survey.parts:
            for column in table.columns:
                column.cells = ()
        for records in found:
            alike = [other.marks for other in found if other.table.grid.delimiter == records.table.grid.delimiter]
            records.read(choices.mapping.mark, set().union(*alike))
        return found

    def _is_as_the_model(self) -> bool:
        """Whether a table called nodes lists the nodes themselves, so that each name is one node."""
        listings = [each for each in self.records if each.role in PLACES and not each.table.parent]
        is_own = any(
            each.table.title_text.casefold() == "nodes" and "demand" not in each.table.fields for each in listings
        )
        ids = [name for each in self.tables[NODES] for name in each.field("id")]
        return is_own and len(set(ids)) == len(ids) and not any(each.role.tier for each in listings)

    def _lanes(self, demand: Demand) -> Lanes:
        notes, places, settings, tables = self.notes, self.places, self.settings, self.tables
        has_rate = bool(
            settings.all("lane_cost") or settings.all("module_cost") or tables[roles.VEHICLES] or places.lane_costs
        )
        lanes = gather(tables[ARCS], places, self.survey.known.products, has_rate, notes)
        ruler = distances.Ruler(places, self.converter.kilometres, settings.value("circuity") or 1.0)
        if not tables[ARCS]:
            self._tier_by_demand(demand.commodities)
        steps = distances.missing_steps(lanes, places) if has_rate or not tables[ARCS] else []
        steps = [step for step in steps if all(any(map(ruler.knows, places.of_tier(tier))) for tier in step)]
        if not steps and not tables[ARCS]:
            message = "there is no arcs table: one named arcs or lanes, with the columns from and to, or a matrix"
            notes.fail(Fault(f"{message}. Without one, sites and customers need coordinates"))
            notes.stop_on_faults()
        lanes.extend(distances.lanes_between(steps, ruler, self.limits, notes))
        pricing = Pricing(lanes, places, settings, notes)
        pricing.use_vehicles(tables[roles.VEHICLES])
        pricing.use_rates()
        fill(lanes, self.defaults.get(ARCS, {}))
        pricing.multiply_by_length(ruler)
        by_id = (*tables[roles.MODULES], *tables[roles.PRODUCT_COSTS], *tables[roles.COMMODITY_COSTS])
        pricing.check_priced(any(each.table.rows for each in by_id))
        self._drop_long_lanes(lanes, ruler)
        quantity = self.converter.quantity
        pricing.make_modules(bool(quantity and quantity.dimension == "vehicle"))
        pricing.merge_products(self.survey.known.products)
        self._link_copies(lanes)
        return lanes

    def _tier_by_demand(self, commodities: list[Entry]) -> None:
        """With no lanes, a place that no table gives a tier takes it from what it sends and receives."""
        tiers = self.places.tier
        for row in self.places.rows:
            if row.entry.get("supply"):
                tiers.setdefault(self.places.node(row.name, row.tier), "plant")
        for field, tier in (("origin", "plant"), ("destination", "customer")):
            tiers |= {k[field]: tier for k in commodities if field in k and k[field] not in tiers}
        for name, node in self.places.nodes.items():
            if any(field in node for field in SITE_FIELDS):
                tiers.setdefault(name, "site")

    def _drop_long_lanes(self, lanes: Lanes, ruler: distances.Ruler) -> None:
        for setting in self.settings.all("max_length"):
            is_inbound, tiers = setting.said.has("inbound", "plant", "supplier"), self.places.tier
            kept = []
            for index, (tail, head) in enumerate(lanes.pairs()):
                length = ruler.length(tail, head) if lanes.get("length", index) is None else lanes["length"][index]
                is_meant = (
                    "customer" not in tiers.values()
                    if not tiers.get(head)
                    else (tiers[head] == "customer") != is_inbound
                )
                if length is None or not is_meant or length <= setting.use():
                    kept.append(index)
            if len(kept) < len(lanes):
                self.notes.warn(
                    f"{len(lanes) - len(kept):,} lanes are past {quoted(setting.column.header)}, and were left out"
                )
                lanes.keep(kept)

    def _link_copies(self, lanes: Lanes) -> None:
        present = set(lanes.pairs()) if self.places.copies else set()
        if missing := [pair for pair in self.places.free_links() if pair not in present]:
            lanes.extend(Lanes({"from": [tail for tail, _ in missing], "to": [head for _, head in missing]}))
            example = " to ".join(map(quoted, missing[0]))
            self.notes.warn(
                f"No table has a lane within a place, as from {example}, so {len(missing):,} free ones were added"
            )

    def _add_unlisted(self, lanes: Lanes, commodities: list[Entry]) -> None:
        places = self.places
        if self.is_complete:
            return
        ends = dict.fromkeys(name for pair in lanes.pairs() for name in pair)
        unlisted = [name for name in ends if name is not None and name not in places.nodes]
        served = {k.get(end) for k in commodities for end in ("origin", "destination")}
        tails, heads = set(lanes["from"]), set(lanes["to"])
        has_sites = any(field in node for node in places.nodes.values() for field in SITE_FIELDS)
        if has_sites and (free := [name for name in unlisted if name not in served and name in tails]):
            self.notes.warn(f"No table of places lists {listed(free)}, so no cost or capacity applies there")
        if len(places.tiers) > 1 and (
            idle := [n for n in places.nodes if n not in tails and n not in heads and n in places.tier]
        ):
            self.notes.warn(f"No lane starts or ends at {listed(idle)}")
        for name in unlisted:
            places.add(name)


def _lists_every_node(records: Records) -> bool:
    table = records.table
    if table.parent or not table.rows:
        return False
    is_plain_sites = roles.SITES.is_titled(table.title_text) and table.fields <= {
        "id",
        "lat",
        "lon",
        "x",
        "y",
        "supply",
        "metadata",
    }
    return NODES.is_titled(table.title_text) or (is_plain_sites and "supply" in table.fields)
