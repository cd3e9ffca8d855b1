"""Engines and transactions.

On both databases a statement sees what others have committed, and rows are locked by writing to them. SQLite has one
lock for the whole file, taken at a transaction's first write: do slow work before that write.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

from sqlalchemy import URL, Engine, Row, Select, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session

from app.database.notices import Channel, Notices
from app.settings import Settings
from netwright import InputError

# What a caller may wait out: a restart, a broken connection, a busy file, a transaction that Postgres ended.
UNAVAILABLE = (OperationalError, InterfaceError, InternalError, PoolTimeout)

# The API may wait for a reader process while it holds a lock, which a worker never does.
_IDLE_LEASES = 6


class Database:
    def __init__(self, settings: Settings, *, idle_transaction_seconds: float = 0) -> None:
        """After `idle_transaction_seconds`, Postgres drops the locks of a process that froze while holding them."""
        url = _url(settings)
        self.notices = Notices()
        self.is_local = url.get_backend_name() == "sqlite"
        if self.is_local:
            self.engine = self._lookups = _sqlite(url)
        else:
            # Imported here, so that the embedded server starts without loading the driver.
            from app.database.postgres import create_engines

            idle_seconds = idle_transaction_seconds or _IDLE_LEASES * settings.lease_seconds
            self.engine, self._lookups = create_engines(url, settings.database_timeout_seconds, idle_seconds)

    def lookup(self, query: Select[Any], **parameters: Any) -> Row[Any] | None:
        """One row, with no session and no transaction: a third of their cost, for what every poll reads."""
        try:
            return self._lookup(query, parameters)
        except DBAPIError as error:
            if not error.connection_invalidated:
                raise
            return self._lookup(query, parameters)

    def _lookup(self, query: Select[Any], parameters: dict[str, Any]) -> Row[Any] | None:
        with self._lookups.connect() as connection:
            return connection.execute(query, parameters).first()

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commit when the block ends, then run what `after_commit` was given."""
        with Session(self.engine, expire_on_commit=False, info={"notices": self.notices}) as session:
            yield session
            session.commit()
        for action in session.info.get("after_commit", ()):
            action()

    def own_connection(self) -> Any:
        """One of the driver's, which belongs to no pool and commits each statement. The caller closes it."""
        pooled = self._lookups.raw_connection()
        connection = pooled.driver_connection
        pooled.detach()
        return connection

    def close(self) -> None:
        self.engine.dispose()
        self._lookups.dispose()


def after_commit(session: Session, action: Callable[[], object]) -> None:
    session.info.setdefault("after_commit", []).append(action)


def announce(session: Session, subject: str, *channels: Channel) -> None:
    """Once the transaction commits, wake those who wait for this subject."""
    for channel in channels:
        if session.get_bind().dialect.name != "sqlite":
            session.execute(select(func.pg_notify(channel.value, subject)))
        after_commit(session, partial(session.info["notices"].deliver, channel.value, subject))


def now(session: Session) -> datetime:
    """The database's time, so that leases hold between machines whose clocks differ."""
    if session.get_bind().dialect.name == "sqlite":
        return datetime.now(UTC)
    if "now" not in session.info:
        session.info["now"] = session.scalars(select(func.clock_timestamp())).one().astimezone(UTC)
    return session.info["now"]


def describe_failure(error: Exception) -> str:
    """The driver's first line, without the statement and its parameters."""
    return str(error.orig if isinstance(error, DBAPIError) else error).strip().partition("\n")[0]


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        home = settings.home.expanduser()
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"NETWRIGHT_HOME: cannot use {home} as a folder: {error.strerror}") from None
        return URL.create("sqlite", database=str(home / "netwright.db"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError("NETWRIGHT_DATABASE_URL: expected postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE")


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": 30}, hide_parameters=True, pool_size=10, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")
        # Its own knows only ASCII, so that a search for "école" would miss "École".
        connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)

    return engine
