"""The orders of the lists. The database sorts, so that the first row is the first of all pages."""

from collections.abc import Mapping

from sqlalchemy import case, func, select

from app.database.pages import Order
from app.database.tables import Job, StoredInstance, StoredSweep

_BEST_COST = select(func.min(Job.objective)).where(
    Job.stored_instance_id == StoredInstance.id, ~Job.has_changes, ~Job.given_design
)
_POINTS_SOLVED = select(func.count()).where(
    Job.sweep_id == StoredSweep.id, Job.state == "succeeded", Job.id.is_distinct_from(StoredSweep.extra_job_id)
)

# By the heading of each column.
JOBS: dict[str, Order] = {
    "Job": func.lower(Job.instance_name),
    "State": case(
        (Job.state != "succeeded", Job.state),
        (Job.given_design & Job.objective.is_not(None), "priced"),
        else_=Job.status,
    ),
    "Algorithm": Job.algorithm,
    "Cost": Job.objective,
    "Bound": Job.lower_bound,
    "Gap": Job.gap,
    "Time": Job.earlier_seconds + Job.seconds,
}
INSTANCES: dict[str, Order] = {
    "Instance": func.lower(StoredInstance.name),
    "Routing": StoredInstance.routing,
    "Nodes": StoredInstance.node_count,
    "Arcs": StoredInstance.arc_count,
    "Commodities": StoredInstance.commodity_count,
    "Best cost": _BEST_COST.scalar_subquery(),
}
SWEEPS: dict[str, Order] = {"Sweep": func.lower(StoredSweep.name), "Points solved": _POINTS_SOLVED.scalar_subquery()}


def order_of(sort: str, columns: Mapping[str, Order]) -> Order | None:
    """`sort` is a heading, after a minus for the largest first. Anything else leaves the newest first."""
    column = columns.get(sort.removeprefix("-"))
    if column is None:
        return None
    return (column.desc() if sort.startswith("-") else column.asc()).nulls_last()
