"""A solve, and then the `Questions` about its design. The command line and the service both run this."""

import threading
from collections.abc import Callable
from typing import Any

from netwright.model.instance import Instance
from netwright.model.options import Options, Questions
from netwright.model.progress import Progress
from netwright.model.solution import Solution
from netwright.numerics.jit.decorators import running_time
from netwright.solver import solve
from netwright.studies.checking import check_questions

_SECONDS_A_REPORT = 0.5
# Of a question's time. The rest is for making the instances that it solves.
_SEARCH_SHARE = 0.9


def answer(
    instance: Instance,
    questions: Questions,
    options: dict[str, Any],
    on_progress: Callable[[Progress], None],
    on_solution: Callable[[Solution], None],
    stop: threading.Event,
) -> Solution:
    """`options` are those of `solve`. After the first search, progress keeps to the figures of its design."""
    check_questions(instance, questions, options.get("design"))
    solution = solve(instance, **options, on_progress=on_progress, on_solution=on_solution, stop=stop)
    if not solution.has_design or not (questions.alternatives or questions.safety):
        return solution
    # Most solves ask nothing more, and must not wait for these to load.
    from netwright.studies.alternatives import Choices, next_best
    from netwright.studies.safety import price_of_safety

    on_solution(solution)
    began = running_time() - solution.seconds
    reported = 0.0

    def report(message: str | None = None) -> None:
        nonlocal reported
        seconds = running_time() - began
        if message or seconds > reported + _SECONDS_A_REPORT:
            reported = seconds
            on_progress(Progress(seconds, solution.objective, solution.lower_bound or 0.0, solution.gap, message))

    asked = Options(**options)
    asked.time_limit *= _SEARCH_SHARE
    if questions.alternatives:
        report("Looking for the next-best designs.")
        ranked = next_best(instance, solution, questions.alternatives, asked, stop, report)
        solution = ranked[0].model_copy(update={"alternatives": Choices(instance).outlines(ranked)})
    found: dict[str, Any] = {}
    if questions.safety and not stop.is_set():
        report("Pricing the design for the mean case.")
        own = asked.model_dump(include={"time_limit", "gap", "threads", "seed"})
        found["safety"] = price_of_safety(instance, solution, **own, stop=stop, on_progress=lambda _: report())
    if stop.is_set():
        found["stop_reason"] = "stopped"
    return solution.model_copy(update=found | {"seconds": running_time() - began})
