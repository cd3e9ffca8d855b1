"""What protects a service that has no keys: only this machine's programs and its own pages may use it."""

import ipaddress
from urllib.parse import urlsplit

from starlette.requests import Request

from app.problems import Problem


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().removesuffix(".") == "localhost"


def refuse_other_sites(request: Request) -> None:
    host = request.headers.get("host", "")
    # A page whose domain was pointed at 127.0.0.1 is same-origin to the browser, but names that domain here.
    if not is_loopback(_hostname(host)):
        raise Problem(403, "foreign_host", "Without API keys, the service answers only to localhost addresses.")
    origin = request.headers.get("origin")
    foreign_origin = origin is not None and origin.lower().partition("://")[2] != host.lower()
    # Images and scripts send no Origin. Following a link here is harmless, since a GET changes nothing.
    follows_link = request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
    embedded_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_link
    if foreign_origin or embedded_elsewhere:
        raise Problem(403, "foreign_origin", "Without API keys, pages of other sites may not use the service.")


def _hostname(host_header: str) -> str:
    try:
        return "" if "@" in host_header else urlsplit(f"//{host_header}").hostname or ""
    except ValueError:
        return ""
