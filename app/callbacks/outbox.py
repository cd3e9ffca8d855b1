"""Deliveries as the database holds them. One is written in the transaction of its result, so neither is ever alone."""

import json
import random
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.callbacks.sending import Outcome
from app.database.connection import announce, now
from app.database.notices import Channel
from app.database.tables import Job, StoredDelivery, StoredSweep
from app.settings import Settings
from netwright.model.job import Callback, Delivery
from netwright.model.job import Job as JobView
from netwright.model.sweep import SweepSummary

SUBJECT = "deliveries"
_BACK_OFF = 3
_LONGEST_PAUSE_SECONDS = 6 * 3600
_LONGEST_ASKED_SECONDS = 24 * 3600
# A pause is lengthened by up to this share, so that deliveries that failed together do not come back together.
_JITTER = 0.25
# By which a receiver asks for no more, in the Standard Webhooks specification.
_GONE = 410


def post(session: Session, owner: Job | StoredSweep, view: JobView | SweepSummary) -> None:
    """Store the news that it has ended."""
    kind = "job" if isinstance(owner, Job) else "sweep"
    data = view.model_dump(mode="json", exclude={"callback"})
    news = {"type": f"{kind}.{view.state}", "timestamp": data["finished_at"], "data": data}
    delivery = StoredDelivery(
        workspace_id=owner.workspace_id,
        url=owner.callback_url,
        type=news["type"],
        payload=json.dumps(news, separators=(",", ":")).encode(),
        created_at=now(session),
        next_attempt_at=now(session),
        **{f"{kind}_id": owner.id},
    )
    session.add(delivery)
    announce(session, SUBJECT, Channel.API)


def callbacks(
    session: Session, owner_id: InstrumentedAttribute[str | None], owners: Sequence[Job | StoredSweep]
) -> dict[str, Callback]:
    """By id, for those that have a `callback_url`."""
    found = {owner.id: Callback(url=owner.callback_url, deliveries=[]) for owner in owners if owner.callback_url}
    if found:
        query = select(owner_id, StoredDelivery).where(owner_id.in_(found)).order_by(StoredDelivery.id)
        for key, delivery in session.execute(query):
            found[str(key)].deliveries.append(Delivery.model_validate(delivery))
    return found


def has_none_due(owner: type[Job | StoredSweep]) -> ColumnElement[bool]:
    owner_id = StoredDelivery.job_id if owner is Job else StoredDelivery.sweep_id
    return ~select(StoredDelivery.id).where(owner_id == owner.id, StoredDelivery.state == "pending").exists()


def take_due(session: Session, most: int, hold_seconds: float) -> list[StoredDelivery]:
    """Begin an attempt at those that are due. If this process dies, they fall due again after `hold_seconds`."""
    is_due = StoredDelivery.next_attempt_at <= now(session)
    oldest = select(StoredDelivery.id).where(is_due).order_by(StoredDelivery.next_attempt_at).limit(most)
    if not (ids := session.scalars(oldest.with_for_update(skip_locked=True)).all()):
        return []
    held = {"attempts": StoredDelivery.attempts + 1, "next_attempt_at": now(session) + timedelta(seconds=hold_seconds)}
    taking = update(StoredDelivery).where(StoredDelivery.id.in_(ids), is_due).values(held)
    return list(session.scalars(taking.returning(StoredDelivery)))


def record(session: Session, taken: StoredDelivery, outcome: Outcome, settings: Settings) -> None:
    """The outcome of an attempt, unless a later one has begun."""
    values: dict[str, object] = {"response_status": outcome.status, "error": outcome.error}
    if outcome.error and outcome.status != _GONE and taken.attempts < settings.callback_attempts:
        pause = pause_after(taken.attempts, outcome.retry_after, settings)
        values["next_attempt_at"] = now(session) + timedelta(seconds=pause)
    else:
        state = "failed" if outcome.error else "delivered"
        values |= {"state": state, "next_attempt_at": None, "finished_at": now(session)}
    this_attempt = StoredDelivery.id == taken.id, StoredDelivery.attempts == taken.attempts
    session.execute(update(StoredDelivery).where(*this_attempt).values(values))


def pause_after(attempt: int, asked_seconds: float, settings: Settings) -> float:
    usual = min(settings.callback_retry_seconds * _BACK_OFF ** min(attempt - 1, 30), _LONGEST_PAUSE_SECONDS)
    return max(usual, min(asked_seconds, _LONGEST_ASKED_SECONDS)) * random.uniform(1, 1 + _JITTER)
