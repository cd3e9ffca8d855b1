"""The design from which a sweep's job starts."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.database.tables import Job, JobDocument, StoredSweep, SweepDocument
from app.sweeps.schemas import Plan
from netwright.model.job import ACTIVE_STATES
from netwright.studies.nearness import Place, nearest


def choose(session: Session, job: Job, shared: SweepDocument) -> bytes | None:
    """That of the nearest job that has ended with one, which is noted on the job; or else the sweep's own."""
    plan, extra_id = Plan.model_validate_json(shared.plan), session.get_one(StoredSweep, job.sweep_id).extra_job_id
    has_design = Job.objective.is_not(None) & Job.state.not_in(ACTIVE_STATES)
    siblings = session.execute(select(Job.id, has_design).where(Job.sweep_id == job.sweep_id).order_by(Job.id)).all()
    places = dict(zip((job_id for job_id, _ in siblings if job_id != extra_id), plan.places, strict=True))
    finished: dict[str | None, Place] = {None: {}} if plan.given_base else {}
    finished |= {job_id: places.get(job_id, {}) for job_id, is_usable in siblings if is_usable}
    if (source := nearest(places.get(job.id, {}), finished)) is None:
        return shared.warm_start
    job.warm_start_job_id = source
    return session.scalar(select(JobDocument.solution).where(JobDocument.job_id == source))
