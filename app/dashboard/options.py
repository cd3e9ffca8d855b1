"""The form of a job's options: its fields from each algorithm's schema, and a request from what was filled in."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from starlette.datastructures import FormData

from app.dashboard.visitors import text
from app.problems import invalid
from netwright.algorithms.catalog import ALGORITHMS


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


def job_request(form: FormData, instance_id: str) -> dict[str, Any]:
    """The body of `POST /jobs`, which the service checks."""
    algorithm, gap = text(form, "algorithm") or "auto", number(form, "gap")
    if gap is not None and not 0 <= gap <= 100:
        raise invalid("gap", "must be between 0% and 100%")
    request = {
        "instance_id": instance_id,
        "algorithm": algorithm,
        "gap": gap and gap / 100,
        **{name: number(form, name) for name in ("time_limit", "threads", "seed")},
        "parameters": _parameters(form, algorithm) if algorithm in ALGORITHMS else None,
        "warm_start_job_id": text(form, "warm_start_job_id") or None,
        "design": [line.strip() for line in text(form, "design").splitlines() if line.strip()] or None,
    }
    return {name: value for name, value in request.items() if value is not None}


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
