"""A solution as the service keeps it: its JSON, and beside that the few figures that a job shows."""

from dataclasses import dataclass
from typing import Self

from pydantic_core import to_json

from netwright import Solution
from netwright.model.solution import Status, StopReason
from netwright.studies.table import Outline


@dataclass(frozen=True)
class Result:
    status: Status
    stop_reason: StopReason
    objective: float | None
    lower_bound: float | None
    gap: float | None
    seconds: float
    document: bytes
    # For the table of a sweep.
    outline: bytes
    open_arcs: bytes

    @classmethod
    def of(cls, solution: Solution) -> Self:
        figures = solution.objective, solution.lower_bound, solution.gap, solution.seconds
        outline = Outline.of(solution)
        documents = (
            solution.model_dump_json().encode(),
            to_json(outline, exclude={"open_arcs"}),
            to_json(outline.open_arcs),
        )
        return cls(solution.status, solution.stop_reason, *figures, *documents)
