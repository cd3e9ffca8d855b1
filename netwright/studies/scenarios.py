"""What-ifs: a changed copy of an instance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, JsonValue

from netwright.errors import Fault, InputError, quoted
from netwright.model.columns import Columns
from netwright.model.fields import LARGEST, Amount, Id, Text, marked
from netwright.model.instance import ID_PREFIXES, TABLES, Arc, Commodity, Instance, Limit, Module, Node, Routing, Source
from netwright.model.names import Names, arc_name, source_name
from netwright.model.table import Part, Table
from netwright.model.validation import Document, field_names

Edits = Annotated[dict[Id, dict[str, JsonValue]], Field(default_factory=dict)]
Ids = Annotated[list[Id], Field(default_factory=list)]
ArcNames = Annotated[list[Annotated[Id, BeforeValidator(arc_name)]], Field(default_factory=list)]
Entry = dict[str, Any]

_STATUS_CHANGES = {
    "arcs": {"close_arcs": "closed", "force_arcs": "open"},
    "nodes": {"close_sites": "closed", "force_sites": "open"},
}
# Suggestions are slow on a large network, and a few make the point.
_MOST_FAULTS = 10


class Scenario(Document):
    """Changes to an instance, applied in the order of these fields. An arc is named by its id, or as 'From -> To'."""

    model_config = ConfigDict(extra="forbid")

    name: Text | None = Field(None, description="By default the parent's, with '(scenario)'.")
    routing: Routing | None = None
    demand_factor: Amount = Field(1, description="Scales every demand, and every negative supply.")
    supply_factor: Amount = Field(1, description="Scales every positive supply, and the capacity of every source.")
    fixed_cost_factor: Amount = Field(1, description="Scales the cost of opening arcs and sites, and of modules.")
    unit_cost_factor: Amount = Field(1, description="Scales every cost of a unit carried, handled or sourced.")
    capacity_factor: Amount = Field(1, description="Scales the capacities of arcs, sites and modules.")
    max_transit_time_factor: Amount = 1
    drop: list[Literal["capacity", "max_transit_time", "rejection_cost", "min_flow", "limits"]] = Field(
        default_factory=list, description="Fields to clear everywhere. Sources and modules keep their capacity."
    )
    close_arcs: ArcNames = Field(description="Never open.")
    force_arcs: ArcNames = Field(description="Always open.")
    close_sites: Ids = Field(description="Never open.")
    force_sites: Ids = Field(description="Always open.")
    nodes: Edits = Field(description="New values by id, as in {'Lyon': {'supply': 40}}. Null restores a default.")
    arcs: Edits = Field(description="New values by id, as in {'a1': {'capacity': 60}}.")
    commodities: Edits = Field(description="New values by id, as in {'k1': {'max_transit_time': 9}}.")
    sources: Edits = Field(description="New values for all of a node's sources, or by 'node/product' for one.")
    limits: Edits = Field(description="New values by id, as in {'depots': {'max_open': 4}}.")
    add_nodes: list[Node] = Field(default_factory=list)
    add_arcs: list[Arc] = Field(default_factory=list)
    add_commodities: list[Commodity] = Field(default_factory=list)
    add_sources: list[Source] = Field(default_factory=list)
    add_limits: list[Limit] = Field(default_factory=list)

    def apply(self, instance: Instance) -> Instance:
        """The changed copy. Ids are kept, so that a solution of the parent can be a warm start."""
        instance = instance.checked()
        parent = instance.model_copy(update={"limits": []}) if "limits" in self.drop else instance
        names = Names(parent)
        if faults := list(islice(self.naming_faults(names), _MOST_FAULTS)):
            raise InputError(faults)
        data = dict(parent) | {table: self._changed(table, parent.columns(table), names) for table in TABLES}
        data["name"] = self.name or f"{parent.name or 'unnamed'} (scenario)"
        data["routing"] = self.routing or parent.routing
        try:
            return Instance.model_validate(data)
        except InputError as error:
            raise InputError((_by_id(fault, parent) for fault in error.errors), error.truncated) from None

    def naming_faults(self, names: Names) -> Iterator[Fault]:
        """What is wrong with the parts that it names, which takes no copy to find."""
        for table, fields in _STATUS_CHANGES.items():
            first_named_in: dict[int, str] = {}
            for field in fields:
                for name in getattr(self, field):
                    try:
                        if first_named_in.setdefault(names.position(table, name), field) != field:
                            yield Fault(f"{quoted(name)} cannot be both closed and forced open", path=field)
                    except LookupError as error:
                        yield Fault(str(error), path=field)
        for table in TABLES:
            for name, values in getattr(self, table).items():
                try:
                    edited_positions(names, table, name, values)
                except LookupError as error:
                    yield Fault(str(error), path=table)
                if (identity := "node" if table == "sources" else "id") in values:
                    what = "a source's node" if table == "sources" else "an id"
                    yield Fault(f"{what} cannot be changed", path=f"{table}.{name}.{identity}")

    def _changed(self, table: str, columns: Columns[Any], names: Names) -> Table[Any]:
        """Numbers are scaled a column at a time. A row that needs more is dumped, edited and validated again."""
        dropped = {*self.drop, *["product_capacity"] * ("capacity" in self.drop)} if table != "sources" else set()
        if dropped & columns.arrays.keys():
            kept = {name: array for name, array in columns.arrays.items() if name not in dropped}
            columns = Columns(columns.model, kept)
        factors: dict[str, Any] = self._factors(columns.model)
        if table == "nodes":
            factors["supply"] = np.where(columns["supply"] > 0, self.supply_factor, self.demand_factor)
        is_edited = columns.given("modules") & bool(self._factors(Module))
        for name in columns.arrays.keys() & factors:
            if columns[name].dtype == float:
                with np.errstate(over="ignore"):
                    columns = columns.replace(**{name: columns[name] * factors[name]})
                is_edited |= abs(columns[name]) > LARGEST
            else:
                is_edited |= columns.given(name)
        edits = [
            (names.position(table, name), {"status": status})
            for field, status in _STATUS_CHANGES.get(table, {}).items()
            for name in getattr(self, field)
        ]
        for name, values in getattr(self, table).items():
            edits += [(position, values) for position in edited_positions(names, table, name, values)]
        is_edited[[position for position, _ in edits]] = True
        entries = {position: self._scaled(part) for position, part in columns.where(is_edited)}
        known = field_names(columns.model)
        for position, values in edits:
            # Null restores a default. Under an unknown name it stays, to be refused.
            edited = entries[position] | values
            entries[position] = {key: value for key, value in edited.items() if value is not None or key not in known}
        added = _numbered(getattr(self, f"add_{table}"), ID_PREFIXES.get(table), columns)
        return Table.over(columns, edits=entries | dict(enumerate(added, columns.count)))

    def _factors(self, model: type[Part]) -> dict[str, float]:
        """By field, those that change something."""
        factors = {name: getattr(self, factor) for name, factor in marked(model, str).items()}
        return {name: factor for name, factor in factors.items() if factor != 1}

    def _scaled(self, part: Part) -> Entry:
        """Its dump, with its dicts and its modules scaled."""
        entry = part.model_dump()
        for name, factor in self._factors(type(part)).items():
            if isinstance(entry.get(name), dict):
                entry[name] = {key: each * factor for key, each in entry[name].items()}
        for module in entry.get("modules", ()):
            for name, factor in self._factors(Module).items():
                # A module must hold something, so no capacity is said as none to be had.
                module |= {"max_count": 0} if (name, factor) == ("capacity", 0) else {name: module[name] * factor}
        return entry


SCALED = [name for name in Scenario.model_fields if name.endswith("_factor")]


def edited_positions(names: Names, table: str, name: str, values: Mapping[str, Any]) -> list[int]:
    """The positions that an edit reaches. A source's product cannot change, so among the values it picks the source."""
    if table != "sources":
        return [names.position(table, name)]
    return names.sources(name, [values["product"]] if "product" in values else None)


def _numbered(parts: Sequence[Any], prefix: str | None, existing: Columns[Any]) -> list[Entry]:
    """Gives new parts the next free default ids. By position alone they could clash, after the parent's drops."""
    entries = [part.model_dump() for part in parts]
    if prefix and entries:
        taken, number = {*existing["id"], *(entry["id"] for entry in entries)}, existing.count
        for entry in entries:
            number += 1
            while f"{prefix}{number}" in taken:
                number += 1
            entry["id"] = entry["id"] or f"{prefix}{number}"
    return entries


def _by_id(fault: Fault, parent: Instance) -> Fault:
    """Restates a path in the copy, such as arcs[3].capacity, as the scenario would: arcs.a4.capacity."""
    if not (match := re.match(r"(\w+)\[(\d+)\](.*)", fault.path or "")):
        return fault
    table, index, rest = match[1], int(match[2]), match[3]
    parts = getattr(parent, table)
    if index >= len(parts):
        return replace(fault, path=f"add_{table}[{index - len(parts)}]{rest}")
    part = parts[index]
    name = source_name(part) if table == "sources" else part.id
    message = fault.message
    # A generated id is in the path, and tells a reader nothing.
    if table == "arcs" and re.fullmatch(r"a\d+", name):
        message = message.replace(f"arc {quoted(name)}", f"the arc from {quoted(part.tail)} to {quoted(part.head)}")
    elif table == "commodities" and re.fullmatch(r"k\d+", name):
        start = f"from {quoted(part.origin)} " if part.origin else ""
        message = message.replace(f"commodity {quoted(name)}", f"the demand {start}to {quoted(part.destination)}")
    return replace(fault, message=message, path=f"{table}.{name}{rest}")
