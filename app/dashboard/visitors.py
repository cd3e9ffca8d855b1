"""Who is at the browser, and whether a form really came from one of our pages.

The API key is kept in an HttpOnly cookie, so revoking the key ends the visit. Each form carries a token made from
that key and from a random cookie, neither of which another site can read.
"""

import hmac
import secrets
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request, Response
from sqlalchemy import bindparam, select
from starlette.datastructures import FormData

from app.access.callers import authenticate
from app.backend import Caller
from app.database.tables import Workspace
from app.instances.uploads import MOST_FILES
from app.problems import Problem
from app.web.forms import read_form
from app.web.prefix import prefix_of

KEY_COOKIE = "netwright_key"
NONCE_COOKIE = "netwright_csrf"
# Room for a column mapping, or for the arcs that a scenario closes.
_MOST_FIELDS = 5_000
_WORKSPACE_NAME = select(Workspace.name).where(Workspace.id == bindparam("id"))


def cookie_path(request: Request) -> str:
    """Other services behind the same proxy are not sent the key."""
    return prefix_of(request.scope) or "/"


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    # The header is believed from anyone, since all that it can do is restrict the cookie.
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(name, value, path=cookie_path(request), httponly=True, samesite="lax", secure=secure)


def nonce_of(request: Request) -> str:
    return request.cookies.get(NONCE_COOKIE) or secrets.token_urlsafe(24)


def form_token(request: Request, nonce: str) -> str:
    return hmac.new(nonce.encode(), request.cookies.get(KEY_COOKIE, "").encode(), "sha256").hexdigest()


def _visitor(request: Request) -> Caller:
    caller = authenticate(request, request.cookies.get(KEY_COOKIE))
    request.state.signed_in = caller.key_id is not None
    if request.state.signed_in and (row := caller.backend.database.lookup(_WORKSPACE_NAME, id=caller.workspace_id)):
        request.state.workspace_name = row[0]
    return caller


Visitor = Annotated[Caller, Depends(_visitor)]


async def _own_form(request: Request) -> AsyncIterator[FormData]:
    forged = Problem(403, "forged_form", "The form has expired, or came from another site. Reload the page.")
    nonce = request.cookies.get(NONCE_COOKIE)
    if not nonce or request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        raise forged
    # Files are taken only from someone who is known.
    most_files = MOST_FILES if hasattr(request.state, "signed_in") else 0
    async with read_form(request, max_files=most_files, max_fields=_MOST_FIELDS) as form:
        if not hmac.compare_digest(text(form, "csrf").encode(errors="replace"), form_token(request, nonce).encode()):
            raise forged
        yield form


AnonymousForm = Annotated[FormData, Depends(_own_form)]


def _visitors_form(_caller: Visitor, form: AnonymousForm) -> FormData:
    return form


PostedForm = Annotated[FormData, Depends(_visitors_form)]


def texts(form: FormData, name: str) -> list[str]:
    return [value for value in form.getlist(name) if isinstance(value, str)]


def text(form: FormData, name: str) -> str:
    return next(iter(texts(form, name)), "").strip()
