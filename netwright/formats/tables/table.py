"""A table as columns, with what has been found out about it, what the mapping says of it, and its questions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

from netwright.errors import Fault
from netwright.formats.archives import path_of
from netwright.formats.grids import Grid
from netwright.formats.questions import Answer, answer
from netwright.formats.tables.column import Column, without
from netwright.formats.tables.known import MOSTLY, Known
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.values import is_blank
from netwright.formats.tables.vocabulary import AXES, EMPTY, IGNORE, INPUTS, MATRICES, PLACES, Role, plain
from netwright.formats.words.headings import Heading, heading
from netwright.formats.words.units import Unit

NOT_UNDERSTOOD = "it is not understood"


@dataclass(eq=False)
class Table:
    """`rows` gives each cell's row in the sheet, from 1. A `role` of None leaves the table out, for the `reason`."""

    grid: Grid
    notes: Notes
    known: Known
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
        return Table(
            self.grid,
            self.notes,
            self.known,
            columns,
            rows,
            self.header_row,
            self.caption,
            self.name,
            role=role,
            parent=self,
        )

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
            column.drop(reasons)

    def knows(self, names: Iterable[str], share: float = MOSTLY) -> bool:
        """Whether other tables have that share of these names."""
        return self.known.has(names, self, share)

    # What the mapping says.

    def keys(self, column: Column, role: Role | None) -> Iterator[str]:
        """The names that the mapping may have for a column, the most exact first."""
        owners = [self.name, *([role.name] if role else []), *["nodes"] * (role in PLACES)]
        for name in filter(None, (column.header, column.letters)):
            yield from (f"{owner}.{name}" for owner in owners)
        if column.header:
            yield column.header

    def given_role(self) -> Role | str | None:
        """A role, `IGNORE`, or None if the mapping does not say."""
        return self.notes.choices.role([self.name, self.grid.file or ""])

    def given_fields(self, column: Column, role: Role) -> tuple[list[str], str | None] | None:
        """The fields that a column is given under this role, and the product that it is for."""
        return self.notes.choices.fields(self.keys(column, role), role)

    def claim(self, role: Role) -> None:
        """Gives its columns the fields that the mapping has for them."""
        for column in self.columns:
            if given := self.given_fields(column, role):
                column.fields, column.label = given
                column.chosen = True
                self.notes.choices.use("columns", self.keys(column, role))

    def given_unit(self, column: Column) -> Unit | None:
        return self.notes.choices.unit(self.keys(column, self.role))

    def replacement(self, name: str, text: str) -> str | None:
        """What to read in place of this text, in the column of that name."""
        owners = (f"{self.name}.{name}.", f"{name}.", f"{self.name}.", "")
        return self.notes.choices.value(owner + (text or EMPTY) for owner in owners)

    def given_rows(self, kind: str) -> str | None:
        """Whether to "read" or to "skip" this kind of row."""
        given = {key.casefold(): choice for key, choice in self.notes.mapping.rows.items()}
        return given.get(f"{self.name}.{kind}".casefold(), given.get(kind))

    # Its questions, and their answers.

    def as_role(self, label: str, role: str) -> Answer:
        return answer(label, "tables", self.name, role)

    def as_fields(self, label: str, fields: dict[Column, str]) -> Answer:
        return Answer(label=label, mapping={"columns": {self.key(column): name for column, name in fields.items()}})

    def as_rows(self, label: str, kind: str, choice: str = "read") -> Answer:
        return answer(label, "rows", f"{self.name}.{kind}", choice)

    @property
    def is_asked_about(self) -> bool:
        return any(question.table == self.name for question in self.notes.questions)

    def ask(
        self,
        message: str,
        answers: Iterable[Answer],
        column: Column | None = None,
        row: int | None = None,
        can_leave_out: bool = False,
    ) -> None:
        place = {"file": self.grid.file, "sheet": self.grid.sheet, "table": self.name, "column": column and column.name}
        self.notes.ask(message, answers, can_leave_out, row=row or (column and column.row) or self.header_row, **place)
        if column:
            column.reason = NOT_UNDERSTOOD

    def ask_field(self, message: str, column: Column, fields: Iterable[str], can_leave_out: bool = False) -> None:
        """Asks which of these fields a column is, if any. The cells of a matrix have theirs from its role."""
        if column.is_cells:
            self.ask_role(message, [MATRICES[name].name for name in fields if name in MATRICES])
        else:
            answers = [self.as_fields(label, {column: name}) for name, label in _labelled(fields).items()]
            self.ask(message, answers, column, can_leave_out=can_leave_out)

    def ask_role(self, message: str, roles: Iterable[str], can_leave_out: bool = False) -> None:
        answers = [self.as_role(label, name) for name, label in _labelled(roles).items()]
        self.ask(message, answers, can_leave_out=can_leave_out)

    def ask_rows(self, message: str, kind: str, row: int | None = None, /, **labels: str) -> str | None:
        """What the mapping says of this kind of row. If nothing, it offers the choices that have labels."""
        if not (given := self.given_rows(kind)):
            self.ask(message, [self.as_rows(label, kind, choice) for choice, label in labels.items()], row=row)
        return given


def _labelled(names: Iterable[str]) -> dict[str, str]:
    return {name: "Leave it out" if name == IGNORE else f"Read it as {plain(name)}" for name in (*names, IGNORE)}
