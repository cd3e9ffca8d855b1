"""What the reader has to say: warnings, faults and questions."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from netwright.errors import MAX_FAULTS, Fault, InputError, quoted
from netwright.formats.mapping import Mapping
from netwright.formats.questions import Answer, Question, Unanswered, answer
from netwright.formats.tables.table import Column, Table
from netwright.formats.tables.vocabulary import IGNORE, MATRICES, plain

NOT_UNDERSTOOD = "it is not understood"


@dataclass
class Notes:
    mapping: Mapping
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def warn(self, message: str, table: Table | None = None) -> None:
        """Only for what cannot change the answer."""
        text = f"{table}: {message}." if table else f"{message}."
        if text not in self.warnings:
            self.warnings.append(text)

    def fail(self, message: str, **place: Any) -> None:
        fault = Fault(message, **place)
        if len(self.faults) <= MAX_FAULTS and fault not in self.faults:
            self.faults.append(fault)

    def put(self, question: Question) -> None:
        is_settled = question.can_leave_out and self.mapping.leave_out_rest
        is_new = all(each.answers != question.answers for each in self.questions)
        if is_new and not is_settled and len(self.questions) <= MAX_FAULTS:
            self.questions.append(question)

    def ask(
        self,
        message: str,
        answers: Iterable[Answer],
        table: Table | None = None,
        column: Column | None = None,
        row: int | None = None,
        can_leave_out: bool = False,
    ) -> None:
        question = Question(message=message, answers=list(answers), can_leave_out=can_leave_out)
        if table:
            question.file, question.sheet, question.table = table.grid.file, table.grid.sheet, table.name
            question.row = row or (column and column.row) or table.header_row
        if column:
            question.column = column.name
            column.reason = NOT_UNDERSTOOD
        self.put(question)

    def ask_field(
        self, message: str, table: Table, column: Column, fields: Iterable[str], can_leave_out: bool = False
    ) -> None:
        """Asks which of these fields a column is, if any. The cells of a matrix have theirs from its role."""
        if column.is_cells:
            self.ask_role(message, table, [MATRICES[name].name for name in fields if name in MATRICES])
        else:
            answers = [
                answer(_label(name), "columns", table.key(column), name) for name in dict.fromkeys([*fields, IGNORE])
            ]
            self.ask(message, answers, table, column, can_leave_out=can_leave_out)

    def ask_role(self, message: str, table: Table, roles: Iterable[str], can_leave_out: bool = False) -> None:
        answers = [answer(_label(name), "tables", table.name, name) for name in dict.fromkeys([*roles, IGNORE])]
        self.ask(message, answers, table, can_leave_out=can_leave_out)

    def ask_rows(self, message: str, table: Table, kind: str, row: int | None = None, /, **labels: str) -> str | None:
        """What the mapping says of this kind of row, "read" or "skip". If nothing, it offers those that have labels."""
        if not (given := self.rows(table, kind)):
            answers = [answer(label, "rows", f"{table.name}.{kind}", choice) for choice, label in labels.items()]
            self.ask(message, answers, table, row=row)
        return given

    def has_asked(self, table: Table) -> bool:
        return any(question.table == table.name for question in self.questions)

    def rows(self, table: Table, kind: str) -> str | None:
        given = {key.casefold(): choice for key, choice in self.mapping.rows.items()}
        return given.get(f"{table.name}.{kind}".casefold(), given.get(kind))

    def stop_on_faults(self) -> None:
        if self.questions:
            raise Unanswered(self.questions, self.faults)
        if self.faults:
            raise InputError(self.faults)


def _label(name: str) -> str:
    return "Leave it out" if name == IGNORE else f"Read it as {plain(name)}"


def as_fields(label: str, table: Table, fields: dict[Column, str]) -> Answer:
    return Answer(label=label, mapping={"columns": {table.key(column): name for column, name in fields.items()}})


def listed(names: Iterable[object], most: int = 5) -> str:
    shown = list(map(quoted, names))
    if shown[most:]:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if shown[1:] else "".join(shown)
