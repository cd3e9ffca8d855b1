"""Accepting a sweep: all of its points in one transaction, or none.

A point costs two small rows until it runs: its job, and its changes. It has no copy of the instance or the options.
"""

from sqlalchemy import insert

from app.backend import Scope
from app.database.columns import new_id
from app.database.connection import now
from app.database.tables import Job, JobDocument, StoredInstance, StoredSweep, SweepDocument
from app.instances import service as instances
from app.jobs import admission, locks
from app.jobs import service as jobs
from app.problems import Problem, invalid
from app.sweeps import documents
from app.sweeps.documents import Planned, SweepSubmission
from app.sweeps.service import figures_of, wake_workers
from netwright.model.sweep import SweepItem


def submit(scope: Scope, body: bytes, idempotency_key: str | None = None) -> StoredSweep:
    """Check the JSON of `POST /sweeps`, and queue its points. A repeated key gives the first request's sweep."""
    backend, limits = scope.backend, scope.backend.settings.limits
    request = backend.readers.run(documents.read_submission, body, limits, size=len(body))
    shared = request.jobs
    if earlier := admission.repeated(scope, StoredSweep, idempotency_key, shared):
        return earlier
    admission.check_settings(shared, backend.settings)
    instance = None if shared.instance_id is None else instances.get(scope, shared.instance_id)
    data = shared.instance.data if shared.instance else instances.data(scope, str(shared.instance_id))
    base_job = _base_job(scope, request, instance)
    base = (SweepItem.model_validate(figures_of(base_job)), jobs.solution(scope, base_job.id)) if base_job else None
    planned = backend.readers.run(documents.plan, data, request.study, shared.options, base, limits)
    source = admission.warm_start_source(scope, shared, instance)
    warm_start = jobs.solution(scope, source.id) if source else shared.warm_start
    if warm_start is None and base:
        source, warm_start = base_job, base[1]
    needs_extra_job = request.solve_base and not planned.has_base

    locks.workspace(scope.session, scope.workspace_id)
    if earlier := admission.repeated(scope, StoredSweep, idempotency_key, shared):
        return earlier
    admission.check_room(scope, len(planned.points) + needs_extra_job)
    instance = admission.stored_instance(scope, shared)
    sweep = StoredSweep(
        workspace_id=scope.workspace_id,
        instance_id=instance.id,
        instance_name=instance.name,
        name=request.name,
        idempotency_key=idempotency_key,
        request_digest=shared.digest,
        given_design=shared.given_design,
        callback_url=shared.callback_url,
        created_at=now(scope.session),
    )
    scope.session.add(sweep)
    scope.session.flush()
    scope.session.add(
        SweepDocument(sweep_id=sweep.id, plan=planned.plan, options=shared.options, warm_start=warm_start)
    )
    _queue_jobs(scope, sweep, request, planned, needs_extra_job, source)
    return sweep


def _base_job(scope: Scope, request: SweepSubmission, instance: StoredInstance | None) -> Job | None:
    if request.base_job_id is not None:
        job = jobs.get(scope, request.base_job_id)
        if instance is None or job.instance_id != instance.id:
            raise invalid("base_job_id", "must be a job of the instance that instance_id names")
        if not job.ended or job.objective is None:
            raise Problem(409, "no_design", "The job that base_job_id names has not ended with a design.")
        return job
    if not request.needs_a_design:
        return None
    if request.jobs.given_design:
        # The best design has other sites to close, and is no base for the price of this one.
        raise invalid("base_job_id", "must name a job that priced this design, to close each of its parts in turn")
    if best := instance and jobs.best_job(scope, instance.id, ended=True):
        return best
    raise Problem(409, "no_design", "To close each in turn, solve the instance first: its design says what is open.")


def _queue_jobs(
    scope: Scope, sweep: StoredSweep, request: SweepSubmission, planned: Planned, with_extra: bool, source: Job | None
) -> None:
    points: list[tuple[str | None, bytes | None]] = [(sweep.instance_name, None)] if with_extra else []
    points += planned.points
    job_ids = sorted(new_id() for _ in points)
    sweep.extra_job_id = job_ids[0] if with_extra else None
    common = {
        "workspace_id": scope.workspace_id,
        "key_id": scope.key_id,
        "stored_instance_id": sweep.instance_id,
        "sweep_id": sweep.id,
        "request_digest": "",
        "algorithm": request.jobs.listed_options["algorithm"],
        "options": request.jobs.listed_options,
        "given_design": sweep.given_design,
        "warm_start_job_id": source.id if source else None,
        # The first event says only that it was queued, and is not stored.
        "last_event_id": 1,
        "created_at": sweep.created_at,
        "sent_at": sweep.created_at,
    }
    rows = [(job_id, name, changes) for job_id, (name, changes) in zip(job_ids, points, strict=True)]
    scope.session.execute(
        insert(Job),
        [
            common | {"id": job_id, "instance_name": name, "has_changes": bool(changes)}
            for job_id, name, changes in rows
        ],
    )
    scope.session.execute(
        insert(JobDocument), [{"job_id": job_id, "options": b"{}", "changes": changes} for job_id, _, changes in rows]
    )
    wake_workers(scope, job_ids)
