"""What-ifs: a changed copy of an instance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, JsonValue

from netwright.errors import Fault, InputError, quoted
from netwright.model.fields import Amount, Id, Text
from netwright.model.instance import Arc, Commodity, Instance, Limit, Node, Routing, Source
from netwright.model.names import Names, arc_name, source_name
from netwright.model.validation import Document, field_names

Edits = Annotated[dict[Id, dict[str, JsonValue]], Field(default_factory=dict)]
Ids = Annotated[list[Id], Field(default_factory=list)]
ArcNames = Annotated[list[Annotated[Id, BeforeValidator(arc_name)]], Field(default_factory=list)]
Entry = dict[str, Any]

_PARTS: dict[str, type[Document]] = {
    "nodes": Node,
    "arcs": Arc,
    "commodities": Commodity,
    "sources": Source,
    "limits": Limit,
}
_ID_PREFIXES = {"arcs": "a", "commodities": "k", "limits": "l"}
_STATUS_CHANGES = (("arcs", "close_arcs", "force_arcs"), ("nodes", "close_sites", "force_sites"))
# The fields that each factor scales, by table. A factor scales all that a solution counts as that kind of cost.
SCALED: dict[str, dict[str, tuple[str, ...]]] = {
    "demand_factor": {"commodities": ("demand",)},
    "supply_factor": {"sources": ("capacity",)},
    "fixed_cost_factor": {"nodes": ("fixed_cost",), "arcs": ("fixed_cost",), "modules": ("cost",)},
    "unit_cost_factor": {
        "nodes": ("unit_cost",),
        "arcs": ("unit_cost", "commodity_costs", "product_costs"),
        "sources": ("unit_cost",),
    },
    "capacity_factor": {"nodes": ("capacity", "product_capacity"), "arcs": ("capacity",), "modules": ("capacity",)},
    "max_transit_time_factor": {"commodities": ("max_transit_time",)},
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
        data: Entry = {table: [] for table in _PARTS} | parent.model_dump()
        data["name"] = self.name or f"{parent.name or 'unnamed'} (scenario)"
        data["routing"] = self.routing or parent.routing
        self._scale(data)
        self._drop(data)
        for table, closed, forced in _STATUS_CHANGES:
            for field, status in ((closed, "closed"), (forced, "open")):
                for name in getattr(self, field):
                    data[table][names.position(table, name)]["status"] = status
        for table, model in _PARTS.items():
            for name, values in getattr(self, table).items():
                for position in edited_positions(names, table, name, values):
                    _edit(data[table][position], values, field_names(model))
            data[table] += _numbered(getattr(self, f"add_{table}"), _ID_PREFIXES.get(table), data[table])
        try:
            return Instance.model_validate(data)
        except InputError as error:
            raise InputError((_by_id(fault, parent) for fault in error.errors), error.truncated) from None

    def naming_faults(self, names: Names) -> Iterator[Fault]:
        """What is wrong with the parts that it names, which takes no copy to find."""
        for table, closed, forced in _STATUS_CHANGES:
            first_named_in: dict[int, str] = {}
            for field in (closed, forced):
                for name in getattr(self, field):
                    try:
                        if first_named_in.setdefault(names.position(table, name), field) != field:
                            yield Fault(f"{quoted(name)} cannot be both closed and forced open", path=field)
                    except LookupError as error:
                        yield Fault(str(error), path=field)
        for table in _PARTS:
            for name, values in getattr(self, table).items():
                try:
                    edited_positions(names, table, name, values)
                except LookupError as error:
                    yield Fault(str(error), path=table)
                if (identity := "node" if table == "sources" else "id") in values:
                    what = "a source's node" if table == "sources" else "an id"
                    yield Fault(f"{what} cannot be changed", path=f"{table}.{name}.{identity}")

    def _scale(self, data: Entry) -> None:
        for node in data["nodes"]:
            node["supply"] *= self.supply_factor if node["supply"] > 0 else self.demand_factor
        modules = [module for arc in data["arcs"] for module in arc.get("modules", ())]
        for name, tables in SCALED.items():
            if (factor := getattr(self, name)) == 1:
                continue
            for table, fields in tables.items():
                if (name, table, factor) == ("capacity_factor", "modules", 0):
                    # A module must hold something, so no capacity is said as none to be had.
                    for module in modules:
                        module["max_count"] = 0
                    continue
                for entry in modules if table == "modules" else data[table]:
                    entry |= {field: _times(entry[field], factor) for field in fields if field in entry}

    def _drop(self, data: Entry) -> None:
        for field in (*self.drop, *(["product_capacity"] if "capacity" in self.drop else [])):
            for entry in (*data["nodes"], *data["arcs"], *data["commodities"]):
                entry.pop(field, None)


def _times(value: float | dict[str, float], factor: float) -> float | dict[str, float]:
    return {key: each * factor for key, each in value.items()} if isinstance(value, dict) else value * factor


def edited_positions(names: Names, table: str, name: str, values: Mapping[str, Any]) -> list[int]:
    """The positions that an edit reaches. A source's product cannot change, so among the values it picks the source."""
    if table != "sources":
        return [names.position(table, name)]
    return names.sources(name, [values["product"]] if "product" in values else None)


def _edit(entry: Entry, values: Mapping[str, Any], known: Sequence[str]) -> None:
    for field, value in values.items():
        if value is None and field in known:
            entry.pop(field, None)
        else:
            entry[field] = value


def _numbered(parts: Sequence[Any], prefix: str | None, existing: list[Entry]) -> list[Entry]:
    """Gives new parts the next free default ids. By position alone they could clash, after the parent's drops."""
    entries = [part.model_dump() for part in parts]
    if prefix and entries:
        taken, number = {entry["id"] for entry in (*existing, *entries)}, len(existing)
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
