"""Why the database refused something, in words for a client, and whether it has room to write."""

import errno
import os
import tempfile
from pathlib import Path

from sqlalchemy import delete, false, text
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session

from app.database.tables import Worker

_FULL = "'s disk is full"
_FAILING = "'s disk is full or failing"
# By the start of Postgres's SQLSTATE, or of the name of SQLite's error. The first that fits counts.
_CAUSES = {
    "25006": " is read-only",
    "53100": _FULL,
    "58030": _FAILING,
    "53": " is short of memory or connections, or has met one of its limits",
    "40": " is busy",
    "55P03": " is busy",
    "SQLITE_READONLY": " is read-only",
    "SQLITE_FULL": _FULL,
    # It reports a quota, or no room for its index of the log, as a plain failure to write.
    "SQLITE_IOERR": _FAILING,
    "SQLITE_BUSY": " is busy",
}
_PROBE_BYTES = 256 * 1024


def cause_of(error: Exception) -> str:
    """A sentence about one of the `UNAVAILABLE` errors. The driver's own words may name hosts and files."""
    if isinstance(error, PoolTimeout):
        return "The database is busy."
    original = getattr(error, "orig", None)
    code = getattr(original, "sqlstate", None) or getattr(original, "sqlite_errorname", "")
    cause = next((words for start, words in _CAUSES.items() if code.startswith(start)), " cannot be reached")
    return f"The database{cause}."


def is_out_of_space(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def try_writing(session: Session) -> None:
    """Fail as a write that needs new room would, and store nothing.

    A small write proves little, since both databases fit it into room that they hold already.
    """
    # A write to no row: it locks none and logs nothing, and a read-only database refuses it all the same.
    session.execute(delete(Worker).where(false()))
    url = session.get_bind().engine.url
    if url.get_backend_name() == "sqlite":
        with tempfile.TemporaryFile(dir=Path(str(url.database)).parent) as file:
            file.write(os.urandom(_PROBE_BYTES))
    else:
        # The rows outgrow this memory, so Postgres writes them to a temporary file beside the database's own.
        session.execute(text("SET LOCAL work_mem = '64kB'"))
        session.execute(text("SELECT count(*) FROM generate_series(1, 20000)"))
