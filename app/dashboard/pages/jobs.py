"""The list of jobs, a job's page, and what can be done to a job."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import Query, Request, Response
from sqlalchemy import select

from app.backend import Scope
from app.dashboard import sorting, wording
from app.dashboard.documents import answer_of, margins_of, pages_json, plan_json, report_with_margins, tables_of
from app.dashboard.gallery import gallery
from app.dashboard.networks import can_draw, data_if_drawn, drawable
from app.dashboard.paging import page_links
from app.dashboard.rendering import go_to, json_document, local_path, render
from app.dashboard.routing import page_router
from app.dashboard.visitors import PostedForm, Visitor, text
from app.database.tables import Job, StoredInstance
from app.instances import service as instances
from app.jobs import service, submission
from app.jobs.schemas import JobView
from app.operations.workers import queue_status
from app.web.bodies import download
from netwright.methods.catalog import ALGORITHMS
from netwright.report.answer import Answer

router = page_router()

PAGE_SIZE = 25
_MOST_RIVALS = 8


@router.get("/")
def jobs_page(
    request: Request,
    caller: Visitor,
    name: str = "",
    state: str = "",
    status: str = "",
    algorithm: str = "",
    instance: str = "",
    sort: str = "",
    cursor: str | None = None,
) -> Response:
    filters = {"name": name, "state": state, "status": status, "algorithm": algorithm, "instance": instance}
    with caller.transaction() as scope:
        page = service.page(
            scope,
            name=name.strip(),
            state=[state if state.isalpha() else ""] if state else (),
            status=status or None,
            algorithm=algorithm or None,
            instance_id=instance or None,
            points=bool(instance),
            cursor=cursor,
            limit=PAGE_SIZE,
            order=sorting.order_of(sort, sorting.JOBS),
        )
        only = instances.get(scope, instance) if instance else None
        queue = queue_status(scope)
    first_visit = not (page.items or cursor or any(filters.values()))
    return render(
        request,
        "jobs.html",
        jobs=page.items,
        links=page_links(request, page.next_cursor),
        filters=filters,
        sort=sort,
        only=only,
        queue=queue,
        algorithms=wording.labelled(ALGORITHMS),
        examples=gallery() if first_visit else None,
    )


@router.get("/jobs/{job_id}")
def job_page(request: Request, caller: Visitor, job_id: str) -> Response:
    with caller.transaction() as scope:
        job = service.get(scope, job_id)
        instance = instances.get(scope, job.instance_id)
        infeasible = job.status == "infeasible"
        return render(
            request,
            "job.html",
            job=job,
            instance=instance,
            drawn=can_draw(instance),
            position=service.view(scope, job).queue_position,
            original=_original(scope, job, instance),
            parent=scope.session.get(StoredInstance, instance.parent_id) if instance.parent_id else None,
            rivals=_rivals(scope, job),
            no_workers=job.state == "queued" and not queue_status(scope).live_workers,
            why=_answer(scope, job).why if infeasible else None,
        )


def _original(scope: Scope, job: Job, instance: StoredInstance) -> Job | None:
    """For a scenario's job, the job to hold it against."""
    if instance.parent_id is None:
        return None
    source = scope.session.get(Job, job.warm_start_job_id) if job.warm_start_job_id else None
    if (
        source is not None
        and source.instance_id == instance.parent_id
        and (job.given_design or not source.given_design)
    ):
        return source
    return service.best_job(scope, instance.parent_id)


def _rivals(scope: Scope, job: Job) -> list[JobView]:
    """Other solved jobs of the same instance, then the best of each of its scenarios."""
    same = service.page(scope, instance_id=job.instance_id, limit=_MOST_RIVALS).items
    scenarios = instances.page(scope, parent_id=job.instance_id, limit=_MOST_RIVALS).items
    best = [JobView.model_validate(found) for each in scenarios if (found := service.best_job(scope, each.id))]
    return [other for other in same + best if other.id != job.id and other.objective is not None]


@router.get("/jobs/{job_id}/events")
def job_events(request: Request, caller: Visitor, job_id: str, after: Annotated[int, Query(ge=0)] = 0) -> Response:
    with caller.transaction() as scope:
        return json_document(request, service.history(scope, job_id, after).model_dump_json().encode())


@router.get("/jobs/{job_id}/solution")
def job_solution(
    request: Request, caller: Visitor, job_id: str, case: str | None = None, period: str | None = None
) -> Response:
    """What a map draws: the solution, or one of its plans."""
    with caller.transaction() as scope:
        document = service.solution(scope, job_id)
    if b'"plans":' not in document:
        return json_document(request, document)
    return _made_by(plan_json, request, caller, job_id, case, period)


@router.get("/jobs/{job_id}/plans")
def job_plans(request: Request, caller: Visitor, job_id: str, case: str | None = None) -> Response:
    return _made_by(pages_json, request, caller, job_id, case)


@router.get("/jobs/{job_id}/answer")
def job_answer(
    request: Request, caller: Visitor, job_id: str, case: str | None = None, period: str | None = None
) -> Response:
    """The parts of a job's page that take its whole solution to work out."""
    with caller.transaction() as scope:
        return render(request, "parts/job_answer.html", answer=_answer(scope, service.get(scope, job_id), case, period))


@router.get("/jobs/{job_id}/tables")
def job_tables(request: Request, caller: Visitor, job_id: str) -> Response:
    """The long tables that a large answer leaves out."""
    return _made_by(tables_of, request, caller, job_id)


def _made_by(
    maker: Callable[..., bytes], request: Request, caller: Visitor, job_id: str, *plan: str | None
) -> Response:
    with caller.transaction() as scope:
        found = service.found(scope, job_id)
        data = instances.data(scope, drawable(scope, service.get(scope, job_id).instance_id).id)
    return json_document(request, caller.backend.readers.run(maker, data, found, *plan))


def _answer(scope: Scope, job: Job, *plan: str | None) -> Answer:
    found = service.found(scope, job.id)
    data = data_if_drawn(scope, job.instance_id)
    return scope.backend.readers.run(answer_of, data, found, *plan, size=len(found.document) + len(data or b""))


@router.get("/jobs/{job_id}/download")
def download_solution(
    caller: Visitor,
    job_id: str,
    format: Literal["json", "csv", "xlsx", "zip", "geojson", "html"],
    table: Literal["open_sites", "open_arcs", "routes"] = "open_arcs",
) -> Response:
    with caller.transaction() as scope:
        name = service.export_name(scope, job_id, format, table)
        return download(service.export(scope, job_id, format, table), name)


@router.get("/jobs/{job_id}/margins")
def job_margins(request: Request, caller: Visitor, job_id: str) -> Response:
    """They take a solve of their own, so the page asks for them only on a click."""
    with caller.transaction() as scope:
        found = service.found(scope, job_id)
        data = instances.data(scope, found.job.instance_id)
    margins = caller.backend.readers.run(margins_of, data, found)
    return render(request, "parts/job_margins.html", margins=margins, job_id=found.job.id)


@router.get("/jobs/{job_id}/margins/download")
def download_margins(caller: Visitor, job_id: str, format: Literal["xlsx", "html"]) -> Response:
    with caller.transaction() as scope:
        found = service.found(scope, job_id)
        instance = instances.get(scope, found.job.instance_id)
        if format == "xlsx":
            name = instances.file_name(instance.name, "margins", job_id)
            return download(service.margins(scope, job_id, format), name)
        data, changes = instances.data(scope, instance.id), wording.changes(instance.changes)
        name = service.export_name(scope, job_id, format, "")
    return download(caller.backend.readers.run(report_with_margins, data, found, changes), name)


@router.post("/jobs/{job_id}/{action}")
def act_on_job(
    request: Request, caller: Visitor, form: PostedForm, job_id: str, action: Literal["stop", "retry", "delete"]
) -> Response:
    place = local_path(text(form, "next"), "/" if action == "delete" else f"/jobs/{job_id}")
    with caller.transaction() as scope:
        instance_id = service.get(scope, job_id).instance_id
        {"stop": service.stop, "retry": submission.retry, "delete": service.remove}[action](scope, job_id)
        # An instance that came inside a job's request goes with its last job, and so does its page.
        is_gone = scope.session.scalar(select(StoredInstance.id).where(StoredInstance.id == instance_id)) is None
    return go_to(request, "/" if is_gone and instance_id in place else place)
