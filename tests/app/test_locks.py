"""On Postgres, no two things that requests, workers and retention do can deadlock, however they interleave."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import timedelta
from itertools import count

import pytest
from sqlalchemy import event, select, text, update
from sqlalchemy.exc import IntegrityError

from app.backend import Backend, Caller
from app.database.connection import Database, now
from app.database.schema import migrate
from app.database.tables import DEFAULT_WORKSPACE_ID, Job, StoredSweep
from app.instances import service as instances
from app.instances.documents import prepare
from app.jobs import service as jobs
from app.jobs import states, submission, turns
from app.problems import Problem
from app.settings import Settings
from app.sweeps import service as sweeps
from app.sweeps import submission as sweep_submission
from netwright import Instance
from tests.support.jobs import TINY
from workers.embedded import Dispatcher
from workers.sweeper import Sweeper

WAITING = text("SELECT count(*) FROM pg_locks WHERE NOT granted")


@pytest.fixture(scope="module")
def caller(postgres):
    settings = Settings(database_url=postgres.new_database(), broker_url=None, retention_days=1)
    with closing(Database(settings)) as database:
        migrate(database)
        backend = Backend(settings, database, Dispatcher(settings, database))
        backend.readers.run = lambda function, *arguments, size=None: function(*arguments)
        yield Caller(backend, DEFAULT_WORKSPACE_ID)


class Study:
    """An instance with a job and a sweep of two points, all stopped long ago. With `busy`, one point runs again."""

    def __init__(self, caller, busy):
        with caller.transaction() as scope:
            scope.session.execute(text("DELETE FROM instances"))
            self.instance = instances.store(scope, prepare(Instance(**TINY))).id
            request = {"instance_id": self.instance}
            self.job = jobs.stop(scope, submission.submit(scope, json.dumps(request).encode()).id).id
            self.sweep = sweep_submission.submit(scope, json.dumps(request | {"vary": {"demand": [1, 2]}}).encode()).id
            sweeps.stop(scope, self.sweep)
            self.point = scope.session.scalar(select(Job.id).where(Job.sweep_id == self.sweep).order_by(Job.id))
            for table in (Job, StoredSweep):
                scope.session.execute(update(table).values(finished_at=now(scope.session) - timedelta(days=2)))
            if busy:
                sweeps.resume(scope, self.sweep)
                states.claim(scope.session, self.point, "worker", 600)

    def delete_instance(self, scope):
        instances.remove(scope, self.instance)

    def delete_job(self, scope):
        jobs.remove(scope, self.job)

    def delete_sweep(self, scope):
        sweeps.remove(scope, self.sweep)

    def retry_job(self, scope):
        submission.retry(scope, self.job)

    def retry_point(self, scope):
        submission.retry(scope, self.point)

    def resume(self, scope):
        sweeps.resume(scope, self.sweep)

    def stop(self, scope):
        sweeps.stop(scope, self.sweep)

    def expire(self, scope):
        Sweeper(scope.backend.settings, scope.backend.database, scope.backend.queue).expire()

    def claim(self, scope):
        turns.claim_next(scope.session, "other", 600)

    def end_point(self, scope):
        if job := states.lock_attempt(scope.session, self.point, 1):
            states.fail(scope.session, job, "as an example")


def interleave(caller, study, first, second, pause_at):
    """Holds `first` after so many of its locks and writes, until `second` has ended or waits. False if it has fewer."""
    engine, own_thread, statements, started = caller.backend.database.engine, threading.get_ident(), count(), []

    def run(action):
        with suppress(Problem, IntegrityError), caller.transaction() as scope:
            getattr(study, action)(scope)

    def pause(_connection, _cursor, statement, *_rest):
        locks = statement.startswith(("UPDATE", "DELETE")) or " FOR " in statement
        if threading.get_ident() == own_thread and locks and next(statements) == pause_at:
            started.append(pool.submit(run, second))
            with engine.connect() as observer:
                while not (started[0].done() or observer.scalar(WAITING)):
                    time.sleep(0.002)

    with ThreadPoolExecutor(1) as pool:
        event.listen(engine, "after_cursor_execute", pause)
        try:
            run(first)
        finally:
            event.remove(engine, "after_cursor_execute", pause)
    return [each.result() for each in started] != []


@pytest.mark.parametrize(
    ("first", "second", "busy"),
    [
        ("retry_job", "delete_instance", False),
        ("delete_job", "delete_instance", False),
        ("retry_point", "delete_instance", False),
        ("retry_point", "resume", False),
        ("resume", "delete_sweep", False),
        ("expire", "delete_instance", False),
        ("retry_point", "expire", False),
        ("claim", "delete_sweep", True),
        ("claim", "stop", True),
        ("end_point", "delete_sweep", True),
        ("end_point", "stop", True),
    ],
)
def test_no_interleaving_deadlocks(caller, first, second, busy):
    pause_at = 0
    while interleave(caller, Study(caller, busy), first, second, pause_at):
        pause_at += 1
    assert pause_at > 1
