"""Row locks, and the one order in which every transaction takes them:

    workspace -> instances, by id -> sweep -> jobs, by id -> deliveries and turns

Postgres takes locks of its own. Deleting a row locks all that hangs on it, and writing a job twice in one transaction
checks its foreign keys again, which locks its instance. So whoever writes to a job or a sweep first holds its instance
in share mode, and whoever deletes anything holds that instance alone. A lock that never waits may come out of order.

SQLite has one lock, which any write takes. So a lock here is a write that changes nothing, wherever that will do.
"""

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.orm import Session

from app.database.tables import Job, StoredInstance, StoredSweep, Workspace


def workspace(session: Session, workspace_id: str) -> None:
    """So that two requests cannot both find a key unused or the queue's last place free."""
    session.execute(update(Workspace).where(Workspace.id == workspace_id).values(name=Workspace.name))


def instances(session: Session, which: ColumnElement[bool]) -> None:
    """Before deleting them, or their sweeps or jobs. A job that is being submitted then shows, or is refused."""
    session.execute(select(StoredInstance.id).where(which).order_by(StoredInstance.id).with_for_update())


def sweep(session: Session, sweep_id: str) -> StoredSweep | None:
    session.flush()
    its_instance = select(StoredInstance.id).join(StoredSweep).where(StoredSweep.id == sweep_id)
    session.execute(its_instance.with_for_update(of=StoredInstance, read=True, key_share=True))
    touch = update(StoredSweep).where(StoredSweep.id == sweep_id).values(stop_requested=StoredSweep.stop_requested)
    session.connection().execute(touch)
    return session.get(StoredSweep, sweep_id, populate_existing=True)


def job(session: Session, job_id: str, *conditions: ColumnElement[bool], with_sweep: bool = True) -> Job | None:
    """The job, if it meets the conditions. Its sweep is needed to end or retry it, but not to start or renew it."""
    session.flush()
    owners = select(Job.sweep_id).join(StoredInstance).where(Job.id == job_id)
    sweep_id = session.scalar(owners.with_for_update(of=StoredInstance, read=True, key_share=True))
    if sweep_id and with_sweep:
        sweep(session, sweep_id)
    touch = update(Job).where(Job.id == job_id, *conditions).values(attempt=Job.attempt)
    if not session.connection().execute(touch).rowcount:
        return None
    return session.get(Job, job_id, populate_existing=True)


def jobs(session: Session, *conditions: ColumnElement[bool]) -> list[str]:
    """The ids of those that meet the conditions. Their sweep is locked already."""
    return list(session.scalars(select(Job.id).where(*conditions).order_by(Job.id).with_for_update()))
