"""Runs jobs, one at a time, in a warm solver process. The Celery task and the embedded dispatcher both call this."""

import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from app.backend import JobQueue
from app.database.columns import new_id
from app.database.connection import UNAVAILABLE, Database, describe_failure
from app.database.tables import InstanceDocument, Job, JobDocument, StoredInstance, SweepDocument
from app.jobs import states, turns
from app.jobs.schemas import rounds_of
from app.logs import log_fields
from app.operations import workers
from app.processes.child import Child
from app.settings import MEGABYTE, Settings
from app.sweeps import warm_starts
from workers.lease import Lease
from workers.messages import Assignment, Failed, Finished
from workers.supervision import Killed, Outcome, Supervisor

logger = logging.getLogger(__name__)
T = TypeVar("T")

# Python seldom returns freed memory to the system, so a solver process that holds this much between jobs is replaced.
_RECYCLE_BYTES = 1024 * MEGABYTE
_RETRY_SECONDS = 0.5


class Runner:
    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self._settings = settings
        self._database = database
        self._queue = queue
        self._id = new_id()
        self._solver: Child | None = None
        self._announcer = threading.Thread(target=self._announce, name="announcer", daemon=True)
        # Set it to have the job in hand handed back, and no other taken.
        self.leaving = threading.Event()

    def start(self) -> None:
        self._warm_solver()
        self._announcer.start()

    def close(self) -> None:
        """Call once `run` has returned."""
        self.leaving.set()
        self._discard_solver()
        if self._announcer.is_alive():
            self._announcer.join(timeout=5)

    def run(self, job_id: str) -> None:
        """Answer the message about a job: run whichever has its turn, and go on until none is queued."""
        while not self.leaving.is_set():
            if not (claimed := self._claim()):
                return
            with log_fields(job_id=claimed[0].id):
                self._attempt(*claimed)
        # Another worker must look in its place.
        self._queue.send(job_id)

    def _claim(self) -> tuple[Job, Assignment] | None:
        chosen: str | None = None

        def claim(session: Session) -> tuple[Job, Assignment] | None:
            nonlocal chosen
            terms = self._id, self._settings.lease_seconds
            # If a connection broke as the claim committed, that job is this worker's already.
            job = states.claim(session, chosen, *terms) if chosen else None
            if (job := job or turns.claim_next(session, *terms)) is None:
                return None
            chosen = job.id
            return job, self._assignment(session, job)

        return self._transact(claim)

    def _assignment(self, session: Session, job: Job) -> Assignment:
        document = session.get_one(JobDocument, job.id)
        shared = session.get_one(SweepDocument, job.sweep_id) if job.sweep_id else None
        if job.objective is not None:
            warm_start = document.solution
        else:
            warm_start = warm_starts.choose(session, job, shared) if shared else document.warm_start
        return Assignment(
            instance=session.get_one(InstanceDocument, job.stored_instance_id).data,
            options=shared.options if shared else document.options,
            warm_start=warm_start,
            max_threads=self._settings.max_threads,
            warnings=tuple(session.get_one(StoredInstance, job.stored_instance_id).warnings),
            changes=document.changes,
        )

    def _attempt(self, job: Job, assignment: Assignment) -> None:
        solver = self._warm_solver()
        with Lease(self._database, self._settings, job) as lease:
            supervisor = Supervisor(solver, lease, self._settings, self.leaving)
            try:
                outcome = supervisor.run(assignment, job.options["time_limit"] * rounds_of(job.options))
            except Exception as error:
                logger.exception("cannot supervise the solver")
                outcome = Failed(f"the worker raised {type(error).__name__}", traceback="")
            seconds = supervisor.seconds
            most_at_rest = min(_RECYCLE_BYTES, 0.8 * self._settings.solver_memory_mb * MEGABYTE)
            if not isinstance(outcome, Finished) or solver.resident_bytes() > most_at_rest:
                self._discard_solver()
        if isinstance(outcome, Failed):
            logger.error("%s", outcome.cause, extra={"traceback": outcome.traceback} if outcome.traceback else {})
        elif isinstance(outcome, Killed):
            logger.warning("killed the solver process", extra={"stop_reason": outcome.stop_reason})
        self._transact(lambda session: self._settle(session, lease, outcome, supervisor.asked_to_stop, seconds))
        if not self.leaving.is_set():
            self._warm_solver()

    def _settle(self, session: Session, lease: Lease, outcome: Outcome, asked: str | None, seconds: float) -> None:
        job = lease.write(session)
        if job is None:
            logger.warning("dropped the attempt: the job was deleted or given to another worker")
        elif isinstance(outcome, Failed) and outcome.traceback is None:
            states.fail(session, job, outcome.cause)
        elif isinstance(outcome, Failed):
            states.crash(session, job, self._queue, outcome.cause, self._settings.max_attempts)
        elif isinstance(outcome, Finished) and (outcome.result.stop_reason != "stopped" or job.stop_requested):
            states.finish(session, job, outcome.result)
        else:
            job.seconds = seconds
            if isinstance(outcome, Finished):
                states.offer_design(session, job, outcome.result)
            reason = outcome.stop_reason if isinstance(outcome, Killed) else asked
            if reason == "stopped":
                states.hand_back(session, job, self._queue, "Its worker shut down, and handed it back.")
            else:
                states.cut_short(session, job, "time_limit" if reason == "time_limit" else "memory_limit")

    def _transact(self, work: Callable[[Session], T]) -> T | None:
        """Wait out a database that is down, unless the worker is leaving; then the sweeper recovers the job."""
        warned = False
        while True:
            try:
                with self._database.transaction() as session:
                    return work(session)
            except UNAVAILABLE as error:
                if not warned:
                    logger.warning("waiting for the database: %s", describe_failure(error))
                if warned and self.leaving.is_set():
                    return None
                warned = True
                time.sleep(_RETRY_SECONDS)

    def _warm_solver(self) -> Child:
        if self._solver is None or not self._solver.alive:
            self._discard_solver()
            self._solver = Child("workers.solver_main")
        return self._solver

    def _discard_solver(self) -> None:
        if self._solver is not None:
            self._solver.kill()
            self._solver = None

    def _announce(self) -> None:
        """A worker counts as alive only while it could take a job, which needs the broker as well as the database."""
        name = f"{socket.gethostname()}:{os.getpid()}"
        while not self.leaving.is_set():
            hears_of_jobs = self._queue.backlog() is not None
            with suppress(SQLAlchemyError), self._database.transaction() as session:
                if hears_of_jobs:
                    workers.announce(session, self._id, name)
                else:
                    workers.withdraw(session, self._id)
            self.leaving.wait(self._settings.lease_seconds / 4)
        with suppress(SQLAlchemyError), self._database.transaction() as session:
            workers.withdraw(session, self._id)
