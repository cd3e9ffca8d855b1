"""Finding, stopping, resuming and removing a workspace's sweeps, and reading their tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, bindparam, delete, func, insert, null, select, update
from sqlalchemy.orm import Session

from app.backend import Caller, Scope
from app.database.columns import is_id
from app.database.connection import after_commit, announce, now
from app.database.notices import Channel
from app.database.pages import Order, Page, read_rows
from app.database.tables import Event, Job, JobDocument, StoredSweep, SweepDocument
from app.instances import service as instances
from app.jobs import admission, locks
from app.jobs import service as jobs
from app.jobs.states import AFRESH
from app.operations.workers import count_live
from app.problems import not_found
from app.sweeps import documents, states
from app.sweeps.documents import Row
from netwright.formats import Export
from netwright.model.job import ACTIVE_STATES, State
from netwright.model.sweep import Sweep, SweepSummary
from netwright.report.reports import mapped_points
from netwright.studies.table import FIGURES

T = TypeVar("T")

_SHOWN = ("instance_id", "state", "error", *FIGURES)
# What a point adds to the table besides its documents, roughly.
_ROW_BYTES = 300
# A worker that is woken goes on until the queue is empty, so one message each will do. These are for any just starting.
_SPARE_MESSAGES = 8
_FINISHED_AT = select(StoredSweep.finished_at).where(
    StoredSweep.id == bindparam("sweep_id"), StoredSweep.workspace_id == bindparam("workspace_id")
)


@dataclass(frozen=True)
class Glance:
    ended: bool


def poll(caller: Caller, sweep_id: str) -> Glance:
    """Outside any transaction, and without counting its jobs."""
    lookup = partial(caller.backend.database.lookup, _FINISHED_AT, workspace_id=caller.workspace_id)
    if not (row := is_id(sweep_id) and lookup(sweep_id=sweep_id)):
        raise not_found("sweep")
    return Glance(ended=row[0] is not None)


def get(scope: Scope, sweep_id: str) -> StoredSweep:
    return scope.own(StoredSweep, sweep_id, "sweep")


def summary(scope: Scope, sweep_id: str) -> SweepSummary:
    return states.summaries(scope.session, [get(scope, sweep_id)])[0]


def page(
    scope: Scope,
    *,
    instance_id: str | None = None,
    cursor: str | None = None,
    limit: int = 50,
    order: Order | None = None,
) -> Page[SweepSummary]:
    query = select(StoredSweep).where(StoredSweep.workspace_id == scope.workspace_id)
    if instance_id is not None:
        query = query.where(StoredSweep.instance_id == (instance_id if is_id(instance_id) else ""))
    sweeps, next_cursor = read_rows(scope.session, query, StoredSweep.id, cursor, limit, order)
    return Page(items=states.summaries(scope.session, sweeps), next_cursor=next_cursor)


def result(scope: Scope, sweep_id: str, arcs: bool = True) -> Sweep:
    """The table as it stands. Counting the arcs reads far more than all the rest."""
    return _tabulate(scope, sweep_id, arcs, documents.result)


def export(scope: Scope, sweep_id: str, format: str, table: str = "points", arcs: bool = True) -> Export:
    """`arcs` is for JSON. A file has them if it has their table."""
    if format == "html":
        sweep = result(scope, sweep_id, arcs=False)
        solutions = {at: jobs.solution(scope, str(sweep.items[at].job_id)) for at in mapped_points(sweep)}
        return scope.backend.readers.run(documents.report, instances.data(scope, sweep.instance_id), sweep, solutions)
    arcs = arcs if format == "json" else format != "csv" or table == "arcs"
    return _tabulate(scope, sweep_id, arcs, partial(documents.export, format, table), is_slow=format == "xlsx")


def export_name(scope: Scope, sweep_id: str, format: str, table: str) -> str:
    sweep = get(scope, sweep_id)
    what = table if format == "csv" else "sweep"
    is_partial = summary(scope, sweep_id).partial
    return instances.file_name(sweep.name or sweep.instance_name, f"partial-{what}" if is_partial else what, sweep.id)


def figures_of(job: Any) -> dict[str, object]:
    """A job's part of a `SweepItem`."""
    return {"name": job.instance_name or "", "job_id": job.id} | {name: getattr(job, name) for name in _SHOWN}


def stop(scope: Scope, sweep_id: str) -> StoredSweep:
    """Stop the waiting points now, and ask the running ones to. An ended sweep is left as it is."""
    session, sweep = scope.session, _lock(scope, sweep_id)
    if active := locks.jobs(session, Job.sweep_id == sweep.id, Job.state.in_(ACTIVE_STATES)):
        sweep.stop_requested = True
        has_nothing = Job.id.in_(active) & (Job.state == "queued") & Job.objective.is_(None)
        ending = {"stop_reason": "stopped", "stop_requested": True, "finished_at": now(session)}
        stopped = _move(session, has_nothing, "stopped", None, ending)
        for job_id in sorted({*active} - {*stopped}):
            jobs.stop(scope, job_id)
        states.settle(session, sweep.id)
    return sweep


def resume(scope: Scope, sweep_id: str) -> StoredSweep:
    """Queue again the points that were stopped or failed, each from its best design, as a retry of each would."""
    session = scope.session
    locks.workspace(session, scope.workspace_id)
    sweep = _lock(scope, sweep_id)
    if unfinished := locks.jobs(session, Job.sweep_id == sweep.id, Job.state.in_(("stopped", "failed"))):
        admission.check_room(scope, len(unfinished))
        has_no_design = Job.id.in_(unfinished) & Job.objective.is_(None)
        emptied = update(JobDocument).where(JobDocument.job_id.in_(select(Job.id).where(has_no_design)))
        session.execute(emptied.values(solution=None, outline=None))
        session.execute(update(Job).where(has_no_design).values(status=None))
        afresh = AFRESH | {
            "earlier_seconds": Job.earlier_seconds + func.coalesce(Job.seconds, 0.0),
            "key_id": scope.key_id,
            "sent_at": now(session),
        }
        _move(session, Job.id.in_(unfinished), "queued", "Resumed.", afresh)
        states.reopen(session, sweep.id)
        wake_workers(scope, unfinished)
    return sweep


def wake_workers(scope: Scope, job_ids: list[str]) -> None:
    for job_id in job_ids[: count_live(scope.session, scope.backend.settings) + _SPARE_MESSAGES]:
        after_commit(scope.session, partial(scope.backend.queue.send, job_id))


def remove(scope: Scope, sweep_id: str) -> None:
    """With its jobs. A worker that is running one finds it gone, and abandons it."""
    discard(scope.session, get(scope, sweep_id))


def discard(session: Session, sweep: StoredSweep, *conditions: Any) -> None:
    """Remove the sweep, if it still meets the conditions once it is locked."""
    with jobs.releasing(session, [sweep.instance_id]):
        locks.sweep(session, sweep.id)
        for job_id in locks.jobs(session, Job.sweep_id == sweep.id, Job.state == "running"):
            announce(session, job_id, Channel.API, Channel.WORKERS)
        session.execute(delete(StoredSweep).where(StoredSweep.id == sweep.id, *conditions))
    announce(session, sweep.id, Channel.API)


def _lock(scope: Scope, sweep_id: str) -> StoredSweep:
    if (sweep := locks.sweep(scope.session, get(scope, sweep_id).id)) is None:
        raise not_found("sweep")
    return sweep


def _move(
    session: Session, which: ColumnElement[bool], state: State, why: str | None, values: dict[str, Any]
) -> list[str]:
    """Changes the state of many locked jobs, and records that, in two statements for all. Gives their ids."""
    moving = update(Job).where(which).values(**values, state=state, message=why, last_event_id=Job.last_event_id + 1)
    figures = Job.attempt, Job.seconds, Job.objective, Job.lower_bound, Job.gap
    moved = session.connection().execute(
        moving.returning(Job.id.label("job_id"), Job.last_event_id.label("id"), *figures)
    )
    event = {"kind": "state", "state": state, "message": why, "created_at": now(session)}
    events: list[dict[str, Any]] = [event | dict(row) for row in moved.mappings()]
    if events:
        session.execute(insert(Event), events)
    return [each["job_id"] for each in events]


def _tabulate(scope: Scope, sweep_id: str, arcs: bool, make: Callable[..., T], is_slow: bool = False) -> T:
    session, sweep = scope.session, get(scope, sweep_id)
    head = states.summaries(session, [sweep])[0]
    columns = [getattr(Job, name).label(name) for name in ("id", "instance_name", *_SHOWN)]
    query = select(*columns, JobDocument.outline, (JobDocument.open_arcs if arcs else null()).label("open_arcs"))
    found = session.execute(query.join(JobDocument).where(Job.sweep_id == sweep.id).order_by(Job.id))
    rows = {job.id: Row(figures_of(job), job.outline, job.open_arcs) for job in found}
    plan = session.scalar(select(SweepDocument.plan).where(SweepDocument.sweep_id == sweep.id))
    if plan is None:
        raise not_found("sweep")
    extra = rows.pop(sweep.extra_job_id, None)
    size = sum(_ROW_BYTES + len(row.outline or b"") + len(row.open_arcs or b"") for row in rows.values())
    parts = head, plan, list(rows.values()), extra, arcs
    return scope.backend.readers.run(make, *parts, size=None if is_slow else size)
