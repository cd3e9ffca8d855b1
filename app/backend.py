"""What service functions work with: the process's resources, and one caller's transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from sqlalchemy.orm import Session

from app.access.rates import RateLimiter
from app.database.connection import Database
from app.processes.readers import Readers
from app.settings import Settings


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


@dataclass(frozen=True)
class Scope:
    """One transaction in one workspace. Service functions take it first, see no other workspace, and never commit."""

    session: Session
    backend: Backend
    workspace_id: str
    key_id: str | None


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
