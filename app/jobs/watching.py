"""The routes that follow a job: long polls and server-sent events.

They poll the database, the one place that every process shares, and hold neither a thread nor a connection in between.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from app.access.callers import ApiCaller, bearer_secret, identify
from app.backend import Caller
from app.database.connection import UNAVAILABLE
from app.database.pages import Page
from app.jobs import service
from app.jobs.events import MOST_EVENTS
from app.jobs.schemas import JobEvent, JobView
from app.problems import Problem
from app.web.errors import refusals

router = APIRouter(prefix="/jobs", tags=["jobs"])

MOST_WAIT_SECONDS = 300
_KEEP_ALIVE_SECONDS = 5
_EVENT_STREAM = "text/event-stream"


def _pauses() -> Iterator[float]:
    """Short at first, when a tiny job may be about to end, and growing to a quarter of a second."""
    pause = 0.01
    while True:
        yield pause
        pause = min(pause * 1.15, 0.25)


def _history(caller: Caller, job_id: str, after: int, limit: int = MOST_EVENTS) -> tuple[Page[JobEvent], bool]:
    with caller.transaction() as scope:
        # Held, so that the history is read against this same state.
        job = service.get(scope, job_id)
        return service.history(scope, job_id, after, limit), job.ended


@router.get("/{job_id}", responses=refusals(404))
async def get_job(
    caller: ApiCaller,
    job_id: str,
    request: Request,
    wait: Annotated[
        float,
        Query(
            ge=0, allow_inf_nan=False, description=f"Hold until the job ends, for up to {MOST_WAIT_SECONDS} seconds."
        ),
    ] = 0,
) -> JobView:
    """A job's state and figures."""
    deadline, pauses = time.monotonic() + min(wait, MOST_WAIT_SECONDS), _pauses()
    while True:
        job = await caller.backend.look_up(service.poll, caller, job_id)
        remaining = deadline - time.monotonic()
        if job.ended or remaining <= 0 or caller.backend.closing or await request.is_disconnected():
            return job
        await asyncio.sleep(min(next(pauses), remaining))


@router.get(
    "/{job_id}/events",
    response_model=Page[JobEvent],
    responses={
        200: {"content": {_EVENT_STREAM: {}}},
        204: {"description": "The stream has nothing more, so that a browser does not connect again."},
        **refusals(404),
    },
)
async def list_events(
    caller: ApiCaller,
    job_id: str,
    request: Request,
    after: Annotated[int, Query(ge=0, description="Only events with a higher id.")] = 0,
    limit: Annotated[int, Query(ge=1, le=MOST_EVENTS)] = MOST_EVENTS,
    last_event_id: Annotated[int, Header(alias="Last-Event-ID", ge=0, description="Resumes a stream.")] = 0,
) -> Page[JobEvent] | Response:
    """Progress, oldest first. With `Accept: text/event-stream`, a stream that ends when the job does."""
    after = max(after, last_event_id)
    page, ended = await run_in_threadpool(_history, caller, job_id, after, limit)
    if _EVENT_STREAM not in request.headers.get("accept", ""):
        return page
    if ended and not page.items and last_event_id:
        return Response(status_code=204)
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(_stream(request, caller, job_id, after), media_type=_EVENT_STREAM, headers=headers)


async def _stream(request: Request, caller: Caller, job_id: str, after: int) -> AsyncIterator[str]:
    checked_at, pauses = time.monotonic(), _pauses()
    try:
        while not caller.backend.closing:
            page, ended = await run_in_threadpool(_history, caller, job_id, after)
            for event in page.items:
                after = event.id
                yield f"id: {event.id}\ndata: {event.model_dump_json()}\n\n"
            if ended:
                return
            if time.monotonic() - checked_at > _KEEP_ALIVE_SECONDS:
                # A stream can last for hours, and must not outlive its key.
                await caller.backend.look_up(identify, request, bearer_secret(request))
                checked_at = time.monotonic()
                yield ": keep-alive\n\n"
            await asyncio.sleep(next(pauses))
    except (Problem, *UNAVAILABLE):
        # The status line has gone. A client connects again, and is told the cause then.
        return
