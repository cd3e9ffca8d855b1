"""How far a solution may be relied on: whether its design was chosen or given, and whether its search is over."""

from netwright.model.progress import is_proved, relative_gap
from netwright.model.solution import Solution, StopReason

_CUT_SHORT = {"stopped": "was stopped", "time_limit": "reached its time limit", "memory_limit": "ran out of memory"}
_UNFINISHED = {
    "running": "The search was still running. This is what it had found so far, and it may change.",
    "failed": "The job failed before its search had ended. This is what it had found by then.",
}


def is_given(solution: Solution) -> bool:
    """Whether it prices a design that the user gave. Its status and its bound then speak of that design alone."""
    return "bound_scope" in solution.statistics


def ending(solution: Solution) -> str:
    """Its `stop_reason`; or "running" or "failed", if that is how its job stands."""
    return str(solution.statistics.get("job", solution.stop_reason))


def marked(solution: Solution, state: str = "", given_design: bool = False) -> Solution:
    """A copy that says what only its job knows. By itself, a best design so far looks as if it had been stopped."""
    statistics = dict(solution.statistics)
    if state in _UNFINISHED:
        statistics["job"] = state
    if given_design:
        statistics["bound_scope"] = "routings of the given design"
    return solution.model_copy(update={"statistics": statistics})


def caveats(solution: Solution) -> list[str]:
    """What every surface must say beside the figures."""
    found = []
    if is_given(solution) and solution.status == "infeasible":
        found.append("The design that was given cannot carry the demand. Another design may.")
    elif is_given(solution):
        found.append("This prices a design that was given. Other designs were not searched, and may cost less.")
    if ending(solution) in _UNFINISHED:
        found.append(_UNFINISHED[ending(solution)])
    elif solution.status == "feasible" and solution.stop_reason in _CUT_SHORT:
        found.append(f"The search {_CUT_SHORT[solution.stop_reason]} before it could prove this the cheapest.")
    return found


def restate(
    solution: Solution, lower_bound: float | None, stop_reason: StopReason, seconds: float, wanted_gap: float
) -> Solution:
    """An earlier solution as it now stands: the same design, with the best bound proved since."""
    # No cost is negative, so 0 is always a bound.
    bound = max(solution.lower_bound or 0.0, lower_bound or 0.0)
    changes: dict[str, object] = {"lower_bound": bound, "stop_reason": stop_reason, "seconds": seconds}
    if solution.objective is not None:
        gap = relative_gap(solution.objective, bound)
        proved = solution.status == "optimal" or is_proved(gap, wanted_gap)
        status = "optimal" if proved else "feasible"
        changes |= {"lower_bound": min(bound, solution.objective), "gap": gap, "status": status}
    return solution.model_copy(update=changes)
