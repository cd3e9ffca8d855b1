"""What a request for a job, or for a sweep of jobs, must pass."""

from typing import TypeVar

from sqlalchemy import func, select

from app.backend import Scope
from app.callbacks import addresses
from app.database.tables import Job, StoredInstance, StoredSweep
from app.instances import service as instances
from app.jobs import documents, service
from app.jobs.documents import Submission
from app.jobs.schemas import rounds_of
from app.problems import Problem, invalid
from app.settings import Settings

Made = TypeVar("Made", Job, StoredSweep)


def repeated(scope: Scope, table: type[Made], idempotency_key: str | None, submission: Submission) -> Made | None:
    """What an earlier request with this key made."""
    if idempotency_key is None:
        return None
    query = select(table).where(table.workspace_id == scope.workspace_id, table.idempotency_key == idempotency_key)
    made = scope.session.scalar(query)
    if made is not None and made.request_digest != submission.digest:
        raise invalid("Idempotency-Key", "was already used for a different request", "idempotency_key_reused")
    return made


def check_settings(submission: Submission, settings: Settings) -> None:
    longest = settings.max_time_limit / rounds_of(submission.listed_options)
    for name, limit in (("time_limit", longest), ("threads", settings.max_threads)):
        if (submission.listed_options[name] or 0) > limit:
            raise invalid(name, f"must be at most {limit:g} on this server (NETWRIGHT_MAX_{name.upper()})")
    if submission.callback_url is not None:
        try:
            addresses.checked_url(submission.callback_url, settings.allowed_hosts)
        except addresses.NotAllowed as error:
            raise invalid("callback_url", str(error)) from None


def check_fit(scope: Scope, submission: Submission, instance: StoredInstance) -> None:
    """The row says which algorithms take it. The instance itself is read only for what else the job asks."""
    options = submission.listed_options
    asks_more = submission.given_design or options["parameters"] or (options["safety"] and not instance.case_count)
    if asks_more or options["algorithm"] not in instance.algorithms:
        data = instances.data(scope, instance.id)
        size = len(data) + len(submission.options)
        scope.backend.readers.run(documents.check_fit, data, submission.options, size=size)


def check_room(scope: Scope, more: int = 1) -> None:
    limit = scope.backend.settings.max_queued_jobs
    rule = f"{limit:,} queued jobs for each key (NETWRIGHT_MAX_QUEUED_JOBS)"
    if more > limit:
        raise invalid("scenarios", f"the sweep needs {more:,} jobs, and the limit is {rule}")
    mine = (Job.workspace_id == scope.workspace_id, Job.state == "queued", Job.key_id == scope.key_id)
    if scope.session.scalars(select(func.count()).where(*mine)).one() + more > limit:
        raise Problem(429, "queue_full", f"The limit is {rule}.", retry_after=5)


def stored_instance(scope: Scope, submission: Submission) -> StoredInstance:
    """The request's instance, as a row to refer to."""
    if submission.instance is not None:
        return instances.store(scope, submission.instance, inline=True)
    return instances.keep(scope, str(submission.instance_id))


def warm_start_source(scope: Scope, submission: Submission, instance: StoredInstance | None) -> Job | None:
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
