"""The form of a job's options: its fields from each algorithm's schema, and a request from what was filled in."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from starlette.datastructures import FormData, UploadFile

from app.backend import Scope
from app.dashboard.visitors import text
from app.database.tables import Job
from app.jobs import service as jobs
from app.problems import invalid
from netwright.formats import load_json
from netwright.methods.catalog import ALGORITHMS
from netwright.model.options import Questions


@dataclass(frozen=True)
class Parameter:
    """With no `choices` it is typed in. Left empty, it keeps its default."""

    name: str
    description: str
    type: str
    default: str
    choices: dict[str, Any]


@cache
def parameters_of(algorithm: str) -> list[Parameter]:
    schema = ALGORITHMS[algorithm].parameters.model_json_schema()
    found = [_parameter(name, field, schema.get("$defs", {})) for name, field in schema["properties"].items()]
    # What sets the method apart comes before the engine that all share.
    return sorted(found, key=lambda parameter: parameter.name == "lp_engine")


def _parameter(name: str, field: dict[str, Any], definitions: dict[str, Any]) -> Parameter:
    form = next(each for each in field.get("anyOf", [field]) if each.get("type") != "null")
    form = definitions.get(form.get("$ref", "").rpartition("/")[2], form)
    kind = form.get("type", "string")
    values = [True, False] if kind == "boolean" else form.get("enum") or ([form["const"]] if "const" in form else [])
    choices = {_shown(value): value for value in values}
    return Parameter(name, field.get("description", ""), kind, _shown(field.get("default")), choices)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value)
    return "automatic" if value is None else str(value)


def number(form: FormData, name: str, path: str | None = None) -> float | None:
    if not (given := text(form, name)):
        return None
    try:
        # A whole number is kept whole, since a seed may have more digits than a float.
        value = int(given) if given.isdecimal() else float(given)
        if math.isfinite(value):
            return value
    except (ValueError, OverflowError):
        pass
    raise invalid(path or name, "must be a number")


def job_request(scope: Scope, form: FormData, instance_id: str) -> dict[str, Any]:
    """The body of `POST /jobs`, which the service checks."""
    algorithm = text(form, "algorithm") or "auto"
    request = {
        "instance_id": instance_id,
        "algorithm": algorithm,
        "gap": _gap(form),
        **{name: number(form, name) for name in ("time_limit", "threads", "seed", "alternatives")},
        "safety": bool(text(form, "safety")) or None,
        "parameters": _parameters(form, algorithm) if algorithm in ALGORITHMS else None,
        "warm_start_job_id": text(form, "warm_start_job_id") or None,
        "design": _design(scope, form),
    }
    return {name: value for name, value in request.items() if value is not None}


def options_after(scope: Scope, form: FormData, base: Job | None) -> dict[str, Any]:
    """For a scenario or a sweep: what its form shows, and else the options of the job that it was started from.

    That job's design is kept only if the form says so, whether or not it was a given one.
    """
    # What else that job was asked to find out may not fit the changes, and no sweep takes it.
    options = (
        {name: value for name, value in base.options.items() if name not in Questions.model_fields} if base else {}
    )
    shown = {"algorithm": text(form, "algorithm") or None, "time_limit": number(form, "time_limit"), "gap": _gap(form)}
    options |= {name: value for name, value in shown.items() if value is not None}
    if base and options["algorithm"] != base.algorithm:
        del options["parameters"]
    if base and text(form, "keep_design"):
        options["design"] = jobs.design(scope, base)
    return options


def _gap(form: FormData) -> float | None:
    percent = number(form, "gap")
    if percent is not None and not 0 <= percent <= 100:
        raise invalid("gap", "must be between 0% and 100%")
    return percent and percent / 100


def _design(scope: Scope, form: FormData) -> Any:
    given: list[Any] = []
    if job_id := text(form, "design_job"):
        given.append(jobs.design(scope, jobs.get(scope, job_id)))
    file = form.get("design_file")
    if isinstance(file, UploadFile) and file.filename:
        content = file.file.read()
        limits = scope.backend.settings.limits
        given.append(scope.backend.readers.run(load_json, file.filename, content, limits, size=len(content)))
    if arc_ids := [line.strip() for line in text(form, "design").splitlines() if line.strip()]:
        given.append(arc_ids)
    if len(given) > 1:
        raise invalid("design", "choose one of a job, a file and a list of arcs")
    return given[0] if given else None


def _parameters(form: FormData, algorithm: str) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for parameter in parameters_of(algorithm):
        field = f"{algorithm}.{parameter.name}"
        if not (given := text(form, field)):
            continue
        if parameter.type == "array":
            chosen[parameter.name] = given.replace(",", " ").split()
        elif parameter.type in ("integer", "number") and not parameter.choices:
            chosen[parameter.name] = number(form, field, f"parameters.{parameter.name}")
        else:
            chosen[parameter.name] = parameter.choices.get(given, given)
    return chosen
