"""Recovers jobs whose worker or message was lost, and expires old ones.

Every API process runs a sweeper. Each step is a compare-and-set, so they need no leader.
"""

import logging
import math
import threading
import time
from datetime import timedelta

from sqlalchemy import delete, select

from app.backend import JobQueue
from app.callbacks.outbox import has_none_due
from app.database.connection import UNAVAILABLE, Database, describe_failure, now
from app.database.tables import Job, StoredSweep
from app.jobs import service as jobs
from app.jobs import states
from app.operations import workers
from app.settings import Settings
from app.sweeps import service as sweeps

logger = logging.getLogger(__name__)

_BATCH = 500
_SWEEPS_A_BATCH = 10


class Sweeper:
    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self._settings = settings
        self._database = database
        self._queue = queue
        self._leases_count_from, self._looked_at = -math.inf, math.inf
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._sweep_until_closed, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(timeout=5)

    def _sweep_until_closed(self) -> None:
        self._give_grace()
        while not self._closing.wait(self._settings.sweep_seconds):
            try:
                self.recover_abandoned()
                self.resend_lost()
                self.expire()
            except UNAVAILABLE as error:
                logger.warning("cannot sweep: %s", describe_failure(error))
                self._give_grace(after=self._settings.sweep_seconds)
            except Exception:
                logger.exception("the sweep failed")

    def _give_grace(self, after: float = 0) -> None:
        """While the database is down no worker can renew, so after an outage each gets a few heartbeats to do so."""
        self._leases_count_from = time.monotonic() + after + 3 * self._settings.heartbeat_seconds

    def _leases_count(self) -> bool:
        """A database that froze gives no error, only a long gap between two of its answers."""
        gap, self._looked_at = time.monotonic() - self._looked_at, time.monotonic()
        if gap > self._settings.sweep_seconds + self._settings.lease_seconds / 2:
            self._give_grace()
        return time.monotonic() >= self._leases_count_from

    def recover_abandoned(self, *, every_lease: bool = False) -> None:
        """Take back the jobs whose lease has run out, or all that run when no worker can be alive."""
        with self._database.transaction() as session:
            abandoned = [Job.state == "running"]
            if not every_lease:
                abandoned.append(Job.lease_expires_at < now(session))
            job_ids = session.scalars(select(Job.id).where(*abandoned).limit(_BATCH)).all()
        if not (every_lease or self._leases_count()):
            return
        for job_id in job_ids:
            with self._database.transaction() as session:
                if job := states.lock(session, job_id, *abandoned):
                    states.crash(session, job, self._queue, "its worker stopped answering", self._settings.max_attempts)

    def resend_lost(self) -> None:
        """Send messages again if jobs wait and no message does.

        Any message makes an idle worker look at the whole queue. So while one waits, no worker is idle, and a long
        queue does not multiply.
        """
        if self._queue.backlog() != 0:
            return
        with self._database.transaction() as session:
            patience = timedelta(seconds=self._settings.resend_seconds)
            waiting = select(Job.id).where(Job.state == "queued", Job.sent_at < now(session) - patience)
            job_ids = session.scalars(waiting.limit(_BATCH)).all()
        for job_id in job_ids:
            self._queue.send(job_id)

    def expire(self) -> None:
        """Forget silent workers, and remove the jobs and sweeps that ended before the retention period.

        One whose callback is still due stays until that is delivered or given up.
        """
        with self._database.transaction() as session:
            workers.forget_silent(session, self._settings)
            if self._settings.retention_days is None:
                return
            limit = now(session) - timedelta(days=self._settings.retention_days)
            expired = Job.finished_at < limit, Job.sweep_id.is_(None), has_none_due(Job)
            found = dict(session.execute(select(Job.id, Job.stored_instance_id).where(*expired).limit(_BATCH)).all())
            if found:
                with jobs.releasing(session, list(found.values())):
                    session.execute(delete(Job).where(Job.id.in_(found), *expired))
            sweep_expired = StoredSweep.finished_at < limit, has_none_due(StoredSweep)
            old_sweeps = session.scalars(select(StoredSweep).where(*sweep_expired).limit(_SWEEPS_A_BATCH)).all()
        for sweep in old_sweeps:
            with self._database.transaction() as session:
                sweeps.discard(session, sweep, *sweep_expired)
