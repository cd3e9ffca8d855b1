"""What the reader has to say: warnings, faults and questions."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from netwright.errors import MAX_FAULTS, Fault, InputError, quoted
from netwright.formats.mapping import Mapping, Option
from netwright.formats.questions import Question, Unanswered, answer
from netwright.formats.tables.table import Column, Table

_FLAGS = {"tables": "table", "columns": "column", "units": "unit", "values": "value", "settings": "setting"}


@dataclass
class Notes:
    mapping: Mapping = field(default_factory=Mapping)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def warn(self, message: str, table: Table | None = None, column: Column | None = None) -> None:
        named = f"column {column.header}" if column and column.header else ""
        place = ", ".join(filter(None, (str(table or ""), named)))
        text = f"{place}: {message}." if place else f"{message}."
        if text not in self.warnings:
            self.warnings.append(text)

    def fail(self, fault: Fault) -> None:
        if len(self.faults) <= MAX_FAULTS and fault not in self.faults:
            self.faults.append(fault)

    def ask(
        self,
        message: str,
        option: Option,
        key: str | None,
        choices: Sequence[str] = (),
        *,
        table: Table | None = None,
        column: Column | None = None,
        row: int | None = None,
        example: str = "",
    ) -> None:
        """Stops the reading with a question. `example` shows the form of an answer where there are no `choices`."""
        header = column.header or column.letters if column else None
        if column:
            column.is_asked = True
        answers = [answer(each, option, key, each, fill_in=not choices) for each in choices or [example]]
        place = table.grid.fault("", row or table.header_row, header).as_dict() if table else {}
        self.put(Question(**place | {"message": message}, answers=answers, table=table.name if table else None))

    def put(self, question: Question) -> None:
        is_settled = question.can_leave_out and self.mapping.leave_out_rest
        if not is_settled and all(each.answers != question.answers for each in self.questions):
            self.questions.append(question)

    def ask_field(self, message: str, table: Table, column: Column, choices: Sequence[str]) -> None:
        self.ask(message, "columns", column_key(table, column), [*choices, "ignore"], table=table, column=column)

    def is_answered(self, option: Option, key: str) -> bool:
        return any(given.casefold().endswith(key.casefold()) for given in getattr(self.mapping, option))

    def stop_on_faults(self) -> None:
        if self.questions:
            raise Unanswered(self.questions, self.faults)
        if self.faults:
            raise InputError(self.faults)


def column_key(table: Table, column: Column) -> str:
    """How the mapping names a column: by its header, or by its letter if that does not tell it from the others."""
    is_named = column.header and sum(other.header == column.header for other in table.columns) == 1
    return f"{table.name}.{column.header if is_named else column.letters}"


def flag(option: str, key: str | None, value: str) -> str:
    """An answer as it is typed on the command line."""
    name = _FLAGS.get(option, option.removesuffix("s"))
    return f"--{name} {shlex.quote(value if key is None else f'{key[:120]}={value}')}"


def listed(names: Iterable[str], most: int = 5, last: str = "and") -> str:
    names = list(names)
    shown = list(map(quoted, names[:most]))
    if len(names) > most:
        return f"{', '.join(shown)} {last} {len(names) - most:,} more"
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)
