"""Cursor pages, newest first. Rows that come and go between two pages shift nothing."""

from typing import Any, Generic, TypeVar

from pydantic import BaseModel, Field
from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.database.columns import is_id
from app.problems import invalid

Item = TypeVar("Item", bound=BaseModel)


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
) -> Page[Item]:
    if cursor is not None:
        if not is_id(cursor):
            raise invalid("cursor", "must be the next_cursor of an earlier page")
        query = query.where(key < cursor)
    rows = session.scalars(query.order_by(key.desc()).limit(limit + 1)).all()
    next_cursor = rows[limit - 1].id if len(rows) > limit else None
    return Page(items=[view.model_validate(row) for row in rows[:limit]], next_cursor=next_cursor)
