"""From a table's cells to the values of its fields. A doubtful cell is a question, one for all that are like it."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any

from netwright.errors import listed, quoted
from netwright.formats.assembly.cells import AMBIGUOUS, NOT_OFFERED, POSITIVE, Cells, Doubt
from netwright.formats.grids import Shown, Unreadable
from netwright.formats.questions import Answer, answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.column import without
from netwright.formats.tables.values import band_ends, is_blank, is_number, key_of, label_of, text_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    BY_PRODUCT,
    CARRIAGE,
    CHANGES,
    COMMODITIES,
    DISTANCES,
    INPUTS,
    KEYS,
    MONEY,
    NODES,
    NUMBERS,
    PLACES,
    QUANTITIES,
    RATES,
    SETTINGS,
    SKIP,
    TIMES,
    UNIT_PRICES,
)
from netwright.formats.words.headings import as_price, unit_of
from netwright.formats.words.units import ANY_UNIT, NO_UNIT

# After a field's name: its values are still to be multiplied by a lane's length.
BY_LENGTH = "/length"

# An empty cell among filled ones would make a lane or a site free, or a customer go without.
_NEEDED = (*CARRIAGE, "fixed_cost", "supply_cost", "demand", "supply", "transit_time", "weight", "volume")
_NEEDED += ("period", "case", "opening_cost", "discount")
# A flat table gives these to its places, and a currency joins the numbers of its row.
_READ_ELSEWHERE = ("from_", "to_", "currency")
_IF_EMPTY = {"supply": ("unlimited", "0"), "period": ("all", SKIP), "case": ("all", SKIP), "discount": ("1",)}
_SPELT = (ARCS, COMMODITIES, INPUTS, *PLACES)
_OPEN_ENDS = {"band_from": 0.0, "band_to": math.inf}
_LABELS = {SKIP: "Leave those rows out", POSITIVE: "Drop the minus sign", "unlimited": "There is no limit"}


class Entry(dict[str, Any]):
    """A row's values by field, and where the row stood."""

    __slots__ = ("index", "records")
    index: int
    # Missing where no row gave the values.
    records: "Records"

    def like(self, values: dict[str, Any]) -> "Entry":
        """Other values, from the same row."""
        return self.records.entry(self.index, values)

    @property
    def table(self) -> Table:
        return self.records.table

    def fail(self, message: str, *names: str) -> None:
        """At the first of these fields that has a column."""
        self.table.notes.fail(message, **self.place(*names))

    def place(self, *names: str) -> dict[str, Any]:
        return self.records.place(self.index, *names) if hasattr(self, "records") else {}


class Records:
    """The values of one table. Construct those of all tables before reading any: they share their decimal mark."""

    def __init__(self, table: Table, defaults: dict[str, Any]) -> None:
        assert table.role
        self.table = table
        self.role = table.role
        self.defaults = defaults
        self.values: dict[tuple[Column, str], list[Any]] = {}
        self._cells = {}
        # Of one that was `taken` from another: the table's rows that its own came from.
        self._indexes: list[int] | None = None
        used = [column for column in table.columns if column.fields]
        if used and "" in used[0].cells and self.role is not SETTINGS:
            table.drop({i: "it is empty" for i in range(len(table.rows)) if all(is_blank(c.cells[i]) for c in used)})
        for column in used:
            given = table.given_unit(column)
            unit = column.heading.unit if given is None else given
            in_percent = column.heading.has("percent", "index")
            for name in column.fields:
                if name in self.role.fields and not name.startswith(_READ_ELSEWHERE) and name != "unit":
                    own = as_price(unit) if name in MONEY else unit if name in NUMBERS else NO_UNIT
                    cells = self._prepared(column, name)
                    self._cells[column, name] = Cells(name, cells, own, self._is_signed(name), in_percent)
        self.marks = set().union(*(cells.marks for cells in self._cells.values()))

    def read(self, marks_elsewhere: set[str], has_rate: bool) -> None:
        """`marks_elsewhere` are the decimal marks that tables saved alike have shown. With `has_rate`, a lane that has
        no cost of its own gets one from another table."""
        doubtful = []
        skipped: dict[int, str] = {}
        has_one_price = self.role is ARCS and sum(name in CARRIAGE for _, name in self._cells) == 1
        for column, name in list(self._cells):
            cells = self._cells.pop((column, name))
            values = self.values[column, name] = cells.values(self._mark(cells, marks_elsewhere))
            column.unit = cells.unit
            for index, value in enumerate(values) if not cells.is_plain else ():
                if value is NOT_OFFERED and column.label:
                    values[index] = None
                elif value == SKIP or (value is NOT_OFFERED and has_one_price):
                    skipped[index] = f"its {column.name} is {quoted(text_of(cells.cells[index]))}"
                elif isinstance(value, Doubt | Unreadable):
                    doubtful.append((column, value, index, text_of(cells.cells[index])))
        for (column, name), values in self.values.items():
            is_optional = column.label or "size" in column.tags or self.role is CHANGES
            if name in _NEEDED and not (name in self.defaults or is_optional or (has_rate and name in CARRIAGE)):
                choices = _IF_EMPTY.get(name, (SKIP, "0") if self.role is ARCS else ("0",))
                doubtful += [
                    (column, Doubt("is empty", choices), index, "") for index in self._gaps(column, name, values)
                ]
        self._ask([each for each in doubtful if each[2] not in skipped])
        if skipped and (ids := self.table.column("id")):
            ids.dropped.update(map(self.field("id").__getitem__, skipped))
        for values in self.values.values() if doubtful or skipped else ():
            values[:] = [None if isinstance(value, Doubt | Unreadable) else value for value in without(values, skipped)]
        self.table.drop(skipped)
        self._settle_existing()
        self._open_bands()
        self._spell_products()

    def columns(self, label: str | None = None, with_defaults: bool = True) -> dict[str, list[Any]]:
        """The values by field, of the columns for one product or mode, or of the others. Costs of one field add up."""
        found: dict[str, list[Any]] = {}
        for (column, name), values in self.values.items():
            if column.label == label:
                key = name + BY_LENGTH if name in RATES and column.unit.per_of("distance") else name
                if key in found and name in MONEY:
                    values = [b if a is None else a + (b or 0) for a, b in zip(found[key], values, strict=True)]
                found[key] = values
        if label is None and with_defaults:
            for name, default in self.defaults.items():
                found[name] = [default if value is None else value for value in found.get(name) or self.field(name)]
        if self.table.status and label is None:
            # As flags too, since those overrule the status that another table gives a lane.
            flag = {"usable": False} if self.table.status == "closed" else {"must_open": True}
            found |= {name: [value] * self.count for name, value in (flag | {"status": self.table.status}).items()}
        return found

    def field(self, name: str) -> list[Any]:
        """The values themselves, to read or to change."""
        found = (values for (column, own), values in self.values.items() if own == name and not column.label)
        return next(found, None) or [None] * self.count

    @property
    def count(self) -> int:
        return len(self.table.rows if self._indexes is None else self._indexes)

    def taken(self, indexes: list[int]) -> "Records":
        """A copy with these rows, and no values yet."""
        part = copy(self)
        part._indexes = indexes if self._indexes is None else [self._indexes[index] for index in indexes]
        part.values = {}
        return part

    @property
    def fields(self) -> set[str]:
        return self.table.fields

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(column.label for column, _ in self.values if column.label))

    def entries(self, label: str | None = None) -> Iterator[Entry]:
        columns = self.columns(label).items()
        for index in range(self.count):
            yield self.entry(index, {name: values[index] for name, values in columns if values[index] is not None})

    def labelled(self) -> Iterator[tuple[Entry, dict[str, Entry]]]:
        """Each row, with its values in the columns of each product for which it has any."""
        labels = self.labels
        for entry, *parts in zip(self.entries(), *map(self.entries, labels), strict=True):
            yield entry, {label: part for label, part in zip(labels, parts, strict=True) if part}

    def entry(self, index: int, values: dict[str, Any]) -> Entry:
        entry = Entry(values)
        entry.records = self
        entry.index = index
        return entry

    def place(self, index: int, *names: str) -> dict[str, Any]:
        """Where the first of these fields that has a column stood in this row."""
        return self.table.place(self._indexes[index] if self._indexes else index, self.table.column(*names))

    def _is_signed(self, name: str) -> bool:
        """Only a list of all nodes tells supply from demand by the sign, and only in a column that holds both."""
        others = self.table.fields & {"supply", "kind", "capacity"} if name == "demand" else ()
        return self.role is NODES and not others

    def _prepared(self, column: Column, name: str) -> Sequence[Any]:
        table = self.table
        cells = column.cells
        if table.notes.mapping.values:
            found = {text: table.replacement(column.name, text) for text in map(text_of, set(cells))}
            cells = [cell if (given := found.get(text_of(cell))) is None else given for cell in cells]
        if table.notes.mapping.values and name in BY_PRODUCT:
            cells = [_with_members(cell, partial(table.replacement, column.name)) for cell in cells]
        if column.fields == ["band_from", "band_to"]:
            cells = [ends[name] if (ends := band_ends(cell)) else cell for cell in cells]
        for labels in _units_of(table, column, name):
            cells = list(map(_with_unit, cells, map(text_of, labels.cells)))
        return table.filled_down(column, cells)

    def _mark(self, cells: Cells, marks_elsewhere: set[str]) -> str | None:
        """The decimal mark of a column's ambiguous numbers, if anything shows it."""
        grid = self.table.grid
        given = self.table.notes.mapping.mark
        shown = cells.marks or self.marks or marks_elsewhere
        if given or not cells.ambiguous:
            return given
        # Text among a workbook's numbers is what its program could not read as one.
        if not (grid.delimiter or grid.is_frame or cells.marks) and {int, float} & set(map(type, cells.cells)):
            return None
        if len(shown) == 1:
            return min(shown)
        text = "\n".join(cells.ambiguous)
        # 1.234 is the plain form. But no program writes 1.500 with a decimal point in a column that also has 400.
        is_padded = re.search(r"\.\d\d0\b", text) and any(re.fullmatch(r"[1-9]\d*", each) for each in cells.amounts)
        return None if "," in text or grid.delimiter == ";" or "," in cells.marks or is_padded else "."

    def _gaps(self, column: Column, name: str, values: list[Any]) -> list[int]:
        """The empty cells in rows of a kind that elsewhere has a value."""
        if None not in values or self.role is SETTINGS:
            return []
        is_mixed = self.role is NODES and "kind" not in self.table.fields
        if is_mixed and (name in QUANTITIES or column.header == name):
            return []
        others = [other for other in CARRIAGE if other != name] if name in CARRIAGE else []
        flags: list[Iterator[Any]] = [
            map(bool, self.field(other)) for other in (*others, *("demand", "supply") * is_mixed)
        ]
        closed = (status == "closed" for status in self.field("status"))
        if name == "opening_cost":
            # What is there already needs none.
            flags += [iter(self.field("status")), iter(self.field("existing"))]
        kinds = list(zip(self.field("kind"), self.field("mode"), closed, *flags, strict=True))
        filled = {kind for kind, value in zip(kinds, values, strict=True) if value is not None}
        is_unused = not filled and column.header != name and name != "opening_cost"
        return [index for index, value in enumerate(values) if value is None and (kinds[index] in filled or is_unused)]

    def _ask(self, doubtful: list[tuple[Column, Any, int, str]]) -> None:
        table = self.table
        causes = defaultdict[Any, dict[int, str]](dict)
        for column, doubt, index, text in doubtful:
            causes[column, doubt][index] = text
        names = [self.field(key) for key in KEYS if key in table.fields]
        for (column, doubt), texts in causes.items():
            place = table.place(min(texts), column)
            rows = (" to ".join(each[index] for each in names[:2] if isinstance(each[index], str)) for index in texts)
            subjects = listed(filter(None, rows), 3)
            message = doubt.reason + (f", for {subjects}" if subjects else "")
            if isinstance(doubt, Unreadable):
                table.notes.fail(message, **place)
            else:
                keys = {table.cell_key(column, text): text for text in texts.values()}
                message = f"{listed(filter(None, keys.values()), 3)} {message}".strip()
                table.ask(message, _answers(doubt, keys), Column(place["column"], []), place["row"])

    def _spell_products(self) -> None:
        """Alike in all tables, whatever their case."""
        spelt = self.table.known.products
        if self.role in _SPELT and not self.table.is_own:
            for (column, name), values in self.values.items():
                column.label = column.label and spelt.get(column.label.casefold(), column.label)
                if name in ("product", "input"):
                    values[:] = [value and spelt.get(value.casefold(), value) for value in values]

    def _open_bands(self) -> None:
        """Where bands give only one of their ends, the outermost may leave it empty."""
        ends = self.table.fields & _OPEN_ENDS.keys()
        if len(ends) == 1:
            for name in ends:
                owners = ("from", "to") if self.role is ARCS else ("id",)
                keys = list(zip(*map(self.field, (*owners, "product", "mode")), strict=True))
                values = self.field(name)
                banded = {key for key, value in zip(keys, values, strict=True) if value is not None}
                for index in (index for index, key in enumerate(keys) if key in banded and values[index] is None):
                    values[index] = _OPEN_ENDS[name]

    def _settle_existing(self) -> None:
        """Planners also write "open" for what is there today, and "closed" for what is not there yet."""
        table = self.table
        flag = table.column("existing")
        status = table.column("status")
        if flag and flag.heading.has("forced"):
            self.values[flag, "must_open"] = self.values.pop((flag, "existing"))
        if not status or "existing" in self.field("status") or (flag and flag.header == "existing"):
            return
        costs = {"open": table.column("closing_cost"), "closed": table.column("opening_cost")}
        paid = {
            state: self.field(cost.fields[0])
            for state, cost in costs.items()
            if cost and cost.header not in cost.fields
        }
        is_odd = any(state in paid and paid[state][index] for index, state in enumerate(self.field("status")))
        message = f"{quoted(status.name)} could say which must be open or closed, or only which are today"
        labels = {"skip": "It is today's, and may change", "read": "It must stay as it is"}
        is_odd |= status.heading.has("@today") and bool({"open", "closed"}.intersection(self.field("status")))
        if is_odd and table.ask_rows(message, "status", **labels) == "skip":
            states = self.field("status")
            states[:] = [{"open": "existing", "closed": None}.get(state, state) for state in states]


def _answers(doubt: Doubt, texts: dict[str, str]) -> Iterator[Answer]:
    """`texts` are the doubtful ones, by their keys in the mapping."""
    if doubt is AMBIGUOUS:
        yield from (answer(f"The decimal mark is a {mark}", "decimal", None, mark) for mark in ("point", "comma"))
        return
    for choice in doubt.choices:
        values = {key: text.strip("-−() ") if choice == POSITIVE else choice for key, text in texts.items()}
        yield Answer(label=_LABELS.get(choice, f"Read it as {choice}"), mapping={"values": values})
    if len(texts) == 1:
        yield answer("Read it as another value", "values", min(texts), "1", fill_in=True)


def _with_members(cell: Any, replacement: Callable[[str], str | None]) -> Any:
    """A list of products, or an object by product, with the mapping's word for each name."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r'[^\s;,|"\[\]{}:]([^;,|"]*[^\s;,|"])?', lambda name: replacement(name[0]) or name[0], cell)
    return SKIP if SKIP in text else text


def _units_of(table: Table, column: Column, name: str) -> Iterable[Column]:
    """The columns such as "Currency" and "UOM" that speak for this one: of several alike, the next to its right."""
    position = table.columns.index(column)
    found: dict[bool, Column] = {}
    for labels in table.columns[position:] + table.columns[:position]:
        is_unit = labels.sample and labels.fields in (["unit"], ["currency"])
        unit = unit_of(text_of(labels.sample[0])) if is_unit else None
        if unit is None:
            continue
        dimension = unit.measure and unit.measure.dimension
        if unit.currency or (unit.per and not dimension and not unit.per_of("time")):
            fields = UNIT_PRICES if unit.per else MONEY
        else:
            fields = {"time": TIMES, "distance": DISTANCES}.get(str(dimension), QUANTITIES | UNIT_PRICES)
        said = column.heading.unit
        if name in fields and not said.measure and (unit.currency or said.per_quantity in (None, ANY_UNIT)):
            found.setdefault(bool(unit.currency), labels)
    return found.values()


def _with_unit(cell: Any, label: str) -> Any:
    if not is_number(cell) or not label:
        return cell
    if isinstance(cell, int | float):
        return Shown.of(cell, key_of(cell), f"{label_of(cell)} {label}".strip())
    return f"{cell} {label}" if isinstance(cell, str) else cell
