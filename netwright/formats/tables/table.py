"""A table as columns of cells, with what has been found out about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, filterfalse, islice
from typing import Any

from netwright.errors import Fault
from netwright.formats.archives import path_of
from netwright.formats.grids import Grid, Unreadable
from netwright.formats.tables.values import is_blank, is_number, key_of, text_of
from netwright.formats.tables.vocabulary import AXES, EMPTY, INPUTS, Role
from netwright.formats.words import cell_words as words
from netwright.formats.words.headings import Heading, heading, unit_of
from netwright.formats.words.patterns import holding
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import NO_UNIT, Unit

# How many of a column's cells are looked at to judge it.
SAMPLE = 200
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?|\d\d?[./-]\w{1,3}[./-]\d{2,4}( .*)?")


@dataclass(eq=False)
class Column:
    """`header` joins the rows of a header, of which `lowest` is the last that names the column."""

    header: str
    cells: Sequence[Any]
    lowest: str = ""
    letters: str = ""
    hidden: bool = False
    # The row of the first cell that is merged with the one below it.
    merged: int | None = None
    # Where the cells stood in a matrix or across a row: the header of each, and their row.
    headers: Sequence[str] | None = None
    row: int | None = None
    # Whether it holds the body of a matrix.
    is_cells: bool = False
    # Of a service share and its distance that stand in one setting: its name.
    pair: str = ""

    fields: list[str] = field(default_factory=list)
    # The product or mode that its numbers are for.
    label: str | None = None
    # The period, the case or the size that they are for, and its header without those.
    tags: dict[str, str] = field(default_factory=dict)
    text: str = ""
    chosen: bool = False
    # Why it has no field, once that is settled or asked.
    reason: str = ""
    unit: Unit = NO_UNIT
    factor: float = 1.0
    # Its cells in the rows that were left out.
    dropped: set[Any] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.lowest = self.lowest or self.header
        self.text = self.text or self.header
        self.heading: Heading = heading(self.text)
        self.sample = list(islice(filterfalse(is_blank, self.cells), SAMPLE))

    @property
    def name(self) -> str:
        return self.header or self.letters

    @property
    def slot(self) -> tuple[str | None, ...]:
        """Two columns of one field are rivals only if they agree in this."""
        return self.label, *self.tags.values()

    @property
    def is_free(self) -> bool:
        return not (self.fields or self.chosen or self.reason)

    @cached_property
    def is_numeric(self) -> bool:
        said = [cell for cell in self.sample if not isinstance(cell, Unreadable) and key_of(cell) not in words.NO_LANE]
        return bool(said) and 2 * sum(map(is_number, said)) >= len(said)

    @cached_property
    def could_name(self) -> bool:
        """Whether its cells could be names: text, or whole numbers."""
        return not self.is_numeric or all(key_of(cell).replace("-", "").isalnum() for cell in self.sample)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(map(key_of, set(self.cells))) - {""}

    @cached_property
    def looks(self) -> frozenset[str]:
        """What its cells are like, as facts for the rules."""
        texts = list(map(text_of, self.sample))
        distinct = set(texts)
        spelt = set(map(folded, distinct))
        is_varied = len(distinct) > 1
        is_text = not self.is_numeric and not all(text.lower() in words.NO_LANE for text in distinct)
        looks = {
            "@text": is_text,
            "@numbers": any(re.match(r"\W*\d[^a-zA-Z]*$|#ERROR", text) or is_number(text) for text in distinct),
            "@unique": len(distinct) == len(texts),
            "@constant": not is_varied and len(set(self.cells) - {""}) == 1,
            "@zeros": all(re.fullmatch(r"0([.,]0*)?", text) for text in distinct) and len(set(self.cells)) < 3,
            "@counter": texts[1:] and texts in (list(map(str, range(start, start + len(texts)))) for start in (0, 1)),
            "@flags": spelt <= words.TRUTHS.keys() | {""},
            "@ways": spelt <= words.WAYS.keys(),
            "@dates": all(map(_DATE.fullmatch, distinct)),
            "@units": is_text and all(map(unit_of, distinct)),
            "@statuses": is_varied and spelt <= words.STATUSES.keys(),
            "@terms": is_text and len(distinct) < 20 and any(map(_is_term, distinct)),
            "@sizes": all(heading(text).has("@size") for text in distinct),
            "@modes": all(heading(text).has("means") for text in distinct),
            "@tiers": 1 < len(distinct) < len(texts) and all(heading(text).fits("TIER ~ PLACE") for text in distinct),
        }
        return holding(looks) if texts else frozenset({"@blank", "@unique", "@flags"})

    @property
    def facts(self) -> frozenset[str]:
        return self.heading.facts | self.looks

    def rows_of(self, indexes: Sequence[int], *fields: str) -> "Column":
        """These cells alone, as those fields."""
        part = replace(self, cells=[self.cells[index] for index in indexes], fields=list(fields))
        part.heading = self.heading
        return part

    def examples(self, count: int = 3) -> list[str]:
        return list(dict.fromkeys(text_of(cell)[:40] for cell in self.sample))[:count]


def _is_term(text: str) -> bool:
    """Whether a word such as "weekly", "per truck" or "closed" could change what the numbers of its row mean."""
    unit = unit_of(text) if len(text) > 1 else None
    return (
        bool(unit and (unit.per or unit.measure))
        or folded(text) in words.TERMS
        or words.STATUSES.get(folded(text)) == "closed"
    )


@dataclass(eq=False)
class Table:
    """`rows` gives each cell's row in the sheet, from 1. A `role` of None leaves the table out, for the `reason`."""

    grid: Grid
    columns: list[Column]
    rows: Sequence[int]
    header_row: int | None
    caption: str = ""
    name: str = ""
    # The text over the header and in the footnotes.
    banner: str = ""
    role: Role | None = None
    chosen: bool = False
    reason: str = ""
    # The matrix or the table of lanes that this was taken from.
    parent: "Table | None" = None
    # Whether nothing in its headers says which of its two ends is the start.
    is_turnable: bool = False
    # The rows over its header that hold numbers.
    above: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # Whether it is one of the model's own tables of sizes, cases and so on.
    is_own: bool = False
    # The period or the case that its title says all of it is for.
    tags: dict[str, str] = field(default_factory=dict)
    # What the mapping says that all its rows are, where only its name does.
    status: str | None = None
    skipped: list[tuple[int, str]] = field(default_factory=list)

    def __str__(self) -> str:
        whole = self.whole
        return f"{self.grid}, from row {whole.header_row or whole.rows[0]}" if "#" in self.name else str(self.grid)

    @property
    def whole(self) -> "Table":
        return self.parent or self

    @cached_property
    def title_text(self) -> str:
        """The nearest of its caption, its sheet's name and its file's name that says anything."""
        # A sheet's own name, even an unknown one, comes before its workbook's.
        is_nameless = not any(map(str.isalpha, heading(self.grid.title).rest))
        names = (self.caption, self.grid.title, path_of(self.grid.file or "").stem * is_nameless)
        if "#" not in self.name and heading(self.grid.title).is_known and not heading(self.caption).is_known:
            return self.grid.title
        return next((name for name in names if heading(name).ideas), self.grid.title)

    @property
    def title(self) -> Heading:
        return heading(self.title_text)

    def column(self, *names: str) -> Column | None:
        """The column of the first of these fields that has one."""
        return next((column for name in names for column in self.columns if name in column.fields), None)

    def names(self, *fields: str) -> frozenset[str]:
        column = self.column(*fields)
        return column.names if column else frozenset()

    @property
    def fields(self) -> set[str]:
        return {name for column in self.columns for name in column.fields}

    def key(self, column: Column) -> str:
        """How the mapping names a column: by its header, or by its letter if that does not tell it from the others."""
        is_named = sum(other.header == column.header for other in self.columns) < 2
        return f"{self.name}.{column.name if is_named else column.letters}"

    def cell_key(self, column: Column, text: str) -> str:
        """How the mapping names the cells of one column that have this text."""
        return f"{self.name}.{column.name}.{text or EMPTY}"

    def filled_down(self, column: Column, cells: Sequence[Any]) -> Sequence[Any]:
        """A pivot table, or merged cells saved as CSV, names each group once, in its first row."""
        groups = {"from", "to", "destination", "product", "mode", "period", "case"}
        groups |= {"id"} if self.fields & {"product", *AXES} else set()
        least = 0 if self.role is INPUTS else 1
        is_group = not self.is_own and groups.intersection(column.fields) and column is self.columns[0]
        if is_group and "@unique" in column.looks and cells.count("") > least:
            return list(accumulate(cells, lambda above, cell: above if is_blank(cell) else cell))
        return cells

    def place(self, index: int, column: Column | None) -> dict[str, Any]:
        """The fields of a Fault that say where a cell stood."""
        header = column and (column.headers[index] if column.headers else column.name)
        row = column.row if column and column.row else self.rows[index]
        return {"file": self.grid.file, "sheet": self.grid.sheet, "row": row or None, "column": header}

    def part(self, role: Role | None, columns: list[Column], indexes: Sequence[int]) -> "Table":
        """A table taken from this one. `indexes` are the rows that its own came from."""
        rows = [self.rows[index] for index in indexes]
        return Table(self.grid, columns, rows, self.header_row, self.caption, self.name, role=role, parent=self)

    def across(self, names: list[str], *fields: str) -> Column:
        """Headers that are names, as a column."""
        return Column("", names, letters="names", headers=names, fields=list(fields), row=self.header_row)

    def turned(self, columns: list[Column], labels: dict[int, str]) -> list[Column]:
        """The headers of these columns, and then each of the labelled rows, as a column."""
        names = [column.lowest for column in columns]
        return [self.across(names)] + [
            Column(label, [column.cells[index] for column in columns], headers=names, row=self.rows[index])
            for index, label in labels.items()
        ]

    def drop(self, reasons: dict[int, str]) -> None:
        """Leaves out the rows at these indexes."""
        if not reasons:
            return
        self.whole.skipped += [(self.rows[index], reason) for index, reason in sorted(reasons.items())]
        self.rows = without(self.rows, reasons)
        for column in self.columns:
            column.headers = column.headers and without(column.headers, reasons)
            if column.cells:
                column.dropped = column.dropped | {column.cells[index] for index in reasons}
                column.cells = without(column.cells, reasons)
                column.sample = list(islice(filterfalse(is_blank, column.cells), SAMPLE))
                for name in ("names", "looks", "is_numeric"):
                    vars(column).pop(name, None)


def without(values: Sequence[Any], indexes: dict[int, str]) -> list[Any]:
    return [value for index, value in enumerate(values) if index not in indexes]
