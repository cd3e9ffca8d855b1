"""Making a scenario, and solving it from the original's design."""

import json
from typing import Any

from fastapi import Request, Response
from starlette.datastructures import FormData

from app.dashboard import wording
from app.dashboard.networks import can_draw
from app.dashboard.options import number, options_after
from app.dashboard.rendering import go_to, render
from app.dashboard.routing import page_router
from app.dashboard.visitors import PostedForm, Visitor, text, texts
from app.database.tables import StoredInstance
from app.instances import service as instances
from app.jobs import service as jobs
from app.jobs import submission
from app.problems import Problem, invalid
from netwright.report.terms import UNTITLED

router = page_router()


@router.get("/instances/{instance_id}/scenario")
def scenario_page(request: Request, caller: Visitor, instance_id: str, job: str = "") -> Response:
    with caller.transaction() as scope:
        instance = instances.get(scope, instance_id)
        base = jobs.get(scope, job) if job else jobs.best_job(scope, instance.id)
    return render(request, "scenario.html", instance=instance, drawn=can_draw(instance), base=base)


@router.post("/instances/{instance_id}/scenario")
def make_scenario(request: Request, caller: Visitor, form: PostedForm, instance_id: str) -> Response:
    with caller.transaction() as scope:
        parent = instances.get(scope, instance_id)
        base = jobs.get(scope, text(form, "job")) if text(form, "job") else None
        scenario = instances.create_scenario(scope, parent.id, json.dumps(_changes(form, parent)).encode())
    if text(form, "then") == "save":
        return go_to(request, f"/instances/{scenario.id}")
    # In a transaction of its own, because checking a large job would hold SQLite's one write lock.
    try:
        with caller.transaction() as scope:
            body = options_after(scope, form, base) | {"instance_id": scenario.id}
            if base and base.objective is not None:
                body["warm_start_job_id"] = base.id
            job = submission.submit(scope, json.dumps(body).encode())
    except Problem:
        # The form will be mended and sent again, and must not leave a twin behind.
        with caller.transaction() as scope:
            instances.remove(scope, scenario.id)
        raise
    return go_to(request, f"/jobs/{job.id}")


def _changes(form: FormData, parent: StoredInstance) -> dict[str, Any]:
    changes: dict[str, Any] = {
        "routing": text(form, "routing") if text(form, "routing") != parent.routing else None,
        "drop": [field for field in texts(form, "drop") if field in wording.DROPS],
    }
    for part, table in (("arc", "arcs"), ("site", "nodes")):
        prefix = "" if part == "arc" else "site_"
        edits = zip(texts(form, part), texts(form, f"{prefix}change"), texts(form, f"{prefix}capacity"), strict=False)
        for name, change, capacity in edits:
            if change in ("close", "force"):
                changes.setdefault(f"{change}_{part}s", []).append(name)
            else:
                value = number(FormData(capacity=capacity), "capacity", f"{table}.{name}.capacity")
                changes.setdefault(table, {})[name] = {"capacity": value}
    for field in ("min_open", "max_open"):
        for name, count, was in zip(
            texts(form, "limit"), texts(form, field), texts(form, f"{field}_was"), strict=False
        ):
            if count != was:
                changes.setdefault("limits", {}).setdefault(name, {})[field] = count or None
    changes = {field: value for field, value in changes.items() if value}
    for field in wording.FACTORS:
        if percent := number(form, field):
            if percent < -100:
                raise invalid(field, "cannot fall by more than 100%")
            changes[field] = (100 + percent) / 100
    if not changes:
        raise Problem(422, "invalid_input", "Nothing is changed yet. Choose an arc or a site, or enter a percentage.")
    if changes.get("routing", parent.routing) not in wording.ROUTINGS:
        raise invalid("routing", f"must be one of {', '.join(wording.ROUTINGS)}")
    name = text(form, "name") or f"{parent.name or UNTITLED}: {', '.join(wording.changes(changes)[:3])}"
    return {"name": name, **changes}
