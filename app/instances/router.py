"""The routes under /instances."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from app.access.callers import ApiCaller
from app.database.pages import Page
from app.database.tables import StoredInstance
from app.instances import service
from app.instances.schemas import EXAMPLE_INSTANCE, DryRun, InstanceView, Verdict
from app.instances.uploads import OTHER_CONTENT, ReceivedUpload
from app.web.bodies import Cursor, Limit, RawBody, download, file_content, json_body
from app.web.errors import refusals
from netwright.examples import load_example
from netwright.formats import template

router = APIRouter(prefix="/instances", tags=["instances"])
templates = APIRouter(tags=["instances"])


def _created(instance: StoredInstance, request: Request, response: Response) -> InstanceView:
    response.headers["Location"] = request.url_for("get_instance", instance_id=instance.id).path
    return InstanceView.model_validate(instance)


@router.post(
    "",
    status_code=201,
    response_model=None,
    responses={201: {"model": InstanceView}, 200: {"model": DryRun, "description": "A dry run."}, **refusals(400, 413)},
    openapi_extra=json_body("Instance", EXAMPLE_INSTANCE, **OTHER_CONTENT),
)
def create_instance(
    caller: ApiCaller,
    upload: ReceivedUpload,
    request: Request,
    response: Response,
    dry_run: Annotated[bool, Query(description="Give an account of how it is read, and store nothing.")] = False,
) -> InstanceView | DryRun:
    """Upload an instance: its JSON, one or more `file` parts, or a file as the raw body with `?filename=`."""
    if dry_run:
        response.status_code = 200
        return service.try_upload(caller.backend, upload.files, **upload.reading)
    prepared = service.read_upload(caller.backend, upload.files, **upload.reading)
    with caller.transaction() as scope:
        instance = service.store(scope, prepared)
    return _created(instance, request, response)


@router.get("")
def list_instances(
    caller: ApiCaller,
    parent_id: Annotated[str | None, Query(description="Only the scenarios of this instance.")] = None,
    name: Annotated[str | None, Query(max_length=200, description="Only those whose name contains this.")] = None,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> Page[InstanceView]:
    """The workspace's instances, newest first."""
    with caller.transaction() as scope:
        return service.page(scope, parent_id=parent_id, name=name, cursor=cursor, limit=limit)


@templates.get("/template", response_class=Response, responses={200: file_content(None, "xlsx", "zip")})
def get_template(
    _caller: ApiCaller,
    format: Literal["xlsx", "zip"] = "xlsx",
    example: Annotated[bool, Query(description="Fill it with an example network.")] = False,
) -> Response:
    """The tables to fill in, as a workbook or a zip of CSV files."""
    filling = load_example("europe") if example else None
    return download(template(format, filling), "netwright-example" if example else "netwright-template")


@router.get("/{instance_id}", responses=refusals(404))
def get_instance(caller: ApiCaller, instance_id: str) -> InstanceView:
    """An instance's summary."""
    with caller.transaction() as scope:
        return InstanceView.model_validate(service.get(scope, instance_id))


@router.get(
    "/{instance_id}/data",
    response_class=Response,
    responses={200: file_content("Instance", "xlsx", "zip", "mps", "lp"), **refusals(404)},
)
def get_instance_data(
    caller: ApiCaller, instance_id: str, format: Literal["json", "xlsx", "zip", "mps", "lp"] = "json"
) -> Response:
    """The instance itself, with its default ids filled in: JSON, a workbook, a zip of CSV tables, or its model."""
    with caller.transaction() as scope:
        name = service.file_name(service.get(scope, instance_id).name, "instance", instance_id)
        return download(service.export(scope, instance_id, format), name)


@router.post(
    "/{instance_id}/scenarios",
    status_code=201,
    responses=refusals(404, 409, 413),
    openapi_extra=json_body("Scenario", {"name": "Peak season", "demand_factor": 1.2, "close_arcs": ["a2"]}),
)
def create_scenario(
    caller: ApiCaller, instance_id: str, body: RawBody, request: Request, response: Response
) -> InstanceView:
    """Store a changed copy, which names this instance as its parent."""
    with caller.transaction() as scope:
        scenario = service.create_scenario(scope, instance_id, body)
    return _created(scenario, request, response)


@router.delete("/{instance_id}", status_code=204, responses=refusals(404, 409))
def delete_instance(caller: ApiCaller, instance_id: str) -> None:
    """Remove an instance with its jobs and sweeps, once none is queued or running. Its scenarios stay."""
    with caller.transaction() as scope:
        service.remove(scope, instance_id)


@router.post(
    "/{instance_id}/verify",
    responses=refusals(404, 413),
    openapi_extra=json_body("Solution", {"status": "feasible", "objective": 0, "open_arcs": [], "routes": []}),
)
def verify_solution(caller: ApiCaller, instance_id: str, body: RawBody) -> Verdict:
    """The faults of a solution, checked against this instance."""
    with caller.transaction() as scope:
        return service.verify(scope, instance_id, body)
