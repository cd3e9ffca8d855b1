"""Pages, fragments and documents as responses."""

import gzip
from pathlib import Path
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from app.dashboard import assets, wording
from app.dashboard.visitors import NONCE_COOKIE, form_token, nonce_of, set_cookie
from app.database.columns import short_id
from app.web.prefix import own_path, prefix_of
from netwright.report.templating import STYLES, environment

THEME_COOKIE = "netwright_theme"
_WORTH_COMPRESSING_BYTES = 32_768

templates = environment(Path(__file__).with_name("templates"))
templates.globals.update(wording=wording, styles=STYLES)
templates.filters.update(ago=wording.ago, short_id=short_id, twice=lambda name: (name, name))


def render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    nonce, theme = nonce_of(request), request.cookies.get(THEME_COOKIE)
    html = templates.get_template(template).render(
        request=request,
        root=prefix_of(request.scope),
        static=prefix_of(request.scope) + assets.PREFIX,
        own_address=own_address(request),
        csrf=form_token(request, nonce),
        signed_in=getattr(request.state, "signed_in", False),
        workspace_name=getattr(request.state, "workspace_name", None),
        settings=request.app.state.backend.settings,
        theme=theme if theme in ("light", "dark") else None,
        **values,
    )
    response = HTMLResponse(html, status)
    if request.cookies.get(NONCE_COOKIE) != nonce:
        set_cookie(request, response, NONCE_COOKIE, nonce)
    return response


def from_script(request: Request) -> bool:
    return request.headers.get("x-requested-with") == "fetch"


def own_address(request: Request) -> str:
    """The request's path and query, as `go_to` takes them."""
    return f"{own_path(request.scope)}?{request.url.query}".rstrip("?")


def go_to(request: Request, path: str) -> Response:
    """A script is told the address, since `fetch` would follow a redirect and load the page for nothing."""
    location = prefix_of(request.scope) + path
    return JSONResponse({"location": location}) if from_script(request) else RedirectResponse(location, 303)


def local_path(wanted: str, otherwise: str = "/") -> str:
    """An address to return to, if it is on this site."""
    is_local = wanted.startswith("/") and not wanted.startswith("//") and "\\" not in wanted and wanted.isprintable()
    return wanted if is_local else otherwise


def json_document(request: Request, content: bytes) -> Response:
    if len(content) < _WORTH_COMPRESSING_BYTES or "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(content, media_type="application/json")
    return Response(gzip.compress(content, 1), media_type="application/json", headers={"Content-Encoding": "gzip"})
