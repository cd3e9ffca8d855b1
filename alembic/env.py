"""Runs migrations on the connection that `netwright migrate` lends, or else on the one that the settings name."""

from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection, TypeDecorator

from app.database.connection import Database
from app.database.tables import Base
from app.settings import load_settings


def plain_type(kind: str, item: Any, _context: object) -> str | Literal[False]:
    """Write a column's underlying type, so that an old migration does not depend on today's code."""
    return f"sa.{item.impl!r}" if kind == "type" and isinstance(item, TypeDecorator) else False


def run(connection: Connection) -> None:
    context.configure(connection, target_metadata=Base.metadata, render_as_batch=True, render_item=plain_type)
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with Database(load_settings()).engine.begin() as own_connection:
        run(own_connection)
