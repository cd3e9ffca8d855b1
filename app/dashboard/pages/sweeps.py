"""Setting up a sweep, watching it fill in, and the list of sweeps."""

import json
from typing import Any, Literal

import numpy as np
from fastapi import Request, Response
from starlette.datastructures import FormData

from app.backend import Scope
from app.dashboard import sorting, wording
from app.dashboard.documents import Counts, bounds_of, counts_of
from app.dashboard.networks import can_draw
from app.dashboard.options import number, options_after
from app.dashboard.paging import page_links
from app.dashboard.rendering import go_to, render
from app.dashboard.routing import page_router
from app.dashboard.visitors import PostedForm, Visitor, text, texts
from app.database.tables import Job, StoredInstance
from app.instances import service as instances
from app.jobs import service as jobs
from app.problems import Problem, invalid
from app.sweeps import service, submission
from app.web.bodies import download
from netwright.report.curve import curve_of
from netwright.studies.axes import MOST_POINTS

router = page_router()

_PAGE_SIZE = 25


@router.get("/sweeps")
def sweeps_page(request: Request, caller: Visitor, sort: str = "", cursor: str | None = None) -> Response:
    with caller.transaction() as scope:
        page = service.page(scope, cursor=cursor, limit=_PAGE_SIZE, order=sorting.order_of(sort, sorting.SWEEPS))
    return render(request, "sweeps.html", sweeps=page.items, links=page_links(request, page.next_cursor), sort=sort)


@router.get("/instances/{instance_id}/sweep")
def new_sweep_page(request: Request, caller: Visitor, instance_id: str, job: str = "") -> Response:
    with caller.transaction() as scope:
        instance = instances.get(scope, instance_id)
        base = jobs.get(scope, job) if job else jobs.best_job(scope, instance.id, ended=True)
        has_design = _reference(scope, instance.id, base, is_kept=False) is not None
        counts, bounds = _counts(scope, instance), _bounds(scope, instance, base)
    return render(
        request, "new_sweep.html", instance=instance, base=base, has_design=has_design, counts=counts, bounds=bounds
    )


@router.post("/instances/{instance_id}/sweep")
def start_sweep(request: Request, caller: Visitor, form: PostedForm, instance_id: str) -> Response:
    with caller.transaction() as scope:
        base = jobs.get(scope, text(form, "job")) if text(form, "job") else None
        body = options_after(scope, form, base) | _study(form) | {"instance_id": instance_id}
        if reference := _reference(scope, instance_id, base, is_kept="design" in body):
            body["base_job_id"] = reference.id
        sweep = submission.submit(scope, json.dumps(body).encode())
    return go_to(request, f"/sweeps/{sweep.id}")


@router.get("/sweeps/{sweep_id}")
def sweep_page(request: Request, caller: Visitor, sweep_id: str) -> Response:
    with caller.transaction() as scope:
        sweep = service.result(scope, sweep_id, arcs=False)
        instance = instances.get(scope, sweep.instance_id)
    mapped = {at for at, item in enumerate(sweep.items) if item.objective is not None or item.status == "infeasible"}
    curve, drawn = curve_of(sweep), can_draw(instance)
    return render(request, "sweep.html", instance=instance, sweep=sweep, curve=curve, mapped=mapped, drawn=drawn)


@router.get("/sweeps/{sweep_id}/download")
def download_sweep(caller: Visitor, sweep_id: str, format: Literal["html", "xlsx", "csv"]) -> Response:
    with caller.transaction() as scope:
        return download(service.export(scope, sweep_id, format), service.export_name(scope, sweep_id, format, "points"))


@router.post("/sweeps/{sweep_id}/{action}")
def act_on_sweep(
    request: Request, caller: Visitor, _form: PostedForm, sweep_id: str, action: Literal["stop", "resume", "delete"]
) -> Response:
    with caller.transaction() as scope:
        {"stop": service.stop, "resume": service.resume, "delete": service.remove}[action](scope, sweep_id)
    return go_to(request, "/sweeps" if action == "delete" else f"/sweeps/{sweep_id}")


def _reference(scope: Scope, instance_id: str, base: Job | None, is_kept: bool) -> Job | None:
    """The job that the differences count from. A given design is no optimum to hold free ones against."""
    is_usable = base and base.ended and base.objective is not None and base.instance_id == instance_id
    if base and is_usable and (is_kept or not base.given_design):
        return base
    return None if is_kept else jobs.best_job(scope, instance_id, ended=True)


def _counts(scope: Scope, instance: StoredInstance) -> Counts | None:
    if not (instance.site_count or instance.limit_count) or not can_draw(instance):
        return None
    data = instances.data(scope, instance.id)
    return scope.backend.readers.run(counts_of, data, size=len(data))


def _bounds(scope: Scope, instance: StoredInstance, base: Job | None) -> list[tuple[str, str]]:
    if not instance.measure_count:
        return []
    solution = jobs.solution(scope, base.id) if base and base.objective is not None else None
    data = instances.data(scope, instance.id)
    return scope.backend.readers.run(bounds_of, data, solution, size=len(data) + len(solution or b""))


def _study(form: FormData) -> dict[str, Any]:
    wanted, names, vary, study = texts(form, "study"), [], dict[str, Any](), dict[str, Any]()
    if "count" in wanted and text(form, "keep_design"):
        raise invalid("keep_design", "a design that is kept has only one number of sites; untick one of the two")
    if "count" in wanted:
        names.append("Number of sites")
        limit, rule = text(form, "limit"), text(form, "rule")
        vary[f"limits.{limit}.{rule}" if limit else rule] = {
            "from": _required(form, "fewest"),
            "to": _required(form, "most"),
        }
        if rule == "max_open" and limit in texts(form, "has_minimum"):
            # "At most" must not be held up by a minimum, such as the one that a sweep of exact counts leaves.
            study["scenarios"] = [{"name": "no minimum", "limits": {limit: {"min_open": None}}}]
    if "factor" in wanted and (factor := text(form, "factor")) in wording.FACTORS:
        names.append(wording.FACTORS[factor])
        lowest, highest, step = (_required(form, name) for name in ("lowest", "highest", "step"))
        if step <= 0:
            raise invalid("step", "must be above 0")
        vary[factor] = f"{lowest:+f}%..{highest:+f}%:{step:f}%"
    if "measure" in wanted:
        names.append("Cost against a measure")
        first, last, count = (_required(form, name) for name in ("first_bound", "last_bound", "bound_count"))
        if not 2 <= count <= MOST_POINTS or first == last:
            raise invalid("bound_count", f"needs two different ends, and from 2 to {MOST_POINTS:,} points")
        vary[text(form, "bound")] = [float(f"{value:.12g}") for value in np.linspace(first, last, int(count))]
    if "closure" in wanted:
        names.append("Closing each in turn")
        study["close_each"] = text(form, "close_each")
    if not names:
        raise Problem(422, "invalid_input", "Tick at least one thing to vary.")
    return study | {"vary": vary or None, "name": text(form, "name") or " and ".join(names).capitalize()}


def _required(form: FormData, name: str) -> float:
    if (value := number(form, name)) is None:
        raise invalid(name, "is required")
    return value
