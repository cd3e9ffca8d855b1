"""Accepting a job."""

from app.backend import Scope
from app.database.connection import now
from app.database.tables import Job, JobDocument
from app.instances import service as instances
from app.jobs import admission, documents, locks, service, states
from app.problems import Problem


def submit(scope: Scope, body: bytes, idempotency_key: str | None = None) -> Job:
    """Check a job's request (the JSON of `POST /jobs`) and queue it. A repeated key gives the first request's job."""
    backend = scope.backend
    submission = backend.readers.run(documents.read_submission, body, backend.settings.limits, size=len(body))
    if earlier := admission.repeated(scope, Job, idempotency_key, submission):
        return earlier
    admission.check_settings(submission, backend.settings)
    instance = None
    if submission.instance_id is not None:
        instance = instances.get(scope, submission.instance_id)
        admission.check_fit(scope, submission, instance)
    source = admission.warm_start_source(scope, submission, instance)
    warm_start = service.solution(scope, source.id) if source else submission.warm_start

    locks.workspace(scope.session, scope.workspace_id)
    if earlier := admission.repeated(scope, Job, idempotency_key, submission):
        return earlier
    admission.check_room(scope)
    instance = admission.stored_instance(scope, submission)
    job = Job(
        workspace_id=scope.workspace_id,
        key_id=scope.key_id,
        stored_instance_id=instance.id,
        instance_name=instance.name,
        idempotency_key=idempotency_key,
        request_digest=submission.digest,
        algorithm=submission.listed_options["algorithm"],
        options=submission.listed_options,
        given_design=submission.given_design,
        warm_start_job_id=source.id if source else None,
        callback_url=submission.callback_url,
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
    locks.workspace(scope.session, scope.workspace_id)
    job = service.lock(scope, job_id)
    if not job.ended:
        raise Problem(409, "not_ended", f"The job is {job.state}. Only one that has ended can be retried.")
    admission.check_room(scope)
    job.key_id = scope.key_id
    states.reopen(scope.session, job, scope.backend.queue)
    return job
