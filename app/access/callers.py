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

_bearer = HTTPBearer(
    auto_error=False, scheme_name="ApiKey", description="From `netwright keys create`. Needed once any key exists."
)


def backend_of(request: Request) -> Backend:
    return request.app.state.backend


def identify(request: Request, secret: str | None) -> Caller:
    """Check the key, or that a service without keys is asked from its own machine. Raises a Problem: 401 or 403."""
    backend = backend_of(request)
    with backend.database.transaction() as session:
        if secret and (key := keys.find_active(session, secret)):
            return Caller(backend, key.workspace_id, key.id)
        if backend.settings.require_keys or keys.any_created(session):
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


def _bearer_caller(request: Request, _documented: Annotated[object, Depends(_bearer)]) -> Caller:
    return authenticate(request, bearer_secret(request))


ApiCaller = Annotated[Caller, Depends(_bearer_caller)]
