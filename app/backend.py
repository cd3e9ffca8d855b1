"""What service functions work with: the process's resources, and one caller's transaction."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from sqlalchemy.orm import Session

from app.access.rates import RateLimiter
from app.database.columns import is_id
from app.database.connection import Database
from app.database.tables import Job, StoredSweep
from app.problems import not_found
from app.processes.readers import Readers
from app.settings import Settings

T = TypeVar("T")
Owned = TypeVar("Owned", Job, StoredSweep)


class JobQueue(Protocol):
    """Tells workers of jobs. It may lose or repeat a message: the database has the truth."""

    def send(self, job_id: str) -> None:
        """Neither waits nor raises."""

    def backlog(self) -> int | None:
        """How many messages wait, or None when the broker cannot be reached."""


class Backend:
    """The resources of one API process."""

    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self.settings = settings
        self.database = database
        self.queue = queue
        self.readers = Readers(settings)
        self.rates = RateLimiter(settings.max_requests_per_second)
        # Set at shutdown, to end long polls and event streams.
        self.closing = False
        # A few of their own: a poll never queues behind slow requests, and more would only fight over the interpreter.
        self._lookup_threads = ThreadPoolExecutor(max_workers=4, thread_name_prefix="lookup")

    async def look_up(self, function: Callable[..., T], *arguments: Any) -> T:
        """From the event loop, call a function whose only slow step is `Database.lookup`."""
        # SQLite's readers never wait, and are done sooner than a thread could be woken.
        if self.database.is_local:
            return function(*arguments)
        return await asyncio.get_running_loop().run_in_executor(self._lookup_threads, function, *arguments)


@dataclass(frozen=True)
class Scope:
    """One transaction in one workspace. Service functions take it first, see no other workspace, and never commit."""

    session: Session
    backend: Backend
    workspace_id: str
    key_id: str | None

    def own(self, table: type[Owned], row_id: str, noun: str) -> Owned:
        """The row with this id. Another workspace's is not found, like one that does not exist."""
        row = self.session.get(table, row_id) if is_id(row_id) else None
        if row is None or row.workspace_id != self.workspace_id:
            raise not_found(noun)
        return row


@dataclass(frozen=True)
class Caller:
    """Who is asking. `key_id` is None while the service has no keys."""

    backend: Backend
    workspace_id: str
    key_id: str | None = None

    @contextmanager
    def transaction(self) -> Iterator[Scope]:
        with self.backend.database.transaction() as session:
            yield Scope(session, self.backend, self.workspace_id, self.key_id)
