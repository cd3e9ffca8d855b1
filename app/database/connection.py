"""Engines and transactions.

On both databases a statement sees what others have committed, and rows are locked by writing to them. SQLite has one
lock for the whole file, taken at a transaction's first write: do slow work before that write.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session

from app.settings import Settings
from netwright import InputError

# What a caller may wait out: a restart, a broken connection, a busy file, a transaction that Postgres ended.
UNAVAILABLE = (OperationalError, InterfaceError, InternalError, PoolTimeout)

# Together above the web server's 40 threads, so that a request never waits for a connection.
_POOL = {"pool_size": 10, "max_overflow": 35}


class Database:
    def __init__(self, settings: Settings, *, idle_transaction_seconds: float = 0) -> None:
        """`idle_transaction_seconds` has Postgres drop the row locks of a process that froze while holding them."""
        url = _url(settings)
        self.engine = _sqlite(url) if url.get_backend_name() == "sqlite" else _postgres(url, idle_transaction_seconds)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commit when the block ends, then run what `after_commit` was given."""
        with Session(self.engine, expire_on_commit=False) as session:
            yield session
            session.commit()
        for action in session.info.get("after_commit", ()):
            action()

    def close(self) -> None:
        self.engine.dispose()


def after_commit(session: Session, action: Callable[[], object]) -> None:
    session.info.setdefault("after_commit", []).append(action)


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
    engine = create_engine(url, connect_args={"timeout": 30}, hide_parameters=True, **_POOL)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres(url: URL, idle_transaction_seconds: float) -> Engine:
    arguments: dict[str, Any] = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
    if idle_transaction_seconds:
        arguments["options"] = f"-c idle_in_transaction_session_timeout={int(idle_transaction_seconds * 1000)}"
    # What the URL says comes first.
    arguments = {name: value for name, value in arguments.items() if name not in url.query}
    return create_engine(url, connect_args=arguments, pool_pre_ping=True, hide_parameters=True, **_POOL)
