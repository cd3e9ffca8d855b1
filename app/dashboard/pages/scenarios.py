"""Making a scenario, and solving it from the original's design."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from fastapi import Request, Response
from starlette.datastructures import FormData

from app.backend import Scope
from app.dashboard import wording
from app.dashboard.additions import Addition, Emissions, Failures, Growth, Service, additions_to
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

_MOST_YEARS = 50
_BOUNDS = {"limit": ("min_open", "max_open"), "measure": ("min", "max")}


@router.get("/instances/{instance_id}/scenario")
def scenario_page(request: Request, caller: Visitor, instance_id: str, job: str = "") -> Response:
    with caller.transaction() as scope:
        instance = instances.get(scope, instance_id)
        base = jobs.get(scope, job) if job else jobs.best_job(scope, instance.id)
    return render(
        request,
        "scenario.html",
        instance=instance,
        drawn=can_draw(instance),
        base=base,
        this_year=_this_year(),
        most_years=_MOST_YEARS,
    )


@router.post("/instances/{instance_id}/scenario")
def make_scenario(request: Request, caller: Visitor, form: PostedForm, instance_id: str) -> Response:
    with caller.transaction() as scope:
        parent = instances.get(scope, instance_id)
        base = jobs.get(scope, text(form, "job")) if text(form, "job") else None
        scenario = instances.create_scenario(scope, parent.id, json.dumps(_changes(scope, form, parent)).encode())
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


def _changes(scope: Scope, form: FormData, parent: StoredInstance) -> dict[str, Any]:
    changes: dict[str, Any] = {
        "routing": text(form, "routing") if text(form, "routing") != parent.routing else None,
        "survive": text(form, "survive"),
        "drop": [field for field in texts(form, "drop") if field in wording.DROPS],
    }
    for part, table in (("arc", "arcs"), ("site", "nodes")):
        prefix = "" if part == "arc" else "site_"
        edits = zip(texts(form, part), texts(form, f"{prefix}change"), texts(form, f"{prefix}capacity"), strict=False)
        for name, change, capacity in edits:
            if change in ("close", "force"):
                changes.setdefault(f"{change}_{part}s", []).append(name)
            elif change == "fail":
                case = {"id": f"without {name}", "probability": 0, f"close_{part}s": [name]}
                changes.setdefault("add_cases", []).append(case)
            else:
                value = number(FormData(capacity=capacity), "capacity", f"{table}.{name}.capacity")
                changes.setdefault(table, {})[name] = {"capacity": value}
    for part, fields in _BOUNDS.items():
        for field in fields:
            for name, bound, was in zip(
                texts(form, part), texts(form, field), texts(form, f"{field}_was"), strict=False
            ):
                if bound != was:
                    value = number(FormData(bound=bound), "bound", f"{part}s.{name}.{field}")
                    changes.setdefault(f"{part}s", {}).setdefault(name, {})[field] = value
    if text(form, "years") and parent.period_count and "periods" not in changes["drop"]:
        changes["drop"].append("periods")
    additions = list(_additions(form))
    if "add_cases" in changes:
        additions.append(Failures(changes.pop("add_cases"), drops_rejection="rejection_cost" in changes["drop"]))
    if additions:
        data = instances.data(scope, parent.id)
        changes |= scope.backend.readers.run(additions_to, data, additions, changes["drop"], size=len(data))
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


def _additions(form: FormData) -> Iterator[Addition]:
    """Each is asked for by filling in any of its fields, so that nothing typed is passed over."""
    if any(text(form, name) for name in ("years", "growth", "first_year", "discount", "supply_grows")):
        years = _within(form, "years", 2, _MOST_YEARS)
        if years != int(years):
            raise invalid("years", "must be a whole number")
        yield Growth(
            first_year=int(_within(form, "first_year", 0, 9_000, default=_this_year())),
            years=int(years),
            rate=_within(form, "growth", -100, 1_000, default=0) / 100,
            discount=_within(form, "discount", 0, 100, default=0) / 100,
            of_supply=bool(text(form, "supply_grows")),
            fixed_cost_factor=1 + (number(form, "fixed_cost_factor") or 0) / 100,
        )
    if text(form, "emission_rate") or text(form, "emission_cap"):
        yield Emissions(rate=_within(form, "emission_rate", 0, 1e6), cap=number(form, "emission_cap"))
    if text(form, "service_share") or text(form, "service_distance"):
        share = _within(form, "service_share", 0, 100) / 100
        yield Service(share=share, distance=_within(form, "service_distance", 0, 1e9))


def _within(form: FormData, name: str, least: float, most: float, default: float | None = None) -> float:
    value = number(form, name) if text(form, name) else default
    if value is None:
        raise invalid(name, "is required")
    if not least <= value <= most:
        raise invalid(name, f"must be between {least:,.0f} and {most:,.0f}")
    return value


def _this_year() -> int:
    return datetime.now(UTC).year
