"""The work on a sweep that grows with its size, which a reader process does."""

import json
from dataclasses import dataclass

from app.instances.documents import instance_in
from app.jobs.documents import Submission, parse_request, submission_of
from app.sweeps.schemas import Plan, SweepRequest
from netwright import Solution
from netwright.formats import Export
from netwright.formats.sweep_tables import export_sweep
from netwright.model.limits import Limits
from netwright.model.options import Options
from netwright.model.sweep import Sweep, SweepItem, SweepSummary
from netwright.report.reports import sweep_report
from netwright.studies.checking import check_points
from netwright.studies.nearness import places_of
from netwright.studies.study import Study, uncounted_sites
from netwright.studies.table import BASE_NAME, Outline, tabulate


@dataclass(frozen=True)
class SweepSubmission:
    """A request of the right form. Its points are not yet checked against the instance."""

    jobs: Submission
    study: bytes
    name: str | None
    base_job_id: str | None
    needs_a_design: bool
    solve_base: bool


@dataclass(frozen=True)
class Planned:
    """Valid points, ready to store: each one's name and changes."""

    points: list[tuple[str, bytes]]
    plan: bytes
    has_base: bool


@dataclass(frozen=True)
class Row:
    """A job's own figures, and the outline of its solution."""

    item: dict[str, object]
    outline: bytes | None
    open_arcs: bytes | None


def read_submission(body: bytes, limits: Limits) -> SweepSubmission:
    request, digest = parse_request(SweepRequest, body, limits)
    return SweepSubmission(
        jobs=submission_of(request, digest),
        study=request.model_dump_json(include=set(Study.model_fields), exclude_defaults=True).encode(),
        name=request.name,
        base_job_id=request.base_job_id,
        needs_a_design=request.close_each is not None,
        solve_base=request.solve_base,
    )


def plan(data: bytes, study: bytes, options: bytes, base: tuple[SweepItem, bytes] | None, limits: Limits) -> Planned:
    """`base` is a job of the unchanged instance, and its solution."""
    instance = instance_in(data)
    outline = Outline.of(Solution.model_validate_json(base[1])) if base else None
    asked = Study.model_validate_json(study)
    points = asked.points(instance, outline)
    check_points(instance, points, Options.model_validate_json(options), limits)
    made = Plan(
        values=[point.values for point in points],
        places=places_of(instance, [point.scenario for point in points]),
        sites=[site.id for site in instance.sites],
        uncounted=uncounted_sites(instance, points),
        of_losses=asked.of_losses,
        given_base=outline.fill(base[0]) if base and outline else None,
    )
    return Planned(
        [
            (point.name, point.scenario.model_dump_json(exclude_defaults=True, exclude={"name"}).encode())
            for point in points
        ],
        made.model_dump_json().encode(),
        has_base=base is not None or made.unchanged_at is not None,
    )


def result(summary: SweepSummary, plan: bytes, rows: list[Row], extra: Row | None, arcs: bool) -> Sweep:
    stored = Plan.model_validate_json(plan)
    items = [_item(row, values) for row, values in zip(rows, stored.values, strict=True)]
    base = _item(extra, {}) if extra else stored.given_base
    if stored.unchanged_at is not None:
        base = items[stored.unchanged_at]
    open_arcs = ((name, tail, head) for row in rows for name, tail, head in json.loads(row.open_arcs or b"[]"))
    base = base and base.model_copy(update={"name": BASE_NAME})
    table = tabulate(base, items, stored.sites, stored.uncounted, open_arcs if arcs else None)
    table.of_losses = stored.of_losses
    # The points were read after the summary, and may have moved on since.
    return Sweep(**dict(table) | dict(summary) | {"partial": table.partial or summary.partial})


def export(format: str, table: str, *parts: object) -> Export:
    """`parts` are the arguments of `result`."""
    sweep = result(*parts)  # type: ignore[arg-type]
    return Export(sweep.model_dump_json().encode(), format) if format == "json" else export_sweep(sweep, format, table)


def report(data: bytes, sweep: Sweep, solutions: dict[int, bytes]) -> Export:
    parsed = {position: Solution.model_validate_json(solution) for position, solution in solutions.items()}
    return sweep_report(instance_in(data), sweep, parsed)


def _item(row: Row, values: dict[str, float]) -> SweepItem:
    item = SweepItem.model_validate(row.item | {"values": values})
    return Outline.model_validate_json(row.outline).fill(item) if row.outline else item
