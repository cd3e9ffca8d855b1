"""A solution as the service keeps it: its JSON, and beside that the few figures that a job shows."""

from dataclasses import dataclass
from typing import Self

from pydantic_core import to_json

from netwright import Solution
from netwright.model.progress import is_proved, relative_gap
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


def restate(
    solution: Solution, lower_bound: float | None, stop_reason: StopReason, seconds: float, wanted_gap: float
) -> Solution:
    """An earlier solution as its job now stands: the same design, with the best bound proved since."""
    # No cost is negative, so 0 is always a bound.
    bound = max(solution.lower_bound or 0.0, lower_bound or 0.0)
    changes: dict[str, object] = {"lower_bound": bound, "stop_reason": stop_reason, "seconds": seconds}
    if solution.objective is not None:
        gap = relative_gap(solution.objective, bound)
        proved = solution.status == "optimal" or is_proved(gap, wanted_gap)
        status = "optimal" if proved else "feasible"
        changes |= {"lower_bound": min(bound, solution.objective), "gap": gap, "status": status}
    return solution.model_copy(update=changes)
