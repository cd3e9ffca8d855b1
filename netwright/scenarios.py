"""What-ifs: a changed copy of an instance."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, JsonValue

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.model.fields import Amount, Id, Text
from netwright.model.instance import Arc, Commodity, Instance, Routing
from netwright.model.validation import Document

Edits = Annotated[dict[Id, dict[str, JsonValue]], Field(default_factory=dict)]
Ids = Annotated[list[Id], Field(default_factory=list)]
Entries = dict[str, dict[str, Any]]


class Scenario(Document):
    """Changes to an instance, applied in the order of these fields."""

    model_config = ConfigDict(extra="forbid")

    name: Text | None = Field(None, description="By default the parent's, with '(scenario)'.")
    routing: Routing | None = None
    demand_factor: Amount = Field(1, description="Scales every demand, and every negative supply.")
    supply_factor: Amount = Field(1, description="Scales every positive supply.")
    fixed_cost_factor: Amount = 1
    unit_cost_factor: Amount = Field(1, description="Scales unit_cost and commodity_costs.")
    capacity_factor: Amount = 1
    max_transit_time_factor: Amount = 1
    drop: list[Literal["capacity", "max_transit_time", "rejection_cost"]] = Field(
        default_factory=list, description="Fields to clear everywhere."
    )
    close_arcs: Ids = Field(description="Never open.")
    force_arcs: Ids = Field(description="Always open.")
    nodes: Edits = Field(description="New values by id, as in {'Lyon': {'supply': 40}}. Null restores a default.")
    arcs: Edits = Field(description="New values by id, as in {'a1': {'capacity': 60}}.")
    commodities: Edits = Field(description="New values by id, as in {'k1': {'max_transit_time': 9}}.")
    add_arcs: list[Arc] = Field(default_factory=list)
    add_commodities: list[Commodity] = Field(default_factory=list)

    def apply(self, instance: Instance) -> Instance:
        """The changed copy. Ids are kept, so that a solution of the parent can be a warm start."""
        data = instance.model_dump()
        tables = {table: {entry["id"]: entry for entry in data[table]} for table in ("nodes", "arcs", "commodities")}
        if faults := list(self._faults(tables)):
            raise InputError(faults)
        data["name"] = self.name or f"{instance.name or 'unnamed'} (scenario)"
        data["routing"] = self.routing or instance.routing
        self._scale(tables)
        for status, names in (("closed", self.close_arcs), ("open", self.force_arcs)):
            for name in names:
                tables["arcs"][name]["status"] = status
        for table, entries in tables.items():
            for name, values in getattr(self, table).items():
                _edit(entries[name], values)
        data["arcs"] += _numbered(self.add_arcs, "a", tables["arcs"])
        data["commodities"] += _numbered(self.add_commodities, "k", tables["commodities"])
        try:
            return Instance.model_validate(data)
        except InputError as error:
            raise InputError((_by_id(fault, instance) for fault in error.errors), error.truncated) from None

    def _faults(self, tables: Mapping[str, Entries]) -> Iterator[Fault]:
        named = {"close_arcs": "arcs", "force_arcs": "arcs"} | {table: table for table in tables}
        for field, table in named.items():
            # Suggestions are slow on a large network, and a few make the point.
            unknown = [name for name in getattr(self, field) if name not in tables[table]][:10]
            for name in unknown:
                yield Fault(f"there is no {quoted(name)} in {table}{did_you_mean(name, tables[table])}", path=field)
        for name in sorted(set(self.close_arcs) & set(self.force_arcs)):
            yield Fault(f"{quoted(name)} cannot be both closed and forced open", path="force_arcs")
        for table in tables:
            for name, values in getattr(self, table).items():
                if "id" in values:
                    yield Fault("an id cannot be changed", path=f"{table}.{name}.id")

    def _scale(self, tables: Mapping[str, Entries]) -> None:
        factors = {
            "demand": self.demand_factor,
            "fixed_cost": self.fixed_cost_factor,
            "unit_cost": self.unit_cost_factor,
            "capacity": self.capacity_factor,
            "max_transit_time": self.max_transit_time_factor,
        }
        for node in tables["nodes"].values():
            node["supply"] *= self.supply_factor if node["supply"] > 0 else self.demand_factor
        for entry in (*tables["arcs"].values(), *tables["commodities"].values()):
            for dropped in self.drop:
                entry.pop(dropped, None)
            for field in factors.keys() & entry.keys():
                entry[field] *= factors[field]
            for commodity in entry.get("commodity_costs", ()):
                entry["commodity_costs"][commodity] *= self.unit_cost_factor


def _edit(entry: dict[str, Any], values: Mapping[str, Any]) -> None:
    for field, value in values.items():
        if value is None and field in entry:
            del entry[field]
        else:
            entry[field] = value


def _numbered(parts: list[Arc] | list[Commodity], prefix: str, existing: Entries) -> Iterator[dict[str, Any]]:
    """Gives new parts the next free default ids. By position alone they could clash, after the parent's drops."""
    taken, number = {*existing, *(part.id for part in parts)}, len(existing)
    for part in parts:
        number += 1
        while f"{prefix}{number}" in taken:
            number += 1
        yield part.model_dump() | {"id": part.id or f"{prefix}{number}"}


def _by_id(fault: Fault, parent: Instance) -> Fault:
    """Restates a path in the copy, such as arcs[3].capacity, as the scenario would: arcs.a4.capacity."""
    if not (match := re.match(r"(\w+)\[(\d+)\](.*)", fault.path or "")):
        return fault
    table, index, rest = match[1], int(match[2]), match[3]
    parts = getattr(parent, table)
    entry = f"{table}.{parts[index].id}" if index < len(parts) else f"add_{table}[{index - len(parts)}]"
    return replace(fault, path=entry + rest)
