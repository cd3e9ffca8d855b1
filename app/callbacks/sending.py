"""One attempt at a callback: to a checked address, through no proxy and no redirect, within one deadline."""

import asyncio
import queue
import socket
import ssl
import threading
import time
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from typing import Any, NamedTuple

import httpx

import netwright
from app.callbacks import addresses
from app.callbacks.addresses import AllowedHosts


class Outcome(NamedTuple):
    error: str | None
    status: int | None = None
    # The seconds for which the receiver asked to be left alone.
    retry_after: float = 0.0


def send(text: str, payload: bytes, headers: dict[str, str], allowed: AllowedHosts, seconds: float) -> Outcome:
    deadline = time.monotonic() + seconds
    try:
        url = addresses.checked_url(text, allowed)
        targets = addresses.permitted(_resolve(url.raw_host.decode("ascii"), seconds), allowed)
        left = deadline - time.monotonic()
        # Asynchronous for the deadline alone: a socket's timeout begins anew with every byte that trickles in.
        response = asyncio.run(asyncio.wait_for(_post(url, targets, payload, headers, left), left))
    except addresses.NotAllowed as error:
        return Outcome(f"Not sent: {error}.")
    except queue.Empty:
        return Outcome(f"The host's name was not resolved within {seconds:g} s.")
    except socket.gaierror:
        return Outcome("The host's name could not be resolved.")
    except (TimeoutError, httpx.TimeoutException):
        return Outcome(f"No answer within {seconds:g} s.")
    except httpx.ConnectError as error:
        return Outcome(f"Cannot connect: {error}")
    except (httpx.HTTPError, OSError):
        # Not the error's own words, which may quote what the other side sent.
        return Outcome("The connection broke, or the answer was not HTTP of a reasonable size.")
    status = response.status_code
    if response.is_success:
        return Outcome(None, status)
    remark = ", and redirects are not followed" if 300 <= status < 400 else ""
    return Outcome(f"The answer was {status}{remark}.", status, seconds_asked(response.headers.get("Retry-After", "")))


def seconds_asked(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for nothing."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_tz(retry_after)
        return max(mktime_tz(date) - time.time(), 0) if date else 0
    except (ValueError, OverflowError):
        return 0


def _resolve(host: str, seconds: float) -> list[str]:
    """A resolver cannot be interrupted, so it gets a thread that can be left behind. asyncio would wait for its own."""
    answers: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def ask() -> None:
        try:
            answers.put(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))
        except OSError as error:
            answers.put(error)

    threading.Thread(target=ask, name="resolver", daemon=True).start()
    answer = answers.get(timeout=seconds)
    if isinstance(answer, OSError):
        raise answer
    return [entry[4][0] for entry in answer]


async def _post(
    url: httpx.URL, targets: list[str], payload: bytes, headers: dict[str, str], seconds: float
) -> httpx.Response:
    *earlier, last = targets
    headers = headers | {
        "Host": url.netloc.decode("ascii"),
        "Content-Type": "application/json",
        "User-Agent": f"Netwright/{netwright.__version__}",
    }
    # The bare transport knows no proxy and no redirect. An address that is silent leaves time for the others.
    extensions = {"sni_hostname": url.raw_host.decode("ascii"), "timeout": {"connect": seconds / len(targets)}}
    async with httpx.AsyncHTTPTransport(verify=_trust()) as transport:

        async def post_to(address: str) -> httpx.Response:
            # The name is not resolved again, when it might give another address. It serves for the certificate.
            to = url.copy_with(host=address)
            request = httpx.Request("POST", to, content=payload, headers=headers, extensions=extensions)
            response = await transport.handle_async_request(request)
            # Unread. The HTTP parser bounds the headers.
            await response.aclose()
            return response

        for address in earlier:
            try:
                return await post_to(address)
            except (httpx.ConnectError, httpx.ConnectTimeout):
                continue
        return await post_to(last)


@cache
def _trust() -> ssl.SSLContext:
    """The public authorities, and beside them those in SSL_CERT_FILE and SSL_CERT_DIR, or else the system's."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    return context
