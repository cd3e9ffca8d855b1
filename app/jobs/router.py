"""The routes that start, stop and remove jobs and give their results."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from app.access.callers import ApiCaller
from app.database.pages import Page
from app.instances.schemas import EXAMPLE_INSTANCE
from app.jobs import service, submission
from app.jobs.schemas import JobView
from app.web.bodies import Cursor, IdempotencyKey, Limit, RawBody, download, file_content, json_body
from app.web.errors import refusals
from netwright.model.job import State
from netwright.model.solution import Status
from netwright.results.rows import ROWS

router = APIRouter(prefix="/jobs", tags=["jobs"])
Table = Literal[*ROWS]  # type: ignore[valid-type]


def _accepted(view: JobView, request: Request, response: Response) -> JobView:
    response.headers["Location"] = request.url_for("get_job", job_id=view.id).path
    return view


@router.post(
    "",
    status_code=202,
    responses=refusals(404, 409, 413),
    openapi_extra=json_body("JobRequest", {"instance": EXAMPLE_INSTANCE, "time_limit": 10}),
)
def create_job(
    caller: ApiCaller,
    body: RawBody,
    request: Request,
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> JobView:
    """Queue a solve."""
    with caller.transaction() as scope:
        job = submission.submit(scope, body, idempotency_key)
        return _accepted(service.view(scope, job), request, response)


@router.get("")
def list_jobs(
    caller: ApiCaller,
    name: Annotated[str | None, Query(max_length=200, description="A part of its name, or its id's end.")] = None,
    state: Annotated[list[State] | None, Query(description="May be repeated.")] = None,
    status: Status | None = None,
    algorithm: str | None = None,
    instance_id: str | None = None,
    sweep_id: str | None = None,
    points: Annotated[bool, Query(description="Whether to list the jobs of sweeps.")] = True,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> Page[JobView]:
    """The workspace's jobs, newest first."""
    with caller.transaction() as scope:
        return service.page(
            scope,
            name=name,
            state=state or (),
            status=status,
            algorithm=algorithm,
            instance_id=instance_id,
            sweep_id=sweep_id,
            points=points,
            cursor=cursor,
            limit=limit,
        )


@router.get(
    "/{job_id}/solution",
    response_class=Response,
    responses={200: file_content("Solution", "csv", "xlsx", "zip", "geojson", "html"), **refusals(404, 409)},
)
def get_solution(
    caller: ApiCaller,
    job_id: str,
    format: Annotated[
        Literal["json", "csv", "xlsx", "zip", "geojson", "html"],
        Query(description="`zip` holds every table as CSV, and `html` is the report."),
    ] = "json",
    table: Annotated[
        Table,
        Query(description="For `csv`."),
    ] = "open_arcs",
) -> Response:
    """The solution; while the job runs, the best so far. 409 before there is one."""
    with caller.transaction() as scope:
        name = service.export_name(scope, job_id, format, table)
        return download(service.export(scope, job_id, format, table), name)


@router.get(
    "/{job_id}/margins",
    response_class=Response,
    responses={200: file_content("Margins", "csv", "xlsx"), **refusals(404, 409, 413)},
)
def get_margins(caller: ApiCaller, job_id: str, format: Literal["json", "csv", "xlsx"] = "json") -> Response:
    """With the job's design kept: what more capacity is worth, and what more demand costs."""
    with caller.transaction() as scope:
        return download(service.margins(scope, job_id, format), service.export_name(scope, job_id, "csv", "margins"))


@router.get(
    "/{job_id}/compare/{other_id}",
    response_class=Response,
    responses={200: file_content("Comparison", "html", "xlsx", "zip"), **refusals(404, 409)},
)
def compare_jobs(
    caller: ApiCaller, job_id: str, other_id: str, format: Literal["json", "html", "xlsx", "zip"] = "json"
) -> Response:
    """What differs in cost and design, from this job's solution to the other's. `html` is the report."""
    with caller.transaction() as scope:
        if format == "json":
            return Response(service.comparison(scope, job_id, other_id), media_type="application/json")
        file = service.export_comparison(scope, job_id, other_id, format)
        return download(file, service.comparison_name(scope, job_id, other_id))


@router.post("/{job_id}/stop", status_code=202, responses=refusals(404))
def stop_job(caller: ApiCaller, job_id: str) -> JobView:
    """Stop the job and keep its best design. One that has ended is left as it is."""
    with caller.transaction() as scope:
        return service.view(scope, service.stop(scope, job_id))


@router.post("/{job_id}/retry", status_code=202, responses=refusals(404, 409))
def retry_job(caller: ApiCaller, job_id: str, request: Request, response: Response) -> JobView:
    """Run an ended job again, under the same id, from its best design."""
    with caller.transaction() as scope:
        return _accepted(service.view(scope, submission.retry(scope, job_id)), request, response)


@router.delete("/{job_id}", status_code=204, responses=refusals(404, 409))
def delete_job(caller: ApiCaller, job_id: str) -> None:
    """Remove a job and its results, abandoning it if it runs. An inline instance goes with its last job."""
    with caller.transaction() as scope:
        service.remove(scope, job_id)
