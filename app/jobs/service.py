"""Finding, stopping and removing a workspace's jobs, and reading what they found."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pydantic_core import from_json
from sqlalchemy import bindparam, delete, false, select
from sqlalchemy.orm import Session

from app.backend import Caller, Scope
from app.callbacks import outbox
from app.database.columns import is_id
from app.database.connection import announce
from app.database.notices import Channel
from app.database.pages import Order, Page, read_rows
from app.database.tables import Job, JobDocument, StoredDelivery, StoredInstance, SweepDocument
from app.instances import service as instances
from app.instances.changes import in_words as changes_in_words
from app.instances.service import file_name
from app.jobs import documents, events, locks, states, turns
from app.jobs.documents import Found
from app.jobs.schemas import JobEvent, JobView
from app.problems import Problem, not_found
from netwright.formats import Export
from netwright.model.job import ACTIVE_STATES, Callback

_POLLED = [name for name in (*JobView.model_fields, "callback_url") if hasattr(Job, name)]
_VIEW = select(*(getattr(Job, name) for name in _POLLED)).where(
    Job.id == bindparam("job_id"), Job.workspace_id == bindparam("workspace_id")
)


def poll(caller: Caller, job_id: str) -> JobView:
    """The job as its row stands, outside any transaction. `view` adds its place in the queue and its deliveries."""
    database = caller.backend.database
    row = database.lookup(_VIEW, job_id=job_id, workspace_id=caller.workspace_id) if is_id(job_id) else None
    if row is None:
        raise not_found("job")
    fields = dict(zip(_POLLED, row, strict=True))
    url = fields["callback_url"]
    return JobView.model_validate(fields | {"callback": url and Callback(url=url, deliveries=[])})


def view(scope: Scope, job: Job) -> JobView:
    return _views(scope, [job])[0]


def _views(scope: Scope, jobs: Sequence[Job]) -> list[JobView]:
    positions = turns.positions(scope.session, scope.workspace_id, [job.id for job in jobs if job.state == "queued"])
    callbacks = outbox.callbacks(scope.session, StoredDelivery.job_id, jobs)
    views = [JobView.model_validate(job) for job in jobs]
    for each in views:
        each.queue_position, each.callback = positions.get(each.id), callbacks.get(each.id)
    return views


def get(scope: Scope, job_id: str) -> Job:
    return scope.own(Job, job_id, "job")


def lock(scope: Scope, job_id: str) -> Job:
    job = states.lock(scope.session, get(scope, job_id).id)
    if job is None:
        raise not_found("job")
    return job


def page(
    scope: Scope,
    *,
    name: str | None = None,
    state: Sequence[str] = (),
    status: str | None = None,
    algorithm: str | None = None,
    instance_id: str | None = None,
    sweep_id: str | None = None,
    points: bool = True,
    cursor: str | None = None,
    limit: int = 50,
    order: Order | None = None,
) -> Page[JobView]:
    query = select(Job).where(Job.workspace_id == scope.workspace_id)
    if name:
        is_named = Job.instance_name.icontains(name, autoescape=True)
        query = query.where(is_named | Job.id.endswith(name, autoescape=True) if name.isprintable() else false())
    if state:
        query = query.where(Job.state.in_(state))
    for column, wanted in ((Job.status, status), (Job.algorithm, algorithm), (Job.sweep_id, sweep_id)):
        if wanted is not None:
            query = query.where(column == (wanted if wanted.isprintable() else ""))
    if instance_id is not None:
        query = query.where(Job.solves(instance_id if is_id(instance_id) else ""))
    if not points:
        query = query.where(Job.sweep_id.is_(None))
    jobs, next_cursor = read_rows(scope.session, query, Job.id, cursor, limit, order)
    return Page(items=_views(scope, jobs), next_cursor=next_cursor)


def best_job(scope: Scope, instance_id: str, *, ended: bool = False) -> Job | None:
    """The job with the cheapest design for an instance. One that only priced a given design did not look for it."""
    has_searched = Job.objective.is_not(None) & ~Job.given_design
    mine = [Job.workspace_id == scope.workspace_id, Job.solves(instance_id), has_searched]
    if ended:
        mine.append(Job.state.not_in(ACTIVE_STATES))
    return scope.session.scalar(select(Job).where(*mine).order_by(Job.objective, Job.id.desc()).limit(1))


def solution(scope: Scope, job_id: str) -> bytes:
    """The solution's JSON; while the job runs, the best so far."""
    job = get(scope, job_id)
    document = scope.session.scalar(select(JobDocument.solution).where(JobDocument.job_id == job.id))
    if document is None:
        detail = f"The job {job.state} without a solution." if job.ended else "The job has no solution yet."
        raise Problem(409, "no_solution", detail)
    return document


def design(scope: Scope, job: Job) -> Any:
    """Its design as the option `design`: the one that it found, or else the one that it was given."""
    if job.objective is not None or not job.given_design:
        return from_json(solution(scope, job.id))
    own = select(JobDocument.options).where(JobDocument.job_id == job.id)
    shared = select(SweepDocument.options).where(SweepDocument.sweep_id == job.sweep_id)
    return from_json(scope.session.scalars(shared if job.sweep_id else own).one())["design"]


def found(scope: Scope, job_id: str) -> Found:
    """The solution, for whatever a person will read."""
    # The job is read first, so a design that comes in between is never called final.
    job = JobView.model_validate(get(scope, job_id))
    return Found(solution(scope, job_id), job)


def export(scope: Scope, job_id: str, format: str, table: str = "open_arcs") -> Export:
    if format == "json":
        return Export(solution(scope, job_id), format)
    result, instance_id = found(scope, job_id), get(scope, job_id).instance_id
    data = instances.data(scope, instance_id)
    if format == "html":
        changes = changes_in_words(instances.get(scope, instance_id).changes)
        return scope.backend.readers.run(documents.report, data, result, changes)
    return scope.backend.readers.run(documents.export, data, result, format, table)


def margins(scope: Scope, job_id: str, format: str = "json") -> Export:
    result = found(scope, job_id)
    if result.job.objective is None:
        raise Problem(409, "no_design", "The job has no design, and so no marginal values.")
    return scope.backend.readers.run(documents.margins, instances.data(scope, result.job.instance_id), result, format)


def export_name(scope: Scope, job_id: str, format: str, table: str) -> str:
    job = get(scope, job_id)
    what = {"csv": table, "html": "report", "zip": "tables"}.get(format, "solution")
    return file_name(job.instance_name, f"priced-{what}" if job.given_design else what, job.id)


def comparison_name(scope: Scope, job_id: str, other_id: str) -> str:
    return file_name(get(scope, other_id).instance_name, "comparison", job_id, other_id)


def comparison(scope: Scope, job_id: str, other_id: str) -> bytes:
    """The JSON of a `Comparison`, from the first job's solution to the second's."""
    get(scope, other_id)
    base, other = found(scope, job_id), found(scope, other_id)
    return scope.backend.readers.run(documents.comparison, base, other, size=len(base.document) + len(other.document))


def export_comparison(scope: Scope, job_id: str, other_id: str, format: str) -> Export:
    data = [instances.data(scope, get(scope, each).instance_id) for each in (job_id, other_id)]
    pair = [found(scope, each) for each in (job_id, other_id)]
    return scope.backend.readers.run(documents.export_of_pair, data, pair, format)


def history(scope: Scope, job_id: str, after: int = 0, limit: int = events.MOST_EVENTS) -> Page[JobEvent]:
    """Events, oldest first. `next_cursor` is the next `after`, when more are stored."""
    job = get(scope, job_id)
    items = [JobEvent.model_validate(event) for event in events.read(scope.session, job, after, limit)]
    more = items and items[-1].id < job.last_event_id
    return Page(items=items, next_cursor=str(items[-1].id) if more else None)


def stop(scope: Scope, job_id: str) -> Job:
    """Stop a queued job now, or ask a running one's worker to. An ended job is left as it is."""
    job = lock(scope, job_id)
    if not job.ended:
        job.stop_requested = True
    if job.state == "running":
        announce(scope.session, job.id, Channel.WORKERS)
    if job.state == "queued":
        states.stop_in_queue(scope.session, job)
    return job


def remove(scope: Scope, job_id: str) -> None:
    """A worker that is running the job finds it gone, and abandons it."""
    job = get(scope, job_id)
    if job.sweep_id:
        raise Problem(409, "in_use", "The job is a point of a sweep. Stop it, or delete the sweep.")
    with releasing(scope.session, [job.stored_instance_id]):
        scope.session.execute(delete(Job).where(Job.id == job.id))
    announce(scope.session, job_id, Channel.API, Channel.WORKERS)


@contextmanager
def releasing(session: Session, instance_ids: Sequence[str]) -> Iterator[None]:
    """Around the removal of jobs: also remove each of these instances that came inline and has no job left."""
    these = StoredInstance.id.in_(instance_ids)
    locks.instances(session, these)
    yield
    in_use = select(Job.id).where(Job.stored_instance_id == StoredInstance.id).exists()
    session.execute(delete(StoredInstance).where(these, StoredInstance.inline, ~in_use))
