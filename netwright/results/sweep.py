"""The tables of a sweep, and the order in which its points are shown."""

import math
from typing import Any

from netwright.model.sweep import SweepItem, SweepTable
from netwright.results.design import COST_COLUMNS, RARE_KINDS
from netwright.results.rows import Table, as_columns

GIVEN = "Every point prices one design that was given. Other designs were not searched."


def is_solved(item: SweepItem) -> bool:
    """Whether its search ran to its end, and gave a design or the proof that there is none."""
    return item.status in ("optimal", "infeasible") or (item.state == "succeeded" and item.status == "feasible")


def ranked(table: SweepTable) -> list[int]:
    """The points' positions. Losses come with those that leave no design first, and then from the dearest down."""

    def harm(position: int) -> tuple[bool, float]:
        item = table.items[position]
        return is_solved(item), math.inf if item.status == "infeasible" else item.objective or 0

    positions = range(len(table.items))
    return sorted(positions, key=harm, reverse=True) if table.of_losses else list(positions)


def leading(table: SweepTable) -> int | None:
    """The position of the worst loss, or else of the cheapest point, among those solved with a design."""
    sign = -1 if table.of_losses else 1
    items = enumerate(table.items)
    costs = {at: sign * item.objective for at, item in items if is_solved(item) and item.objective is not None}
    return min(costs, key=costs.__getitem__, default=None)


def shortfall(table: SweepTable) -> str:
    """What every surface must say of a sweep that has not solved all its points; else nothing."""
    solved = sum(map(is_solved, table.items))
    if solved == len(table.items):
        return ""
    so_far = " so far" * any(item.state in ("queued", "running") for item in table.items)
    return f"Only {solved:,} of {len(table.items):,} points {'is' if solved == 1 else 'are'} solved{so_far}."


def measure_names(table: SweepTable) -> list[str]:
    return next((list(item.measures) for item in table.items if item.measures), [])


def sweep_tables(table: SweepTable) -> dict[str, Table]:
    """The base has a table of its own, so that the points' rows can be charted and summed as they stand."""
    base, designs = table.base, table.design_count or None
    has_base = base is not None and base.objective is not None
    sites = [
        (
            site.id,
            site.open_in,
            designs and site.open_in / designs,
            site.id in base.open_sites if base and has_base else None,
        )
        for site in table.sites
    ]
    arcs = [(arc.id, arc.tail, arc.head, arc.open_in, designs and arc.open_in / designs) for arc in table.arcs or ()]
    return {
        "points": _points(table, [table.items[position] for position in ranked(table)]),
        "base": _points(table, [base] if base else []),
        "sites": as_columns(("id", "open_in", "share", "open_in_base"), sites),
        "arcs": as_columns(("id", "from", "to", "open_in", "share"), arcs),
    }


def _points(table: SweepTable, items: list[SweepItem]) -> Table:
    details = [item.cost_detail for item in (table.base, *table.items) if item]
    unused = [COST_COLUMNS[kind] for kind in RARE_KINDS if not any(getattr(each, kind, 0) for each in details)]
    return as_columns(_point(table, SweepItem(name="")), [list(_point(table, item).values()) for item in items], unused)


def _point(table: SweepTable, item: SweepItem) -> dict[str, Any]:
    base_cost, difference = table.base and table.base.objective, item.objective_difference
    unsolved = "Not solved." if item.objective is None else "Not solved to the end: its cost may fall."
    return {
        "name": item.name,
        **{field: item.values.get(field) for field in table.varied},
        **{field: getattr(item, field) for field in ("state", "status", "objective", "lower_bound", "gap")},
        "difference": difference,
        "relative_difference": difference / base_cost if base_cost and difference is not None else None,
        **{column: getattr(item.cost_detail, kind, None) for kind, column in COST_COLUMNS.items()},
        **{f"measures.{name}": item.measures.get(name) for name in measure_names(table)},
        "open_site_count": item.open_site_count,
        "open_arc_count": item.open_arc_count,
        **{field: "; ".join(getattr(item, field)) for field in ("open_sites", "sites_opened", "sites_closed")},
        "seconds": item.seconds,
        "note": item.error or item.infeasibility or (GIVEN * table.given_design if is_solved(item) else unsolved),
        "job_id": item.job_id,
    }
