"""Turns every failure into a problem document."""

import json
import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import IntegrityError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.database.connection import UNAVAILABLE, describe_failure
from app.database.failures import cause_of, is_out_of_space
from app.problems import Problem, from_input_error
from netwright import Fault, InputError
from netwright.model.validation import describe, path_of

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_MEANINGS = {
    400: "The request cannot be read.",
    401: "The API key is missing, unknown or revoked.",
    403: "The service has no keys, and the request comes from another site.",
    404: "There is no such thing in this workspace.",
    409: "Not possible in the present state.",
    413: "Past a limit on size.",
    422: "The input is not valid; `errors` says where and why.",
    429: "Past the limit on requests or queued jobs; see `Retry-After`.",
    503: "The database cannot be reached, is busy or read-only, or a disk is full; see `Retry-After`.",
}


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's `responses` for these statuses."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def problem_response(problem: Problem, request_id: str | None) -> Response:
    body: dict[str, Any] = {
        "type": "about:blank",
        "title": problem.title,
        "status": problem.status,
        "code": problem.code,
        "detail": problem.detail,
        "errors": [fault.as_dict() for fault in problem.errors],
        "request_id": request_id,
    }
    if problem.account:
        body["account"] = problem.account.model_dump()
    headers = {"Retry-After": str(problem.retry_after)} if problem.retry_after else {}
    if problem.status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    # ASCII escapes, because a message may quote text that is not valid Unicode.
    return Response(json.dumps(body), problem.status, headers, MEDIA_TYPE)


def as_problem(error: Exception) -> Problem:
    """The problem for any of the `EXPECTED` errors."""
    if isinstance(error, Problem):
        return error
    if isinstance(error, RequestValidationError):
        faults = (Fault(describe(each, BaseModel), path_of(each["loc"][1:]) or None) for each in error.errors())
        return from_input_error(InputError(faults))
    if isinstance(error, HTTPException):
        return Problem(error.status_code, HTTPStatus(error.status_code).name.lower(), str(error.detail))
    if isinstance(error, ClientDisconnect):
        return Problem(400, "bad_request", "The connection closed before the body was complete.")
    if isinstance(error, IntegrityError):
        logger.warning("conflicting change: %s", describe_failure(error))
        return Problem(409, "conflict", "Another request changed or removed what this one needs.")
    logger.warning("the database is unavailable: %s", describe_failure(error))
    return Problem(503, "unavailable", f"{cause_of(error)} Try again shortly.", retry_after=1)


def unexpected_problem(error: Exception) -> Problem:
    """The problem for any other error."""
    if is_out_of_space(error):
        return Problem(503, "unavailable", "The server's disk is full.", retry_after=5)
    return Problem(500, "internal_error", "The server failed. Its log has the cause, by request id.")


EXPECTED = (Problem, RequestValidationError, HTTPException, ClientDisconnect, IntegrityError, *UNAVAILABLE)


def handle_errors(app: FastAPI) -> None:
    async def respond(request: Request, error: Exception) -> Response:
        response = problem_response(as_problem(error), request.state.request_id)
        if isinstance(error, HTTPException):
            response.headers.update(error.headers or {})
        return response

    for kind in EXPECTED:
        app.add_exception_handler(kind, respond)
