"""Accepting a job."""

from sqlalchemy import func, select, update

from app.backend import Scope
from app.database.connection import now
from app.database.tables import Job, JobDocument, StoredInstance, Workspace
from app.instances import service as instances
from app.jobs import documents, service, states
from app.jobs.documents import Submission
from app.problems import Problem, invalid
from app.settings import Settings


def submit(scope: Scope, body: bytes, idempotency_key: str | None = None) -> Job:
    """Check a job's request (the JSON of `POST /jobs`) and queue it. A repeated key gives the first request's job."""
    backend = scope.backend
    submission = backend.readers.run(documents.read_submission, body, backend.settings.limits, size=len(body))
    if earlier := _repeated(scope, idempotency_key, submission):
        return earlier
    _check_limits(submission, backend.settings)
    instance = None
    if submission.instance_id is not None:
        instance = instances.get(scope, submission.instance_id)
        data = instances.data(scope, instance.id)
        backend.readers.run(documents.check_fit, data, submission.options, size=len(data) + len(submission.options))
    source = _warm_start_source(scope, submission, instance)
    warm_start = service.solution(scope, source.id) if source else submission.warm_start

    _take_turn(scope)
    if earlier := _repeated(scope, idempotency_key, submission):
        return earlier
    _check_room(scope)
    if submission.instance is not None:
        instance = instances.store(scope, submission.instance, inline=True)
    assert instance is not None
    job = Job(
        workspace_id=scope.workspace_id,
        key_id=scope.key_id,
        instance_id=instance.id,
        instance_name=instance.name,
        idempotency_key=idempotency_key,
        request_digest=submission.digest,
        algorithm=submission.listed_options["algorithm"],
        options=submission.listed_options,
        warm_start_job_id=source.id if source else None,
        created_at=now(scope.session),
        sent_at=now(scope.session),
    )
    scope.session.add(job)
    scope.session.flush()
    scope.session.add(JobDocument(job_id=job.id, options=submission.options, warm_start=warm_start))
    states.enqueue(scope.session, job, backend.queue)
    return job


def retry(scope: Scope, job_id: str) -> Job:
    """Run an ended job again, from its best design."""
    _take_turn(scope)
    job = service.lock(scope, job_id)
    if not job.ended:
        raise Problem(409, "not_ended", f"The job is {job.state}. Only one that has ended can be retried.")
    _check_room(scope)
    job.key_id = scope.key_id
    states.reopen(scope.session, job, scope.backend.queue)
    return job


def _take_turn(scope: Scope) -> None:
    """Lock the workspace's row, so that two requests cannot both find a key unused or the queue's last place free."""
    scope.session.execute(update(Workspace).where(Workspace.id == scope.workspace_id).values(name=Workspace.name))


def _repeated(scope: Scope, idempotency_key: str | None, submission: Submission) -> Job | None:
    if idempotency_key is None:
        return None
    query = select(Job).where(Job.workspace_id == scope.workspace_id, Job.idempotency_key == idempotency_key)
    job = scope.session.scalar(query)
    if job is not None and job.request_digest != submission.digest:
        raise invalid("Idempotency-Key", "was already used for a different request", "idempotency_key_reused")
    return job


def _check_limits(submission: Submission, settings: Settings) -> None:
    for name, limit in (("time_limit", settings.max_time_limit), ("threads", settings.max_threads)):
        if (submission.listed_options[name] or 0) > limit:
            raise invalid(name, f"must be at most {limit:g} on this server (NETWRIGHT_MAX_{name.upper()})")


def _check_room(scope: Scope) -> None:
    limit = scope.backend.settings.max_queued_jobs
    mine = (Job.workspace_id == scope.workspace_id, Job.state == "queued", Job.key_id == scope.key_id)
    if scope.session.scalars(select(func.count()).where(*mine)).one() >= limit:
        detail = f"The limit is {limit:,} queued jobs for each key (NETWRIGHT_MAX_QUEUED_JOBS)."
        raise Problem(429, "queue_full", detail, retry_after=5)


def _warm_start_source(scope: Scope, submission: Submission, instance: StoredInstance | None) -> Job | None:
    if submission.warm_start_job_id is not None:
        job = service.get(scope, submission.warm_start_job_id)
        if job.objective is None:
            raise Problem(409, "no_design", "The job that warm_start_job_id names has no design to start from.")
        return job
    if not submission.warm_start_from_parent:
        return None
    if instance is None or instance.parent_id is None:
        raise invalid("warm_start_from_parent", "the instance is not a scenario, or its parent was deleted")
    return service.best_job(scope, instance.parent_id)
