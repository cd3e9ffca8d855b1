"""Signatures, as the Standard Webhooks specification has them. Each workspace has a secret of its own."""

import base64
import secrets
from datetime import UTC, datetime, timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Session
from standardwebhooks import Webhook

from app.database.connection import now
from app.database.tables import StoredDelivery, Workspace

_SECRET_BYTES = 32
_OVERLAP = timedelta(days=7)


def secret_of(session: Session, workspace_id: str, *, renew: bool = False) -> str:
    """It is made when it is first needed."""
    stored = select(Workspace.callback_secret).where(Workspace.id == workspace_id)
    if renew or session.scalar(stored) is None:
        change = update(Workspace).where(Workspace.id == workspace_id)
        change = change.values(
            callback_secret=f"whsec_{base64.b64encode(secrets.token_bytes(_SECRET_BYTES)).decode()}",
            previous_callback_secret=Workspace.callback_secret,
            previous_secret_expires_at=now(session) + _OVERLAP,
        )
        session.execute(change if renew else change.where(Workspace.callback_secret.is_(None)))
    return str(session.scalar(stored))


def signed_headers(session: Session, delivery: StoredDelivery) -> dict[str, str]:
    """After a renewal there are two signatures, so that a receiver may change its secret at any time."""
    in_use = [secret_of(session, delivery.workspace_id)]
    in_overlap = Workspace.id == delivery.workspace_id, Workspace.previous_secret_expires_at > now(session)
    if previous := session.scalar(select(Workspace.previous_callback_secret).where(*in_overlap)):
        in_use.append(previous)
    sent_at = datetime.now(UTC)
    signatures = [Webhook(secret).sign(delivery.id, sent_at, delivery.payload.decode()) for secret in in_use]
    return {
        "webhook-id": delivery.id,
        "webhook-timestamp": str(int(sent_at.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
