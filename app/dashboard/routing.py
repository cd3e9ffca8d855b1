"""What every dashboard route has in common: the browser's restrictions, and refusals that a person can read."""

import logging
from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute

from app.dashboard import wording
from app.dashboard.rendering import from_script, go_to, own_address, render
from app.problems import Problem
from app.web.errors import EXPECTED, as_problem

logger = logging.getLogger(__name__)

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# What a person can mend, and then send the same form again.
_MENDABLE = (409, 413, 422)


def secured(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response


def refusal(request: Request, problem: Problem) -> Response:
    if problem.status == 401 and not from_script(request):
        here = own_address(request) if request.method == "GET" else "/"
        return go_to(request, "/sign-in" if here == "/" else f"/sign-in?{urlencode({'next': here})}")
    if from_script(request):
        problem.errors = wording.in_a_forms_words(problem.errors)
        # A form's faults are an ordinary answer to it; browsers log any other status as an error of the page.
        status = 200 if request.method == "POST" and problem.status in _MENDABLE else problem.status
        return render(request, "parts/refusal.html", status, problem=problem)
    return render(request, "error.html", problem.status, problem=problem)


class PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def respond(request: Request) -> Response:
            try:
                return secured(await handle(request))
            except EXPECTED as error:
                return secured(refusal(request, as_problem(error)))
            except Exception:
                logger.exception("the request failed")
                detail = f"The server failed. Its log has the cause, under the request id {request.state.request_id}."
                return secured(refusal(request, Problem(500, "internal_error", detail)))

        return respond


def page_router() -> APIRouter:
    return APIRouter(route_class=PageRoute)
