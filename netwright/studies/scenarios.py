"""What-ifs: a changed copy of an instance."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, JsonValue

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.model.columns import Columns
from netwright.model.fields import LARGEST, Amount, Dropped, Id, Text, marked
from netwright.model.instance import (
    ALL_TABLES,
    ID_PREFIXES,
    Arc,
    Commodity,
    Instance,
    Limit,
    Measure,
    Module,
    Node,
    Routing,
    Size,
    Source,
)
from netwright.model.names import Names, arc_name, source_name
from netwright.model.plans import CHANGING, Case, Change, Period
from netwright.model.table import Part, Table
from netwright.model.validation import Document, field_names
from netwright.studies.losses import USUAL, with_each_loss
from netwright.studies.new_sites import with_new_sites_counted

Edits = Annotated[dict[Id, dict[str, JsonValue]], Field(default_factory=dict)]
Ids = Annotated[list[Id], Field(default_factory=list)]
ArcNames = Annotated[list[Annotated[Id, BeforeValidator(arc_name)]], Field(default_factory=list)]
# What `drop` takes, with a planner's words for each.
DROPS = {name: mark.words for model in (Arc, Commodity, Instance) for name, mark in marked(model, Dropped).items()}
Droppable: Any = Literal[tuple(DROPS)]
Entry = dict[str, Any]

_PLANNED = ("cases", "periods")
_LISTED: dict[str, type[Part]] = {"sizes": Size, "modules": Module}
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
    fixed_cost_factor: Amount = Field(1, description="Scales fixed, opening and closing costs, and modules' costs.")
    unit_cost_factor: Amount = Field(1, description="Scales every cost of a unit carried, handled or sourced.")
    capacity_factor: Amount = Field(1, description="Scales the capacities of arcs, sites, sizes, modules and stores.")
    max_transit_time_factor: Amount = 1
    drop: list[Droppable] = Field(
        default_factory=list, description="What to clear everywhere. Sources, modules and stores keep their capacity."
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
    measures: Edits = Field(description="New values by id, as in {'co2': {'max': 800}}.")
    cases: Edits = Field(description="New values by id. The other cases share the rest of the probability.")
    periods: Edits = Field(description="New values by id, as in {'2030': {'weight': 0.9, 'measures.co2.max': 700}}.")
    add_nodes: list[Node] = Field(default_factory=list)
    add_arcs: list[Arc] = Field(default_factory=list)
    add_commodities: list[Commodity] = Field(default_factory=list)
    add_sources: list[Source] = Field(default_factory=list)
    add_limits: list[Limit] = Field(default_factory=list)
    add_measures: list[Measure] = Field(default_factory=list)
    add_cases: list[Case] = Field(default_factory=list, description="If all are failures, `usual` is put before them.")
    add_periods: list[Period] = Field(default_factory=list)
    survive: Literal["sites", "depots", "arcs"] | None = Field(None, description="Adds a case for the loss of each.")

    def apply(self, instance: Instance) -> Instance:
        """The changed copy. Ids are kept, so that a solution of the parent can be a warm start."""
        instance = instance.checked()
        parent = instance.model_copy(update={table: [] for table in self.drop if table in ALL_TABLES})
        names = Names(parent)
        if faults := list(islice(self.naming_faults(names), _MOST_FAULTS)):
            raise InputError(faults)
        data = dict(parent) | {table: self._changed(table, parent, names) for table in ALL_TABLES}
        data["name"] = self.name or f"{parent.name or 'unnamed'} (scenario)"
        data["routing"] = self.routing or parent.routing
        try:
            changed = Instance.model_validate(data)
        except InputError as error:
            raise InputError((_by_id(fault, parent) for fault in error.errors), error.truncated) from None
        if faults := list(islice(self._idle_edits(changed), _MOST_FAULTS)):
            raise InputError(faults)
        if self.add_nodes and parent.limits:
            restated = [name for name, values in self.limits.items() if "nodes" in values]
            changed = with_new_sites_counted(changed, parent, restated)
        return with_each_loss(changed, self.survive) if self.survive else changed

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
        for table in ALL_TABLES:
            for name, values in getattr(self, table).items():
                try:
                    edited_positions(names, table, name, values)
                except LookupError as error:
                    yield Fault(str(error), path=table)
                if (identity := "node" if table == "sources" else "id") in values:
                    what = "a source's node" if table == "sources" else "an id"
                    yield Fault(f"{what} cannot be changed", path=f"{table}.{name}.{identity}")

    def _idle_edits(self, changed: Instance) -> Iterator[Fault]:
        """An edit of a value that no plan uses would change nothing, and be taken for an answer."""
        for kind in _PLANNED:
            changes = changed.columns(kind)
            for table in CHANGING if changes.count and not getattr(self, f"add_{kind}") else ():
                for name, values in getattr(self, table).items():
                    for field in values:
                        if all(field in (each or {}).get(name, ()) for each in changes[table]):
                            there = f"{kind}.{changes['id'][0]}.{table}.{name}.{field}"
                            message = f"all the {kind} set their own, so change it there, as in {there}"
                            yield Fault(message, path=f"{table}.{name}.{field}")

    def _changed(self, table: str, parent: Instance, names: Names) -> Table[Any]:
        """Numbers are scaled a column at a time. A row that needs more is dumped, edited and validated again."""
        columns = parent.columns(table)
        if dropped := self._dropped(table) & columns.arrays.keys():
            kept = {name: array for name, array in columns.arrays.items() if name not in dropped}
            columns = Columns(columns.model, kept)
        factors: dict[str, Any] = self._factors(columns.model)
        if table == "nodes":
            factors["supply"] = np.where(columns["supply"] > 0, self.supply_factor, self.demand_factor)
        is_edited = columns.given("modules") & bool(self._factors(Module))
        is_edited |= columns.given("sizes") & bool(self._factors(Size) or self.drop)
        is_edited |= table in _PLANNED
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
        for position, values in edits:
            # Those that reach inside go first, while what they reach is known to be valid.
            for field, value in sorted(values.items(), key=lambda edit: "." not in edit[0]):
                try:
                    _edit(entries[position], columns.model, field, value)
                except LookupError as error:
                    raise InputError(_by_id(Fault(str(error), f"{table}[{position}].{field}"), parent)) from None
        added = _numbered(getattr(self, f"add_{table}"), ID_PREFIXES.get(table), columns)
        if table == "cases":
            stated = {position for position, values in edits if "probability" in values}
            _share_the_rest([entries[at] for at in entries.keys() - stated], [*map(entries.get, stated), *added])
            if added and not entries and not any(case["probability"] for case in added):
                added.insert(0, USUAL)
        return Table.over(columns, edits=entries | dict(enumerate(added, columns.count)))

    def _dropped(self, table: str) -> set[str]:
        """The fields that `drop` clears in this table."""
        return set() if table == "sources" else {*self.drop, *["product_capacity"] * ("capacity" in self.drop)}

    def _factors(self, model: type[Part]) -> dict[str, float]:
        """By field, those that change something."""
        factors = {name: getattr(self, factor) for name, factor in marked(model, str).items()}
        return {name: factor for name, factor in factors.items() if factor != 1}

    def _scaled(self, part: Part) -> Entry:
        """Its dump, with the factors and `drop` applied inside its lists and dicts."""
        entry = part.model_dump()
        for name, factor in self._factors(type(part)).items():
            if isinstance(entry.get(name), dict):
                entry[name] = {key: each * factor for key, each in entry[name].items()}
        for module in entry.get("modules", ()):
            for name, factor in self._factors(Module).items():
                # A module must hold something, so no capacity is said as none to be had.
                module |= {"max_count": 0} if (name, factor) == ("capacity", 0) else {name: module[name] * factor}
        self._scale(entry.get("sizes", ()), Size, self._dropped("sizes"))
        if isinstance(part, Change):
            for table in CHANGING:
                self._scale(entry.get(table, {}).values(), ALL_TABLES[table], self._dropped(table))
        return entry

    def _scale(self, entries: Iterable[Entry], model: type[Part], dropped: set[str]) -> None:
        factors = self._factors(model)
        for entry in entries:
            for name in entry.keys() & dropped:
                del entry[name]
            for name in entry.keys() & factors:
                entry[name] = entry[name] and entry[name] * factors[name]
            if "supply" in entry:
                entry["supply"] *= self.supply_factor if entry["supply"] > 0 else self.demand_factor


SCALED = [name for name in Scenario.model_fields if name.endswith("_factor")]


def edited_positions(names: Names, table: str, name: str, values: Mapping[str, Any]) -> list[int]:
    """The positions that an edit reaches. A source's product cannot change, so among the values it picks the source."""
    if table != "sources":
        return [names.position(table, name)]
    return names.sources(name, [values["product"]] if "product" in values else None)


def _edit(entry: Entry, model: type[Part], field: str, value: Any) -> None:
    """A field with dots reaches inside: `sizes.large.capacity`, `inputs.steel`, or a period's `measures.co2.max`."""
    outer, _, inner = field.partition(".")
    name, _, leaf = inner.rpartition(".")
    if name and outer in _LISTED:
        parts = {part.get("id") or "": part for part in entry.get(outer, ())}
        if name not in parts:
            raise LookupError(f"there is no {quoted(name)} in its {outer}{did_you_mean(name, parts)}")
        _edit(parts[name], _LISTED[outer], leaf, value)
    elif name and outer in CHANGING and issubclass(model, Change):
        entry.setdefault(outer, {}).setdefault(name, {})[leaf] = value
    elif inner and isinstance(entry.get(outer, {}), dict):
        entry.setdefault(outer, {})[inner] = value
    elif value is None and field in field_names(model):
        entry.pop(field, None)  # which restores its default; an unknown name stays, to be refused
    else:
        entry[field] = value


def _share_the_rest(others: list[Entry], stated: list[Any]) -> None:
    """Scales the other cases' probabilities to what the stated ones leave. Validation refuses what cannot add up."""
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        rest = 1 - sum(float(case["probability"]) for case in stated)
        factor = max(rest, 0) / sum(case["probability"] for case in others)
        for case in others if abs(factor - 1) > 1e-6 else ():
            case["probability"] *= factor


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
