"""The order in which queued jobs start.

Workspaces take turns: the one whose job started longest ago is next. Within a workspace, single jobs go ahead of
sweeps' points, and each kind goes oldest first. A message only tells a worker to look here.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, case, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from app.database.connection import now
from app.database.tables import Job, Turn, Workspace
from app.jobs import states

_IS_QUEUED = Job.state == "queued"


def claim_next(session: Session, worker_id: str, lease_seconds: float) -> Job | None:
    """Take the job whose turn it is, if any is queued. The transaction must have written nothing yet."""
    while job_id := _next(session):
        # Looking locked the job ahead of its instance. Let go, although another worker may now be quicker.
        session.rollback()
        if job := states.claim(session, job_id, worker_id, lease_seconds):
            _take_turn(session, job.workspace_id)
            return job
    return None


def positions(session: Session, workspace_id: str, job_ids: Sequence[str]) -> dict[str, int]:
    """For those of these jobs that are queued: 1 for the next to start, and so on, if no other arrives."""
    if not job_ids:
        return {}
    order = case((Job.sweep_id.is_(None), 0), else_=1), Job.id
    mine = select(Job.id, func.row_number().over(order_by=order).label("rank"))
    ranked = mine.where(Job.workspace_id == workspace_id, _IS_QUEUED).subquery()
    ranks = session.execute(select(ranked).where(ranked.c.id.in_(job_ids))).all()
    length = select(func.count()).where(Job.workspace_id == Workspace.id, _IS_QUEUED).scalar_subquery()
    lengths: dict[str, int] = dict(session.execute(_waiting().add_columns(length)).all())
    if workspace_id not in lengths:
        return {}
    at, counts = list(lengths).index(workspace_id), list(lengths.values())
    return {
        job_id: sum(min(count, rank if other <= at else rank - 1) for other, count in enumerate(counts))
        for job_id, rank in ranks
    }


def _waiting() -> Select[Any]:
    """The workspaces that have a queued job, in the order of their turns."""
    has_queued = select(Job.id).where(Job.workspace_id == Workspace.id, _IS_QUEUED).exists()
    query = select(Workspace.id).outerjoin(Turn).where(has_queued)
    return query.order_by(Turn.taken_at.nulls_first(), Workspace.id)


def _next(session: Session) -> str | None:
    """Passes over a job that another worker is claiming."""
    for workspace_id in session.scalars(_waiting()).all():
        oldest = select(Job.id).where(Job.workspace_id == workspace_id, _IS_QUEUED).order_by(Job.id).limit(1)
        oldest = oldest.with_for_update(skip_locked=True, key_share=True)
        if job_id := session.scalar(oldest.where(Job.sweep_id.is_(None))) or session.scalar(oldest):
            return job_id
    return None


def _take_turn(session: Session, workspace_id: str) -> None:
    insert: Any = sqlite.insert if session.get_bind().dialect.name == "sqlite" else postgresql.insert
    turn = {"taken_at": now(session)}
    statement = insert(Turn).values(workspace_id=workspace_id, **turn)
    session.execute(statement.on_conflict_do_update(index_elements=[Turn.workspace_id], set_=turn))
