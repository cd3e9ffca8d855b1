"""API keys. A key is 256 random bits, so a plain SHA-256 is as safe to store as a slow hash, and quick to look up."""

import hashlib
import secrets
from typing import Any

from sqlalchemy import Row, bindparam, or_, select
from sqlalchemy.orm import Session

from app.database.connection import Database, now
from app.database.tables import ApiKey, Workspace
from netwright import InputError

_KEYS = ApiKey.__table__.c
_ANY_KEY = select(_KEYS.id).limit(1)
_ACTIVE_KEY = select(_KEYS.id, _KEYS.workspace_id).where(
    _KEYS.digest == bindparam("digest"), _KEYS.revoked_at.is_(None)
)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(session: Session, workspace_name: str = "default", name: str | None = None) -> tuple[ApiKey, str]:
    """Make a key, and its workspace if that is new. The secret that is returned is stored nowhere."""
    if not workspace_name.strip():
        raise InputError("a workspace's name must not be empty")
    workspace = session.scalar(select(Workspace).where(Workspace.name == workspace_name))
    if workspace is None:
        workspace = Workspace(name=workspace_name)
        session.add(workspace)
        session.flush()
    key_id = secrets.token_hex(6)
    secret = f"nw_{key_id}_{secrets.token_urlsafe(32)}"
    key = ApiKey(id=key_id, workspace_id=workspace.id, name=name, digest=_digest(secret), created_at=now(session))
    session.add(key)
    return key, secret


def list_keys(session: Session) -> list[tuple[ApiKey, str]]:
    """Every key, with its workspace's name."""
    rows = session.execute(select(ApiKey, Workspace.name).join(Workspace).order_by(ApiKey.created_at))
    return [(key, workspace) for key, workspace in rows]


def revoke(session: Session, id_or_secret: str) -> ApiKey:
    key = session.scalar(select(ApiKey).where(or_(ApiKey.id == id_or_secret, ApiKey.digest == _digest(id_or_secret))))
    if key is None:
        raise InputError("there is no such key; `netwright keys list` shows their ids")
    key.revoked_at = key.revoked_at or now(session)
    return key


def find_active(database: Database, secret: str) -> Row[Any] | None:
    """The key's `id` and `workspace_id`."""
    return database.lookup(_ACTIVE_KEY, digest=_digest(secret))


def any_created(database: Database) -> bool:
    """Revoked keys count: revoking the last one must not open the door."""
    return database.lookup(_ANY_KEY) is not None


def any_active(database: Database) -> bool:
    return database.lookup(_ANY_KEY.where(_KEYS.revoked_at.is_(None))) is not None
