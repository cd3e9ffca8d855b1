"""From a table's cells to the values of its fields. A doubtful cell is a question, one for all that are like it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from netwright.errors import quoted
from netwright.formats.assembly.cells import AMBIGUOUS, NOT_OFFERED, POSITIVE, Cells, Doubt
from netwright.formats.grids import Shown, Unreadable
from netwright.formats.questions import Answer, answer
from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.choices import Choices
from netwright.formats.tables.notes import Notes, listed
from netwright.formats.tables.table import Column, Table, without
from netwright.formats.tables.values import is_blank, is_number, key_of, label_of, text_of
from netwright.formats.tables.vocabulary import CARRIAGE, SKIP
from netwright.formats.words.headings import as_price, unit_of
from netwright.formats.words.units import ANY_UNIT, NO_UNIT

# After a field's name: its values are still to be multiplied by a lane's length.
BY_LENGTH = "/length"

# An empty cell among filled ones would make a lane or a site free, or a customer go without.
_NEEDED = (*CARRIAGE, "fixed_cost", "supply_cost", "demand", "supply", "transit_time", "weight")
# A flat table gives these to its places, and a currency joins the numbers of its row.
_READ_ELSEWHERE = ("from_", "to_", "currency")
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

    def place(self, *names: str) -> dict[str, Any]:
        return self.records.place(self.index, *names) if hasattr(self, "records") else {}


class Records:
    """The values of one table. Construct those of all tables before reading any: they share their decimal mark."""

    def __init__(self, table: Table, defaults: dict[str, Any], choices: Choices, notes: Notes) -> None:
        assert table.role
        self.table, self.role, self.defaults, self.notes = table, table.role, defaults, notes
        self.values: dict[tuple[Column, str], list[Any]] = {}
        self._cells = {}
        used = [column for column in table.columns if column.fields]
        if used and "" in used[0].cells and self.role is not roles.SETTINGS:
            table.drop({i: "it is empty" for i in range(len(table.rows)) if all(is_blank(c.cells[i]) for c in used)})
        for column in used:
            given = choices.unit(table, column)
            unit = column.heading.unit if given is None else given
            for name in column.fields:
                if name in self.role.fields and not name.startswith(_READ_ELSEWHERE) and name != "unit":
                    own = as_price(unit) if name in roles.MONEY else unit if name in roles.NUMBERS else NO_UNIT
                    cells = self._prepared(column, name, choices)
                    self._cells[column, name] = Cells(name, cells, own, self._is_signed(name))
        self.marks = set().union(*(cells.marks for cells in self._cells.values()))

    def read(self, marks_elsewhere: set[str], has_rate: bool) -> None:
        """`marks_elsewhere` are the decimal marks that tables saved alike have shown. With `has_rate`, a lane that has
        no cost of its own gets one from another table."""
        doubtful, skipped = [], dict[int, str]()
        has_one_price = self.role is roles.ARCS and sum(name in CARRIAGE for _, name in self._cells) == 1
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
            if name in _NEEDED and not (name in self.defaults or column.label or (has_rate and name in CARRIAGE)):
                choices = (SKIP, "0") if self.role is roles.ARCS else ("unlimited", "0") if name == "supply" else ("0",)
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

    def columns(self, label: str | None = None, with_defaults: bool = True) -> dict[str, list[Any]]:
        """The values by field, of the columns for one product or mode, or of the others. Costs of one field add up."""
        found: dict[str, list[Any]] = {}
        for (column, name), values in self.values.items():
            if column.label == label:
                key = name + BY_LENGTH if name in roles.MONEY and column.unit.per_of("distance") else name
                if key in found and name in roles.MONEY:
                    values = [b if a is None else a + (b or 0) for a, b in zip(found[key], values, strict=True)]
                found[key] = values
        for name, default in self.defaults.items() if label is None and with_defaults else ():
            found[name] = [default if value is None else value for value in found.get(name) or self.field(name)]
        return found

    def field(self, name: str) -> list[Any]:
        """The values themselves, to read or to change."""
        found = (values for (column, own), values in self.values.items() if own == name and not column.label)
        return next(found, None) or [None] * len(self.table.rows)

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(column.label for column, _ in self.values if column.label))

    def entries(self, label: str | None = None) -> Iterator[Entry]:
        columns = self.columns(label).items()
        for index in range(len(self.table.rows)):
            yield self.entry(index, {name: values[index] for name, values in columns if values[index] is not None})

    def entry(self, index: int, values: dict[str, Any]) -> Entry:
        entry = Entry(values)
        entry.records, entry.index = self, index
        return entry

    def place(self, index: int, *names: str) -> dict[str, Any]:
        """Where the first of these fields that has a column stood in this row."""
        return self.table.place(index, self.table.column(*names))

    def _is_signed(self, name: str) -> bool:
        """Only a list of all nodes tells supply from demand by the sign, and only in a column that holds both."""
        others = self.table.fields & {"supply", "kind", "capacity"} if name == "demand" else ()
        return self.role is roles.NODES and not others

    def _prepared(self, column: Column, name: str, choices: Choices) -> Sequence[Any]:
        table, cells = self.table, column.cells
        if choices.mapping.values:
            found = {text: choices.replacement(table, column, text) for text in map(text_of, set(cells))}
            cells = [cell if (given := found.get(text_of(cell))) is None else given for cell in cells]
        for labels in _units_of(table, column, name):
            cells = list(map(_with_unit, cells, map(text_of, labels.cells)))
        is_group = name in ("from", "to", "destination", "product", "mode") or (
            name == "id" and "product" in table.fields
        )
        if is_group and column is table.columns[0] and "@unique" in column.looks and cells.count("") > 1:
            # A pivot table, or merged cells saved as CSV, names each group once, in its first row.
            return list(accumulate(cells, lambda above, cell: above if is_blank(cell) else cell))
        return cells

    def _mark(self, cells: Cells, marks_elsewhere: set[str]) -> str | None:
        """The decimal mark of a column's ambiguous numbers, if anything shows it."""
        grid, given = self.table.grid, self.notes.mapping.mark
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
        if None not in values or self.role is roles.SETTINGS:
            return []
        is_mixed = self.role is roles.NODES and "kind" not in self.table.fields
        if is_mixed and (name in roles.QUANTITIES or column.header == name):
            return []
        others = [other for other in CARRIAGE if other != name] if name in CARRIAGE else []
        flags = [map(bool, self.field(other)) for other in (*others, *("demand", "supply") * is_mixed)]
        closed = (status == "closed" for status in self.field("status"))
        kinds = list(zip(self.field("kind"), self.field("mode"), closed, *flags, strict=True))
        filled = {kind for kind, value in zip(kinds, values, strict=True) if value is not None}
        is_unused = not filled and column.header != name
        return [index for index, value in enumerate(values) if value is None and (kinds[index] in filled or is_unused)]

    def _ask(self, doubtful: list[tuple[Column, Any, int, str]]) -> None:
        table, causes = self.table, defaultdict[Any, dict[int, str]](dict)
        for column, doubt, index, text in doubtful:
            causes[column, doubt][index] = text
        names = [self.field(key) for key in roles.KEYS if key in table.fields]
        for (column, doubt), texts in causes.items():
            place = table.place(min(texts), column)
            rows = (" to ".join(each[index] for each in names[:2] if isinstance(each[index], str)) for index in texts)
            subjects = listed(filter(None, rows), 3)
            message = doubt.reason + (f", for {subjects}" if subjects else "")
            if isinstance(doubt, Unreadable):
                self.notes.fail(message, **place)
            else:
                keys = {table.cell_key(column, text): text for text in texts.values()}
                message = f"{listed(filter(None, keys.values()), 3)} {message}".strip()
                self.notes.ask(message, _answers(doubt, keys), table, Column(place["column"], []), place["row"])

    def _settle_existing(self) -> None:
        """What exists may close, so it is a candidate. But it may not have to pay for being opened."""
        cost, flag = self.table.column("fixed_cost"), self.table.column("existing")
        if flag and flag.heading.has("forced"):
            self.values[flag, "must_open"] = self.values.pop((flag, "existing"))
        if cost and cost.heading.has("opening", "once") and self.table.fields & {"status", "existing"}:
            costs, rows = self.field("fixed_cost"), zip(self.field("status"), self.field("existing"), strict=True)
            built = [
                index
                for index, (status, exists) in enumerate(rows)
                if costs[index] and (exists or status == "existing")
            ]
            message = f"some rows have the status existing, and yet have {quoted(cost.name)}"
            labels = {"skip": "They are there already, and do not pay it", "read": "They pay it like the others"}
            if built and self.notes.ask_rows(message, self.table, "existing", None, **labels) == "skip":
                for index in built:
                    costs[index] = 0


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


def _units_of(table: Table, column: Column, name: str) -> Iterable[Column]:
    """The columns such as "Currency" and "UOM" that speak for this one: of several alike, the next to its right."""
    position, found = table.columns.index(column), dict[bool, Column]()
    for labels in table.columns[position:] + table.columns[:position]:
        is_unit = labels.sample and labels.fields in (["unit"], ["currency"])
        unit = unit_of(text_of(labels.sample[0])) if is_unit else None
        if unit is None:
            continue
        dimension = unit.measure and unit.measure.dimension
        if unit.currency or (unit.per and not dimension and not unit.per_of("time")):
            fields = roles.UNIT_PRICES if unit.per else roles.MONEY
        else:
            fields = {"time": roles.TIMES, "distance": roles.DISTANCES}.get(
                str(dimension), roles.QUANTITIES | roles.UNIT_PRICES
            )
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
