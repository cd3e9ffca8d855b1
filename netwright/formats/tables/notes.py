"""What one reading was told, and what it has to say: warnings, faults and questions."""

from collections.abc import Iterable
from typing import Any

from netwright.errors import MAX_FAULTS, Fault, InputError
from netwright.formats.mapping import Mapping
from netwright.formats.questions import Answer, Question, Unanswered
from netwright.formats.tables.choices import Choices
from netwright.model.limits import Limits


class Notes:
    def __init__(self, mapping: Mapping, limits: Limits) -> None:
        self.choices = Choices(mapping)
        self.limits = limits
        self.warnings: list[str] = []
        self.faults: list[Fault] = []
        self.questions: list[Question] = []

    @property
    def mapping(self) -> Mapping:
        return self.choices.mapping

    def warn(self, message: str) -> None:
        """Only for what cannot change the answer."""
        if f"{message}." not in self.warnings:
            self.warnings.append(f"{message}.")

    def fail(self, message: str, **place: Any) -> None:
        fault = Fault(message, **place)
        if len(self.faults) <= MAX_FAULTS and fault not in self.faults:
            self.faults.append(fault)

    def ask(self, message: str, answers: Iterable[Answer], can_leave_out: bool = False, **place: Any) -> None:
        question = Question(message=message, answers=list(answers), can_leave_out=can_leave_out, **place)
        is_settled = can_leave_out and self.mapping.leave_out_rest
        is_new = all(each.answers != question.answers for each in self.questions)
        if is_new and not is_settled and len(self.questions) <= MAX_FAULTS:
            self.questions.append(question)

    def stop_on_questions(self) -> None:
        if self.questions:
            raise Unanswered(self.questions, self.faults)

    def stop_on_faults(self) -> None:
        self.stop_on_questions()
        if self.faults:
            raise InputError(self.faults)
