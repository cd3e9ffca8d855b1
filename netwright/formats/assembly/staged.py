"""The model's own tables of sizes, inputs, measures, terms, cases, periods and changes, as parts of an instance."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from netwright.errors import did_you_mean, quoted
from netwright.formats.assembly.lane_table import Lanes, arc_ids
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.tables.vocabulary import CHANGES, SIZES, TERMS, Role
from netwright.model.plans import CHANGING
from netwright.model.validation import Location

Parts = dict[str, list[Entry]]
Tables = Mapping[Role, list[Records]]


def entries_of(tables: list[Records]) -> Iterator[Entry]:
    """The rows that have all that their role requires. Any other is a fault."""
    for records in tables:
        for entry in records.entries():
            missing = [name for name in records.role.required if name not in entry and name != "value"]
            if missing:
                entry.fail("is required", *missing)
            else:
                yield entry


def is_known(entry: Entry, field: str, names: Collection[str]) -> bool:
    """Whether a row's field has one of these names. If not, that is a fault."""
    name = entry[field]
    if name not in names:
        entry.fail(f"unknown {field} {quoted(name)}{did_you_mean(name, names)}", field)
    return name in names


class Staged:
    """Adds to `parts` and `lanes`. `rows` gives the row that each place in the instance came from."""

    def __init__(self, tables: Tables, parts: Parts, lanes: Lanes) -> None:
        self.parts = parts
        self.lanes = lanes
        self.rows: dict[Location, Entry] = {}
        for table in ("measures", "cases", "periods"):
            self.rows |= {(table, index): entry for index, entry in enumerate(parts[table])}
            if parts[table]:
                self.rows[(table,)] = parts[table][0]
        self._positions: dict[str, dict[Any, int]] = {}
        for entry in entries_of([each for each in tables[SIZES] if each.fields & {"node", "arc"}]):
            self._add_size(entry)
        self._add_terms(tables[TERMS])
        for entry in entries_of(tables[CHANGES]):
            self._add_change(entry)
        for index, source in enumerate(parts["sources"]):
            for name, entry in source.pop("recipe", {}).items():
                source.setdefault("inputs", {})[name] = entry["quantity"]
                self.rows["sources", index, "inputs", name] = entry

    def _owner(self, entry: Entry, **tables: str) -> tuple[str, int] | None:
        """The table and the position of the part that a row names, in one of these fields."""
        fields = [field for field in tables if field in entry]
        if len(fields) != 1:
            entry.fail(f"must name one {' or one '.join(tables)}", *tables)
            return None
        field = fields[0]
        table = tables[field]
        if table not in self._positions:
            ids = arc_ids(self.lanes) if table == "arcs" else [part["id"] for part in self.parts[table]]
            self._positions[table] = {name: index for index, name in enumerate(ids)}
        known = self._positions[table]
        return (table, known[entry.pop(field)]) if is_known(entry, field, known) else None

    def _add_size(self, entry: Entry) -> None:
        if owner := self._owner(entry, node="nodes", arc="arcs"):
            table, index = owner
            if table == "arcs":
                sizes = self.lanes["sizes"][index] = self.lanes["sizes"][index] or []
            else:
                sizes = self.parts[table][index].setdefault("sizes", [])
            self.rows[*owner, "sizes", len(sizes)] = entry
            sizes.append(entry)

    def _add_terms(self, tables: list[Records]) -> None:
        """Rows that differ only in their node or arc are one term."""
        positions: dict[Any, dict[str, int]] = defaultdict(dict)
        for entry in entries_of(tables):
            if not (owner := self._owner(entry, measure="measures")):
                continue
            terms = self.parts["measures"][owner[1]]["terms"]
            shared = {name: entry[name] for name in ("of", "products", "factor") if name in entry}
            position = positions[owner].setdefault(repr((entry.get("term"), shared)), len(terms))
            if position == len(terms):
                terms.append(shared)
                self.rows[*owner, "terms", position] = entry
            for field in entry.keys() & {"node", "arc"}:
                members = terms[position].setdefault(f"{field}s", [])
                self.rows[*owner, "terms", position, f"{field}s", len(members)] = entry
                members.append(entry[field])

    def _add_change(self, entry: Entry) -> None:
        table, name, field = map(entry.__getitem__, ("table", "id", "field"))
        if table not in CHANGING:
            entry.fail(f"must be one of {', '.join(CHANGING)}, not {quoted(table)}", "table")
        elif owner := self._owner(entry, case="cases", period="periods"):
            values = self.parts[owner[0]][owner[1]].setdefault(table, {}).setdefault(name, {})
            if field in values:
                entry.fail(f"the {field} of {quoted(name)} is set twice", "field")
            values[field] = entry.get("value")
            self.rows.setdefault((*owner, table, name), entry)
            self.rows[*owner, table, name, field] = entry
