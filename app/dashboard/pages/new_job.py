"""Starting a job: first files or an example, then the options."""

import json
from typing import Annotated, Literal

from fastapi import Depends, Request, Response
from starlette.datastructures import UploadFile

from app.dashboard import reading, uploads
from app.dashboard.gallery import gallery
from app.dashboard.networks import can_draw
from app.dashboard.options import job_request, parameters_of
from app.dashboard.rendering import go_to, render
from app.dashboard.routing import page_router
from app.dashboard.visitors import PostedForm, Visitor, text
from app.instances import service as instances
from app.instances.documents import prepare
from app.jobs import service as jobs
from app.jobs import submission
from app.problems import Problem, library_errors
from app.web.bodies import download
from netwright.examples import load_example
from netwright.formats import template
from netwright.methods.catalog import ALGORITHMS

router = page_router()

_MOST_NAME_LENGTH = 200
_MOST_DESIGNS = 10


@router.get("/new")
def new_job_page(request: Request, caller: Visitor) -> Response:
    return render(
        request,
        "new.html",
        examples=gallery(),
        most_bytes=caller.backend.settings.max_upload_bytes,
        workspace=caller.workspace_id,
    )


@router.get("/new/template")
def download_template(_caller: Visitor, format: Literal["xlsx", "zip"] = "xlsx", filled: bool = False) -> Response:
    return download(template(format, load_example("europe") if filled else None), "example" if filled else "template")


@router.post("/new/example")
def choose_example(request: Request, caller: Visitor, form: PostedForm) -> Response:
    with library_errors():
        example = prepare(load_example(text(form, "example")))
    with caller.transaction() as scope:
        # One stored copy keeps an example's jobs and scenarios together.
        namesakes = instances.page(scope, name=example.facts.name).items
        copies = (one.id for one in namesakes if not one.parent_id and instances.data(scope, one.id) == example.data)
        instance_id = next(copies, None) or instances.store(scope, example).id
    return go_to(request, f"/instances/{instance_id}/solve")


async def _files(form: PostedForm) -> list[tuple[str, bytes]]:
    parts = [part for part in form.getlist("file") if isinstance(part, UploadFile) and part.filename]
    if not parts:
        raise Problem(422, "invalid_input", "Choose at least one file.")
    return [(part.filename or "", await part.read()) for part in parts]


@router.post("/new/files")
def upload_files(
    request: Request, caller: Visitor, form: PostedForm, files: Annotated[list[tuple[str, bytes]], Depends(_files)]
) -> Response:
    """Stores nothing until the user has seen the report and gone on."""
    name, routing, backend = text(form, "name")[:_MOST_NAME_LENGTH], text(form, "routing") or None, caller.backend
    choices = uploads.choices_in(form)
    report = backend.readers.run(uploads.examine, files, choices, name, routing, backend.settings.limits)
    if report.prepared is None or not text(form, "accept"):
        return render(request, "parts/upload_report.html", report=report, reading=reading)
    with caller.transaction() as scope:
        instance = instances.store(scope, report.prepared)
    return go_to(request, f"/instances/{instance.id}/solve")


@router.get("/instances/{instance_id}/solve")
def options_page(request: Request, caller: Visitor, instance_id: str) -> Response:
    with caller.transaction() as scope:
        instance = instances.get(scope, instance_id)
        family = [each for each in (instance.id, instance.parent_id) if each]
        starts = [jobs.best_job(scope, each) for each in family]
        latest = [job for each in family for job in jobs.page(scope, instance_id=each, limit=_MOST_DESIGNS).items]
    fitting = [algorithm for name, algorithm in ALGORITHMS.items() if name in instance.algorithms]
    return render(
        request,
        "solve.html",
        instance=instance,
        drawn=can_draw(instance),
        algorithms=[(algorithm, parameters_of(algorithm.name)) for algorithm in fitting],
        starts=list(filter(None, starts)),
        designs=[job for job in latest if job.ended and job.objective is not None],
    )


@router.post("/instances/{instance_id}/solve")
def start_job(request: Request, caller: Visitor, form: PostedForm, instance_id: str) -> Response:
    with caller.transaction() as scope:
        job = submission.submit(scope, json.dumps(job_request(scope, form, instance_id)).encode())
    return go_to(request, f"/jobs/{job.id}")
