"""The routes under /sweeps."""

from collections.abc import Callable
from typing import Annotated, Literal, TypeVar

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.access.callers import ApiCaller
from app.backend import Caller, Scope
from app.database.pages import Page
from app.instances.schemas import EXAMPLE_INSTANCE
from app.sweeps import service, submission
from app.web.bodies import Cursor, IdempotencyKey, Limit, RawBody, download, file_content, json_body
from app.web.errors import refusals
from app.web.waiting import Wait, until_ended
from netwright.model.sweep import SweepSummary

router = APIRouter(prefix="/sweeps", tags=["sweeps"])
T = TypeVar("T")

_EXAMPLE = {"instance": EXAMPLE_INSTANCE, "vary": {"demand_factor": [0.8, 1, 1.2]}, "time_limit": 10}


async def _after_waiting(request: Request, caller: Caller, sweep_id: str, wait: float, read: Callable[[Scope], T]) -> T:
    def in_a_transaction() -> T:
        with caller.transaction() as scope:
            return read(scope)

    backend = caller.backend
    await until_ended(request, backend, sweep_id, wait, lambda: backend.look_up(service.poll, caller, sweep_id))
    return await run_in_threadpool(in_a_transaction)


@router.post(
    "",
    status_code=202,
    response_class=Response,
    responses={202: file_content("Sweep"), **refusals(404, 409, 413)},
    openapi_extra=json_body("SweepRequest", _EXAMPLE),
)
def create_sweep(
    caller: ApiCaller, body: RawBody, request: Request, idempotency_key: IdempotencyKey = None
) -> Response:
    """Queue a job for each point: all of them, or none."""
    with caller.transaction() as scope:
        sweep_id = submission.submit(scope, body, idempotency_key).id
    with caller.transaction() as scope:
        table = service.export(scope, sweep_id, "json", arcs=False)
    headers = {"Location": request.url_for("get_sweep", sweep_id=sweep_id).path}
    return Response(table.content, 202, headers, table.media_type)


@router.get("")
def list_sweeps(
    caller: ApiCaller, instance_id: str | None = None, cursor: Cursor = None, limit: Limit = 50
) -> Page[SweepSummary]:
    """The workspace's sweeps, newest first."""
    with caller.transaction() as scope:
        return service.page(scope, instance_id=instance_id, cursor=cursor, limit=limit)


@router.get(
    "/{sweep_id}",
    response_class=Response,
    responses={200: file_content("Sweep", "csv", "xlsx", "zip", "html"), **refusals(404)},
)
async def get_sweep(
    caller: ApiCaller,
    sweep_id: str,
    request: Request,
    wait: Wait = 0,
    format: Annotated[
        Literal["json", "csv", "xlsx", "zip", "html"],
        Query(description="`zip` holds every table as CSV, and `html` is the report."),
    ] = "json",
    table: Annotated[Literal["points", "base", "sites", "arcs"], Query(description="For `csv`.")] = "points",
    arcs: Annotated[bool, Query(description="For `json`. Without `arcs`, a large sweep is much quicker.")] = True,
) -> Response:
    """The table, with the points in the order given; while they run, as it stands."""

    def read(scope: Scope) -> Response:
        name = service.export_name(scope, sweep_id, format, table)
        return download(service.export(scope, sweep_id, format, table, arcs), name)

    return await _after_waiting(request, caller, sweep_id, wait, read)


@router.get("/{sweep_id}/summary", responses=refusals(404))
async def get_sweep_summary(caller: ApiCaller, sweep_id: str, request: Request, wait: Wait = 0) -> SweepSummary:
    """Its state, and how many points are in each, without the table."""
    return await _after_waiting(request, caller, sweep_id, wait, lambda scope: service.summary(scope, sweep_id))


@router.post("/{sweep_id}/stop", status_code=202, responses=refusals(404))
def stop_sweep(caller: ApiCaller, sweep_id: str) -> SweepSummary:
    """Stop every point that has not ended, and keep what they found."""
    with caller.transaction() as scope:
        return service.summary(scope, service.stop(scope, sweep_id).id)


@router.post("/{sweep_id}/resume", status_code=202, responses=refusals(404))
def resume_sweep(caller: ApiCaller, sweep_id: str) -> SweepSummary:
    """Queue again every point that was stopped or failed. Those that succeeded are kept."""
    with caller.transaction() as scope:
        return service.summary(scope, service.resume(scope, sweep_id).id)


@router.delete("/{sweep_id}", status_code=204, responses=refusals(404))
def delete_sweep(caller: ApiCaller, sweep_id: str) -> None:
    """Remove a sweep with its jobs, abandoning those that run."""
    with caller.transaction() as scope:
        service.remove(scope, sweep_id)
