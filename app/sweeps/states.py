"""A sweep's state, which follows from those of its jobs. Whoever changes it holds the sweep's lock."""

from collections.abc import Sequence
from typing import get_args

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.callbacks import outbox
from app.database.connection import announce, now
from app.database.notices import Channel
from app.database.tables import Job, StoredDelivery, StoredSweep
from netwright.model.job import ACTIVE_STATES, State
from netwright.model.sweep import SweepSummary

_COPIED = "id", "name", "instance_id", "instance_name", "given_design", "stop_requested", "created_at", "finished_at"


def settle(session: Session, sweep_id: str) -> None:
    """End the sweep if its last job has ended. Of two that end at once, the second to get the lock sees both."""
    sweep = session.get_one(StoredSweep, sweep_id)
    active = select(Job.id).where(Job.sweep_id == sweep_id, Job.state.in_(ACTIVE_STATES)).limit(1)
    if sweep.finished_at or session.scalar(active):
        return
    sweep.finished_at = now(session)
    announce(session, sweep.id, Channel.API)
    if sweep.callback_url:
        outbox.post(session, sweep, summaries(session, [sweep])[0])


def reopen(session: Session, sweep_id: str) -> None:
    """Some of its jobs are being queued again."""
    sweep = session.get_one(StoredSweep, sweep_id)
    sweep.finished_at = None
    sweep.stop_requested = False


def summaries(session: Session, sweeps: Sequence[StoredSweep]) -> list[SweepSummary]:
    counts = {sweep.id: dict.fromkeys(get_args(State), 0) for sweep in sweeps}
    # Those of the job that solves its base too, which is none of its points.
    states: dict[str, set[State]] = {sweep.id: set() for sweep in sweeps}
    is_extra = Job.id.in_([sweep.extra_job_id for sweep in sweeps if sweep.extra_job_id]).label("is_extra")
    jobs = select(Job.sweep_id, Job.state, is_extra).where(Job.sweep_id.in_(counts)).subquery()
    for sweep_id, state, extra, count in session.execute(select(jobs, func.count()).group_by(*jobs.c)):
        counts[sweep_id][state] += 0 if extra else count
        states[sweep_id].add(state)
    callbacks = outbox.callbacks(session, StoredDelivery.sweep_id, sweeps)
    return [
        SweepSummary(
            **{name: getattr(sweep, name) for name in _COPIED},
            state=_state(sweep, states[sweep.id], counts[sweep.id]),
            partial=states[sweep.id] != {"succeeded"},
            point_count=sum(counts[sweep.id].values()),
            counts=counts[sweep.id],
            callback=callbacks.get(sweep.id),
        )
        for sweep in sweeps
    ]


def _state(sweep: StoredSweep, states: set[State], counts: dict[State, int]) -> State:
    # The jobs were read after the sweep, which may have been resumed in between.
    if sweep.finished_at is None or states.intersection(ACTIVE_STATES):
        return "queued" if states == {"queued"} else "running"
    if "stopped" in states:
        return "stopped"
    return "succeeded" if counts["succeeded"] else "failed"
