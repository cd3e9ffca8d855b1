"""Around every request: an id, a cap on the body, a log line, a metric, and no traceback for the caller."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.logs import log_fields
from app.operations.metrics import Metrics
from app.problems import Problem
from app.web.errors import problem_response, unexpected_problem
from app.web.prefix import own_path

logger = logging.getLogger("app.requests")

API_PREFIX = "/api/v1"
_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_PROBES = ("/healthz", "/readyz", "/metrics")


def _route(scope: Scope) -> str:
    """The route's template, so that ids make no new time series. An included route does not know its prefix."""
    template = getattr(scope.get("route"), "path", None)
    if template is None:
        return "other"
    return API_PREFIX + template.removeprefix(API_PREFIX) if own_path(scope).startswith(API_PREFIX) else template


class RequestRecorder:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _REQUEST_ID.fullmatch(offered) else secrets.token_hex(8)
        scope.setdefault("state", {})["request_id"] = request_id
        started, status = time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = request_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        with log_fields(request_id=request_id):
            try:
                await self.app(scope, receive, send_marked)
            except Exception as error:
                logger.exception("the request failed")
                if not status:
                    await problem_response(unexpected_problem(error), request_id)(scope, receive, send_marked)
            finally:
                self._record(scope, status, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        self.metrics.count_request(scope["method"], _route(scope), status, seconds)
        fields = {"method": scope["method"], "path": scope["path"], "status": status, "ms": round(seconds * 1000, 1)}
        if job_id := scope.get("path_params", {}).get("job_id"):
            fields["job_id"] = job_id
        logger.log(logging.DEBUG if own_path(scope) in _PROBES else logging.INFO, "request", extra=fields)


class HeadAsGet:
    """Answers HEAD wherever GET is answered. Load balancers and uptime monitors probe with it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)

        async def send_head(message: Message) -> None:
            # Ending the answer here also ends an event stream.
            if message["type"] == "http.response.start":
                await send(message)
                await send({"type": "http.response.body"})

        # A copy, since the server reads the method again to know that no body is due.
        as_get = {**scope, "method": "GET"}
        try:
            await self.app(as_get, receive, send_head)
        finally:
            scope.update(as_get, method="HEAD")


class BodyTooLarge(Problem, HTTPException):
    """An HTTPException too, since FastAPI turns any other error in reading a form into a 400."""

    def __init__(self, limit: int) -> None:
        detail = f"The request's body is over the limit of {limit:,} bytes (NETWRIGHT_MAX_UPLOAD_BYTES)."
        self.status = self.status_code = 413
        self.code, self.detail, self.errors, self.retry_after, self.headers = "too_large", detail, [], None, None


class BodyLimit:
    """Refuses a body by its declared length before reading any of it, and by its real length as it arrives."""

    def __init__(self, app: ASGIApp, limit: int) -> None:
        self.app = app
        self.limit = limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received = 0

        async def receive_counted() -> Message:
            nonlocal received
            if not received and int(Headers(scope=scope).get("content-length", 0)) > self.limit:
                raise BodyTooLarge(self.limit)
            message = await receive()
            received += len(message.get("body", b""))
            if received > self.limit:
                raise BodyTooLarge(self.limit)
            return message

        await self.app(scope, receive_counted, send)
