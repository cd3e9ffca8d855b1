"""Every change of a job's state.

    queued -> running -> succeeded | stopped | failed -> queued (a retry)
    queued -> stopped        running -> queued (handed back, crashed, or its lease ran out)

A change begins with `lock`, a compare-and-set that holds the row until the transaction ends. A worker's locks name its
attempt, so one that has lost the job can write nothing.
"""

import logging
from datetime import timedelta
from functools import partial

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.backend import JobQueue
from app.callbacks import outbox
from app.database.connection import after_commit, announce, now
from app.database.notices import Channel
from app.database.tables import Job, JobDocument
from app.jobs import events, locks
from app.jobs.results import Result
from app.jobs.schemas import JobView
from app.sweeps import states as sweeps
from netwright import Solution
from netwright.model.job import State
from netwright.model.progress import BOUND_ERROR, relative_gap
from netwright.model.solution import StopReason
from netwright.results.standing import restate

logger = logging.getLogger(__name__)

# What a job that has ended forgets when it is queued again.
AFRESH: dict[str, object] = {"crashes": 0, "stop_requested": False}
AFRESH |= dict.fromkeys(("error", "stop_reason", "seconds", "started_at", "finished_at"))

lock = locks.job


def lock_attempt(session: Session, job_id: str, attempt: int, *, to_end: bool = True) -> Job | None:
    return lock(session, job_id, Job.state == "running", Job.attempt == attempt, with_sweep=to_end)


def claim(session: Session, job_id: str, worker_id: str, lease_seconds: float) -> Job | None:
    """Take a queued job. None means that another worker took it, or that it was stopped or deleted."""
    # A worker claims only when idle. If the job is its own already, a connection broke as the first claim committed.
    already_its_own = (Job.state == "running") & (Job.worker_id == worker_id)
    job = lock(session, job_id, (Job.state == "queued") | already_its_own, with_sweep=False)
    if job is not None:
        job.attempt += 1
        job.earlier_seconds += job.seconds or 0.0
        job.worker_id, job.started_at, job.seconds = worker_id, now(session), 0.0
        renew(session, job, lease_seconds)
        _enter(session, job, "running")
    return job


def renew(session: Session, job: Job, lease_seconds: float) -> None:
    job.heartbeat_at = now(session)
    job.lease_expires_at = now(session) + timedelta(seconds=lease_seconds)


def enqueue(session: Session, job: Job, queue: JobQueue, why: str | None = None) -> None:
    job.sent_at = now(session)
    _enter(session, job, "queued", why)
    after_commit(session, partial(queue.send, job.id))


def offer_design(session: Session, job: Job, result: Result) -> None:
    """Store a design if it is the best so far."""
    if result.objective is not None and (job.objective is None or result.objective < job.objective):
        _store(session, job, result)
        job.status, job.objective = result.status, result.objective
    offer_bound(job, result.lower_bound)


def offer_bound(job: Job, lower_bound: float | None) -> None:
    if lower_bound is not None:
        job.lower_bound = max(lower_bound, job.lower_bound or 0.0)
    if job.lower_bound is not None and job.objective is not None:
        # A design well below a bound shows that the bound was false, and the solver has withdrawn it.
        is_refuted = job.lower_bound > job.objective * (1 + BOUND_ERROR)
        job.lower_bound = 0.0 if is_refuted else min(job.lower_bound, job.objective)
        job.gap = relative_gap(job.objective, job.lower_bound)


def finish(session: Session, job: Job, result: Result) -> None:
    """End with the solver's answer, unless an earlier attempt left a better design or a better bound."""
    worse_design = job.objective is not None and (result.objective is None or _above(result.objective, job.objective))
    worse_bound = job.attempt > 1 and result.lower_bound is not None and _above(job.lower_bound, result.lower_bound)
    if worse_design or worse_bound:
        if not worse_design:
            # It may cost the same as the stored one, and yet hold the answers to the job's questions.
            _store(session, job, result)
        offer_design(session, job, result)
        job.seconds = result.seconds
        cut_short(session, job, result.stop_reason)
    else:
        _end(session, job, result)


def cut_short(session: Session, job: Job, stop_reason: StopReason) -> None:
    """End with the stored design, if there is one, and the best bound."""
    document = session.scalar(select(JobDocument.solution).where(JobDocument.job_id == job.id))
    solution = (
        Solution.model_validate_json(document) if document else Solution(status="unknown", algorithm=job.algorithm)
    )
    restated = restate(solution, job.lower_bound, stop_reason, job.seconds or 0.0, job.options["gap"])
    _end(session, job, Result.of(restated))


def hand_back(session: Session, job: Job, queue: JobQueue, why: str) -> None:
    if job.stop_requested:
        cut_short(session, job, "stopped")
    else:
        enqueue(session, job, queue, why)


def crash(session: Session, job: Job, queue: JobQueue, cause: str, max_attempts: int) -> None:
    """Count a lost attempt, and queue the job again unless it was the last."""
    job.crashes += 1
    if job.crashes < max_attempts or job.stop_requested:
        hand_back(session, job, queue, f"Attempt {job.attempt} was lost: {cause}.")
    else:
        fail(session, job, f"Gave up after {job.crashes} failed attempts. In the last, {cause}.")


def fail(session: Session, job: Job, error: str) -> None:
    """Its best design, if it has one, stays."""
    job.error = error
    _enter(session, job, "failed", error)


def stop_in_queue(session: Session, job: Job) -> None:
    if job.objective is None:
        job.stop_reason = "stopped"
        _enter(session, job, "stopped")
    else:
        cut_short(session, job, "stopped")


def reopen(session: Session, job: Job, queue: JobQueue) -> None:
    """Queue an ended job again. A design and a bound carry over; a verdict without a design does not."""
    job.earlier_seconds += job.seconds or 0.0
    for name, value in AFRESH.items():
        setattr(job, name, value)
    if job.objective is None:
        job.status = None
        session.execute(update(JobDocument).where(JobDocument.job_id == job.id).values(solution=None, outline=None))
    if job.sweep_id:
        sweeps.reopen(session, job.sweep_id)
    enqueue(session, job, queue, "Retried.")


def _above(first: float | None, second: float) -> bool:
    """By more than the rounding of one design's cost summed twice."""
    return first is not None and first > second + 1e-12 * abs(second)


def _store(session: Session, job: Job, result: Result) -> None:
    for_table = {"outline": result.outline, "open_arcs": result.open_arcs} if job.sweep_id else {}
    documents = {"solution": result.document, **for_table}
    session.execute(update(JobDocument).where(JobDocument.job_id == job.id).values(documents))


def _end(session: Session, job: Job, result: Result) -> None:
    _store(session, job, result)
    for name in ("status", "stop_reason", "objective", "lower_bound", "gap", "seconds"):
        setattr(job, name, getattr(result, name))
    _enter(session, job, "stopped" if result.stop_reason == "stopped" else "succeeded")


def _enter(session: Session, job: Job, state: State, why: str | None = None) -> None:
    job.state, job.message = state, why
    if state != "running":
        job.worker_id = job.lease_expires_at = None
    if job.ended:
        job.finished_at = now(session)
    events.record(session, job, "state", why)
    # Nobody can be waiting for a job that is only now being made.
    if job.last_event_id > 1:
        announce(session, job.id, Channel.API)
    if job.ended and job.callback_url:
        outbox.post(session, job, JobView.model_validate(job))
    if job.ended and job.sweep_id:
        sweeps.settle(session, job.sweep_id)
    fields = {"job_id": job.id, "attempt": job.attempt, "status": job.status, "reason": why}
    extra = {name: value for name, value in fields.items() if value is not None}
    after_commit(session, partial(logger.info, "job %s", state, extra=extra))
