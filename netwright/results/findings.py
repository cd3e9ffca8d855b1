"""The tables of what was worked out beside the design: today's network, the next-best designs, the price of safety."""

from collections.abc import Callable

from netwright.model.solution import Solution
from netwright.results import rows

Namer = Callable[[str], str]


def baseline(solution: Solution) -> list[rows.Saving]:
    """The total first. The kinds of cost that neither has are left out."""
    today = solution.baseline
    if today is None:
        return []
    found = [rows.Saving("total", today.objective, solution.objective, today.saving)]
    for kind, cost in solution.cost_detail or ():
        was = getattr(today.cost_detail, kind, None)
        if was or cost:
            found.append(rows.Saving(kind, was, cost, None if was is None else was - cost))
    if today.actual_cost is not None:
        found.append(rows.Saving("really paid", today.actual_cost, None, None))
    return found


def baseline_changes(solution: Solution, arc_name: Namer) -> list[rows.Difference]:
    found = []
    for field in ("sites_opened", "sites_closed", "arcs_opened", "arcs_closed", "moved"):
        name = arc_name if field.startswith("arcs") else str
        found += [rows.Difference(field, name(each)) for each in getattr(solution.baseline, field, ())]
    return found


def alternatives(solution: Solution, name: Namer) -> list[rows.Rival]:
    found = []
    for rank, each in enumerate(solution.alternatives, 1):
        lists = ("; ".join(map(name, ids)) for ids in (each.opened, each.closed, each.open))
        found.append(rows.Rival(rank, each.status, each.objective, each.lower_bound, each.difference, *lists))
    return found


def safety(solution: Solution) -> list[rows.Exposure]:
    """The dearest case first."""
    cases = solution.safety.cases if solution.safety else []
    return sorted((rows.Exposure._make(dict(case).values()) for case in cases), key=lambda case: -case.cost)
