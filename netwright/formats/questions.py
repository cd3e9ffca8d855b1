"""The choices that no reader will make for the user. Each answer is a piece of mapping."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel, Field, computed_field

from netwright.errors import Fault, InputError
from netwright.formats.mapping import Option


class Answer(BaseModel):
    label: str = Field(description="In a planner's words.")
    mapping: dict[str, Any] = Field(description="What to merge into the mapping.")
    fill_in: bool = Field(False, description="Whether its one value is only an example, for the user to replace.")

    def entries(self) -> Iterator[tuple[Any, str | None, Any]]:
        """The part of the mapping, the key in it if it has keys, and the value."""
        for option, given in self.mapping.items():
            for key, value in given.items() if isinstance(given, dict) else [(None, given)]:
                yield option, key, value

    def filled(self, value: str) -> "Answer":
        option, key, _ = next(self.entries())
        return answer(self.label, option, key, value)


def answer(label: str, option: Option, key: str | None, value: Any, fill_in: bool = False) -> Answer:
    return Answer(label=label, mapping={option: value if key is None else {key: value}}, fill_in=fill_in)


LEAVE_OUT_REST = answer("Leave out all that was not understood", "leave_out_rest", None, True)


class Question(BaseModel):
    """One cause of doubt, however many rows have it."""

    message: str
    answers: list[Answer] = Field(min_length=1, description="The likeliest first.")
    can_leave_out: bool = Field(False, description="Whether the mapping's `leave_out_rest` settles it.")
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    table: str | None = Field(None, description="Its name in the mapping's `tables`.")

    @computed_field(description="The part of the mapping that the first answer is in.")  # type: ignore[prop-decorator]
    @property
    def option(self) -> Option:
        return next(self.answers[0].entries())[0]

    @computed_field(description="The first answer's key in that part.")  # type: ignore[prop-decorator]
    @property
    def key(self) -> str | None:
        return next(self.answers[0].entries())[1]

    @computed_field(description="The values that answers give that key.")  # type: ignore[prop-decorator]
    @property
    def choices(self) -> list[str]:
        entries = (next(each.entries()) for each in self.answers if not each.fill_in)
        return [str(value) for option, key, value in entries if (option, key) == (self.option, self.key)]

    def fault(self, advice: str) -> Fault:
        """The question at its place, followed by how to answer it."""
        return Fault(f"{self.message}. {advice}", None, self.file, self.sheet, self.row, self.column)


class Unanswered(InputError):
    """Questions have stopped a reading. `errors` has the `others`, which no answer mends, and then the questions."""

    def __init__(self, questions: Iterable[Question], others: Iterable[Fault] = ()) -> None:
        self.questions = list(questions)
        self.others = list(others)
        super().__init__([*self.others, *(each.fault(_advice(each)) for each in self.questions)])
        self.args = (self.questions, self.others)


def _advice(question: Question) -> str:
    pieces = (f"{json.dumps(each.mapping, ensure_ascii=False)[:200]} ({each.label})" for each in question.answers[:4])
    return f"Answer with the mapping {', or '.join(pieces)}"
