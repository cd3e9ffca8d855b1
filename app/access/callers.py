"""From a request to the workspace that it may see."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPBearer
from fastapi.security.utils import get_authorization_scheme_param

from app.access import keys
from app.access.loopback import refuse_other_sites
from app.backend import Backend, Caller
from app.database.tables import DEFAULT_WORKSPACE_ID
from app.problems import Problem


def backend_of(request: Request) -> Backend:
    return request.app.state.backend


def identify(request: Request, secret: str | None) -> Caller:
    """Check the key, or that a service without keys is asked from its own machine. Raises a Problem: 401 or 403."""
    backend = backend_of(request)
    if secret and (key := keys.find_active(backend.database, secret)):
        return Caller(backend, key.workspace_id, key.id)
    if backend.settings.require_keys or keys.any_created(backend.database):
        detail = "The API key is unknown or revoked." if secret else "Send an API key: Authorization: Bearer KEY."
        raise Problem(401, "unauthorized", detail)
    refuse_other_sites(request)
    return Caller(backend, DEFAULT_WORKSPACE_ID)


def authenticate(request: Request, secret: str | None) -> Caller:
    """Identify the caller, and count the request against its rate. Raises a Problem: 401, 403 or 429."""
    caller = identify(request, secret)
    caller.backend.rates.spend(caller.key_id)
    return caller


def bearer_secret(request: Request) -> str | None:
    scheme, secret = get_authorization_scheme_param(request.headers.get("authorization"))
    return secret.strip() if scheme.lower() == "bearer" else None


class _BearerCaller(HTTPBearer):
    """One dependency that both describes the scheme and applies it."""

    async def __call__(self, request: Request) -> Caller:  # type: ignore[override]
        return await backend_of(request).look_up(authenticate, request, bearer_secret(request))


_DESCRIPTION = "From `netwright keys create`. Needed once any key exists."
ApiCaller = Annotated[Caller, Depends(_BearerCaller(scheme_name="ApiKey", description=_DESCRIPTION))]
