"""Cursor pages, newest first. Rows that come and go between two pages shift nothing."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, Field
from sqlalchemy import Select, SQLColumnExpression
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.database.columns import is_id
from app.problems import invalid

Item = TypeVar("Item", bound=BaseModel)
Order = SQLColumnExpression[Any]


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_cursor: str | None = Field(description="Asks for the next page; null on the last.")


def read_page(
    session: Session,
    query: Select[Any],
    key: InstrumentedAttribute[str],
    view: type[Item],
    cursor: str | None,
    limit: int,
    order: Order | None = None,
) -> Page[Item]:
    rows, next_cursor = read_rows(session, query, key, cursor, limit, order)
    return Page(items=[view.model_validate(row) for row in rows], next_cursor=next_cursor)


def read_rows(
    session: Session,
    query: Select[Any],
    key: InstrumentedAttribute[str],
    cursor: str | None,
    limit: int,
    order: Order | None = None,
) -> tuple[Sequence[Any], str | None]:
    """A page's rows, and its `next_cursor`. In another `order` rows move as they change, so a cursor counts them."""
    if order is not None:
        start = int(cursor) if cursor and cursor.isdecimal() and len(cursor) < 10 else 0
        rows = session.scalars(query.order_by(order, key.desc()).offset(start).limit(limit + 1)).all()
        return rows[:limit], str(start + limit) if len(rows) > limit else None
    if cursor is not None:
        if not is_id(cursor):
            raise invalid("cursor", "must be the next_cursor of an earlier page")
        query = query.where(key < cursor)
    rows = session.scalars(query.order_by(key.desc()).limit(limit + 1)).all()
    return rows[:limit], rows[limit - 1].id if len(rows) > limit else None
