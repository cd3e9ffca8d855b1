"""A worker's hold on one attempt of one job: renews it, stores progress under it, and learns of a stop or its loss."""

import contextvars
import logging
import math
import threading
import time
from functools import partial
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.database.connection import UNAVAILABLE, Database, after_commit, describe_failure, now
from app.database.notices import Channel
from app.database.tables import Job
from app.jobs import events, states
from app.jobs.results import Result
from app.settings import Settings
from workers.messages import Progressed

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.2


class Lease:
    """While entered, a thread talks to the database, so that neither a solve nor its supervision has to."""

    def __init__(self, database: Database, settings: Settings, job: Job) -> None:
        self._database = database
        self._settings = settings
        self._job_id, self._attempt = job.id, job.attempt
        self.stop_requested = False
        self.lost = False
        # The supervisor replaces these; whatever differs from what was written is written next.
        self._progress: Progressed | None = None
        self._design: Result | None = None
        self._written: tuple[Progressed | None, Result | None] = (None, None)
        self._renewed_at = time.monotonic()
        self._last_event_seconds: float | None = None
        self._over, self._notified = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=contextvars.copy_context().run, args=(self._keep,), name="lease")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._over.set()
        self._thread.join()

    def note_progress(self, progress: Progressed) -> None:
        self._progress = progress

    def note_design(self, design: Result) -> None:
        self._design = design

    def write(self, session: Session, *, to_end: bool = True) -> Job | None:
        """Lock the job, renew the lease and store what is new. None means that the job is no longer this attempt's."""
        job = states.lock_attempt(session, self._job_id, self._attempt, to_end=to_end)
        if job is None:
            return None
        states.renew(session, job, self._settings.lease_seconds)
        progress, design = self._progress, self._design
        if (progress, design) != self._written:
            self._store_news(session, job, progress, design)
        after_commit(session, partial(self._mark_written, progress, design))
        return job

    def _store_news(self, session: Session, job: Job, progress: Progressed | None, design: Result | None) -> None:
        first_design = job.objective is None and design is not None
        if design is not None:
            states.offer_design(session, job, design)
        if progress is not None:
            finite = progress.lower_bound is not None and math.isfinite(progress.lower_bound)
            states.offer_bound(job, progress.lower_bound if finite else None)
            job.message = progress.message or None
        job.seconds = seconds = max(news.seconds for news in (progress, design) if news is not None)
        job.progress_at = now(session)
        if first_design or events.is_due(seconds, self._last_event_seconds):
            events.record(session, job, "progress", job.message)
            self._last_event_seconds = seconds

    def _mark_written(self, progress: Progressed | None, design: Result | None) -> None:
        self._written, self._renewed_at = (progress, design), time.monotonic()

    def _keep(self) -> None:
        with self._database.notices.subscription(Channel.WORKERS, self._job_id, self._notified.set):
            # A stop may have come between the claim and the subscription.
            self._notified.set()
            self._beat_until_over()

    def _beat_until_over(self) -> None:
        failing = False
        while not self.lost and not self._over.wait(_POLL_SECONDS):
            try:
                self._beat()
                failing = False
            except UNAVAILABLE as error:
                if not failing:
                    logger.warning("cannot renew the lease, and will keep trying: %s", describe_failure(error))
                failing = True
            except Exception:
                logger.exception("cannot store progress")

    def _beat(self) -> None:
        due = time.monotonic() - self._renewed_at >= self._settings.heartbeat_seconds
        must_write = due or (self._progress, self._design) != self._written
        if not (must_write or self._notified.is_set()) and self._database.notices.are_heard:
            return
        self._notified.clear()
        with self._database.transaction() as session:
            if must_write:
                job = self.write(session, to_end=False)
                stop_requested = job.stop_requested if job else None
            else:
                mine = (Job.id == self._job_id, Job.attempt == self._attempt, Job.state == "running")
                stop_requested = session.scalar(select(Job.stop_requested).where(*mine))
        self.lost, self.stop_requested = stop_requested is None, bool(stop_requested)
