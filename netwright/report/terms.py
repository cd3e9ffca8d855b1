"""A solution's terms in a planner's words."""

from collections.abc import Collection

from netwright.model.solution import Safety, Solution
from netwright.model.sweep import SweepItem, SweepTable
from netwright.report.figures import amount, counted, percent
from netwright.results.standing import ending, is_given
from netwright.results.sweep import GIVEN, is_solved, leading, shortfall

UNTITLED = "Untitled network"
STATUSES = {"optimal": "Optimal", "feasible": "Feasible", "infeasible": "Infeasible", "unknown": "No design"}
COSTS = {
    "sites": "Opening sites",
    "arcs": "Opening arcs",
    "modules": "Modules",
    "transport": "Transport",
    "handling": "Handling",
    "sourcing": "Sourcing",
    "storage": "Stock",
    "measures": "Priced measures",
    "opening": "One-off opening",
    "closing": "One-off closing",
    "rejection": "Demand turned away",
}
BOUNDS = {"max": "at most", "min": "at least"}
BASELINE_CHANGES = {
    "sites_opened": "Sites opened",
    "sites_closed": "Sites closed",
    "arcs_opened": "Arcs opened",
    "arcs_closed": "Arcs closed",
    "moved": "Served from elsewhere",
}
CAUSES = {
    "no_path": "Some demand has no path",
    "too_slow": "Some demand cannot arrive in time",
    "supply": "There is too little supply",
    "bottleneck": "A bottleneck holds the demand back",
    "packing": "The demand does not fit on single paths",
    "limit": "A limit on what is open cannot be kept",
    "minimum": "The minimum flows cannot be met",
    "measure": "A bound on a measure cannot be kept",
    "unexplained": "No design can serve all the demand",
}
ENDINGS = {
    "completed": "Search completed",
    "gap_limit": "Reached the gap asked for",
    "time_limit": "Reached the time limit",
    "stopped": "Stopped on request",
    "memory_limit": "Reached the memory limit",
    "running": "Still running",
    "failed": "Failed",
}


def cost_labels(kinds: Collection[str], recurring: bool = False) -> dict[str, str]:
    """In their order. Beside one-off costs, or over periods, a fixed cost is not one of opening."""
    recurring |= "opening" in kinds or "closing" in kinds
    labels = COSTS | ({"sites": "Sites’ fixed costs", "arcs": "Arcs’ fixed costs"} if recurring else {})
    return {kind: label for kind, label in labels.items() if kind in kinds}


def status(solution: Solution) -> tuple[str, str]:
    """The class and the label of a solution's badge."""
    if (state := ending(solution)) in ("running", "failed"):
        return state, ENDINGS[state]
    if is_given(solution) and solution.has_design:
        return "priced", "Given design, priced"
    return solution.status, STATUSES[solution.status]


def shortage(safety: Safety) -> str:
    """What the design for the mean fails to serve, and the loss on a unit at which that outweighs its saving."""
    if safety.break_even is None:
        return ""
    missed = (
        f"That one is expected to miss {amount(safety.mean_expected_missed)} of the demand, for which it pays nothing."
    )
    if not safety.break_even:
        return f"{missed} This design is the cheaper even so."
    return f"{missed} This design is the cheaper if each unit missed loses more than {amount(safety.break_even)}."


def total(has_cases: bool, period_count: int) -> str:
    """What the objective is called."""
    over = f" over {counted(period_count, 'period')}" if period_count else ""
    return f"{'Expected' if has_cases else 'Total'} cost{over}"


def span_of(solution: Solution) -> str:
    """As in "3 cases and 5 periods"."""
    counts = {kind: len({getattr(plan, kind) for plan in solution.plans} - {None}) for kind in ("case", "period")}
    return " and ".join(counted(count, kind) for kind, count in counts.items() if count)


def outcome(item: SweepItem, given_design: bool) -> tuple[str, str]:
    """The same for a point of a sweep."""
    if given_design and is_solved(item) and item.objective is not None:
        return "priced", "Priced"
    if item.status and (is_solved(item) or item.state == "succeeded"):
        return item.status, STATUSES[item.status].replace("No design", "Not solved")
    return item.state, item.state.capitalize()


def verdict(table: SweepTable) -> list[str]:
    """What a sweep has shown, in a few sentences."""
    is_loss, partial, position = table.of_losses, shortfall(table), leading(table)
    sentences = [GIVEN] * table.given_design + [partial] * bool(partial)
    fatal = [f"“{item.name}”" for item in table.items if is_loss and item.status == "infeasible"]
    if fatal:
        more = f" and {len(fatal) - 5:,} more" if fatal[5:] else ""
        subject = "That design cannot" if table.given_design else "No design can"
        sentences.append(f"{subject} serve the demand after these losses: {', '.join(fatal[:5])}{more}.")
    if position is not None:
        item = table.items[position]
        what = "worst loss that leaves a design" if fatal else "worst loss" if is_loss else "cheapest point"
        change = item.objective_difference or 0
        against = f": {amount(abs(change))} {'more' if change > 0 else 'less'} than with no change"
        against *= abs(change) > 1e-9 * (item.objective or 0)
        sentences.append(
            f"{'Of those, the' if partial else 'The'} {what} is “{item.name}”, at {amount(item.objective)}{against}."
        )
    if unproved := sum(item.status == "feasible" for item in filter(is_solved, table.items)):
        sentences.append(f"{counted(unproved, 'point is', 'points are')} not proved optimal, so the order may change.")
    return sentences


def assurance(objective: float | None, lower_bound: float | None, given_design: bool = False) -> str:
    """The gap in a plain sentence."""
    rival = "routing on the design that you gave" if given_design else "design"
    if objective is None:
        return f"No {rival} can cost less than {amount(lower_bound)}." if lower_bound else ""
    saving = objective - (lower_bound or 0)
    if saving <= 1e-9 * objective:
        return f"{'It is proved that' if given_design else 'This is proved to be the best:'} no {rival} costs less."
    if not lower_bound:
        return f"Nothing is proved yet of how much another {rival} could save."
    most = f"{amount(saving)} ({percent(saving / objective)})"
    return f"At most {most} could still be saved: it is proved that no {rival} costs less than {amount(lower_bound)}."
