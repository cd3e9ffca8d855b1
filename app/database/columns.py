"""Column types that behave alike on SQLite and Postgres."""

import re
import secrets
import time
import zlib
from datetime import UTC, datetime

from sqlalchemy import DateTime, Dialect, LargeBinary, Text, TypeDecorator

ID_LENGTH = 26
ID_PATTERN = f"^[0-9a-f]{{{ID_LENGTH}}}$"
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def new_id() -> str:
    """An id that sorts by time of creation, so that it doubles as a page's cursor."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(6)}"


def is_id(text: str) -> bool:
    return re.fullmatch(ID_PATTERN, text) is not None


class Instant(TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone, and Postgres answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class FreeText(TypeDecorator[str]):
    """Text from a user. Postgres refuses NUL, and both databases refuse a lone surrogate."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and _UNSTORABLE.sub("\ufffd", value)


class Compressed(TypeDecorator[bytes]):
    """A JSON document, deflated."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        return value and zlib.compress(value, level=1)

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        return value and zlib.decompress(value)


def short_id(identifier: str) -> str:
    """An id begins with the time, so only its end tells it from its neighbours."""
    return identifier[-6:]
