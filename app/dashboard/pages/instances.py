"""The list of instances, and an instance's page."""

from typing import Literal

from fastapi import Request, Response

from app.dashboard import networks, sorting
from app.dashboard.paging import page_links
from app.dashboard.rendering import go_to, json_document, render
from app.dashboard.routing import page_router
from app.dashboard.visitors import PostedForm, Visitor
from app.instances import service
from app.jobs import service as jobs
from app.sweeps import service as sweeps
from app.web.bodies import download

router = page_router()

_PAGE_SIZE = 25
_LATEST_JOBS = 10


@router.get("/instances")
def instances_page(
    request: Request, caller: Visitor, name: str = "", parent: str = "", sort: str = "", cursor: str | None = None
) -> Response:
    with caller.transaction() as scope:
        only = service.get(scope, parent) if parent else None
        order = sorting.order_of(sort, sorting.INSTANCES)
        page = service.page(scope, name=name, parent_id=parent or None, cursor=cursor, limit=_PAGE_SIZE, order=order)
        best = {instance.id: jobs.best_job(scope, instance.id) for instance in page.items}
    links = page_links(request, page.next_cursor)
    return render(
        request, "instances.html", instances=page.items, best=best, links=links, name=name, only=only, sort=sort
    )


@router.get("/instances/{instance_id}")
def instance_page(request: Request, caller: Visitor, instance_id: str) -> Response:
    with caller.transaction() as scope:
        instance = service.get(scope, instance_id)
        scenarios = service.page(scope, parent_id=instance.id, limit=_PAGE_SIZE)
        return render(
            request,
            "instance.html",
            instance=instance,
            drawn=networks.can_draw(instance),
            parent=service.get(scope, instance.parent_id) if instance.parent_id else None,
            jobs=jobs.page(scope, instance_id=instance.id, limit=_LATEST_JOBS),
            scenarios=scenarios,
            sweeps=sweeps.page(scope, instance_id=instance.id, limit=_PAGE_SIZE),
            best={each: jobs.best_job(scope, each) for each in (instance.id, *(one.id for one in scenarios.items))},
        )


@router.get("/instances/{instance_id}/network")
def instance_network(request: Request, caller: Visitor, instance_id: str) -> Response:
    with caller.transaction() as scope:
        return json_document(request, networks.network(scope, instance_id))


@router.get("/instances/{instance_id}/download")
def download_instance(caller: Visitor, instance_id: str, format: Literal["json", "xlsx", "zip", "mps"]) -> Response:
    with caller.transaction() as scope:
        name = service.file_name(service.get(scope, instance_id).name, "instance", instance_id)
        return download(service.export(scope, instance_id, format), name)


@router.post("/instances/{instance_id}/delete")
def remove_instance(request: Request, caller: Visitor, _form: PostedForm, instance_id: str) -> Response:
    with caller.transaction() as scope:
        service.remove(scope, instance_id)
    return go_to(request, "/instances")
