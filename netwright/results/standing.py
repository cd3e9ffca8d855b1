"""How far a solution may be relied on: whether its design was chosen or given, and whether its search is over."""

from netwright.model.solution import Solution

_CUT_SHORT = {"stopped": "was stopped", "time_limit": "reached its time limit", "memory_limit": "ran out of memory"}


def is_given(solution: Solution) -> bool:
    """Whether it prices a design that the user gave. Its status and its bound then speak of that design alone."""
    return "bound_scope" in solution.statistics


def is_running(solution: Solution) -> bool:
    return "running" in solution.statistics


def while_running(solution: Solution) -> Solution:
    """A copy that says that its search goes on. By itself, a best design so far looks as if it had been stopped."""
    return solution.model_copy(update={"statistics": solution.statistics | {"running": True}})


def caveats(solution: Solution) -> list[str]:
    """What every surface must say beside the figures."""
    found = []
    if is_given(solution) and solution.status == "infeasible":
        found.append("The design that was given cannot carry the demand. Another design may.")
    elif is_given(solution):
        found.append("This prices a design that was given. Other designs were not searched, and may cost less.")
    if is_running(solution):
        found.append("The search was still running. This is what it had found so far, and it may change.")
    elif solution.status == "feasible" and solution.stop_reason in _CUT_SHORT:
        found.append(f"The search {_CUT_SHORT[solution.stop_reason]} before it could prove this the cheapest.")
    return found
