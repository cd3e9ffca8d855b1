"""The work on a job that grows with its size. Bytes in and bytes out, so that a reader process can do it."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic_core import from_json

from app.instances.documents import Prepared, parse_json, prepare
from app.jobs.schemas import JobRequest
from netwright import Instance, Solution
from netwright.algorithms.catalog import check
from netwright.explain.comparison import compare
from netwright.formats import Export, export_solution
from netwright.model.limits import Limits
from netwright.model.options import Options
from netwright.report.reports import comparison_report, solution_report

Request = TypeVar("Request", bound=JobRequest)


@dataclass(frozen=True)
class Submission:
    """A valid request for a job, or what the jobs of a sweep have in common."""

    digest: str
    instance_id: str | None
    instance: Prepared | None
    listed_options: dict[str, Any]
    options: bytes
    given_design: bool
    warm_start: bytes | None
    warm_start_job_id: str | None
    warm_start_from_parent: bool
    callback_url: str | None


def read_submission(body: bytes, limits: Limits) -> Submission:
    """An instance that came with it is known to fit the options."""
    request, digest = parse_request(JobRequest, body, limits)
    if request.instance is not None:
        check(request.instance, request)
    return submission_of(request, digest)


def parse_request(model: type[Request], body: bytes, limits: Limits) -> tuple[Request, str]:
    """With a digest of its meaning rather than its bytes: a client may order or space a repeat differently."""
    fields = parse_json(body, limits)
    limits.check_rows(fields.get("instance") if isinstance(fields, dict) else None)
    request = model.model_validate(fields)
    if request.instance is not None:
        limits.check(request.instance)
    return request, hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()


def submission_of(request: JobRequest, digest: str) -> Submission:
    option_names = set(Options.model_fields) - {"warm_start"}
    return Submission(
        digest=digest,
        instance_id=request.instance_id,
        instance=prepare(request.instance) if request.instance else None,
        listed_options=request.model_dump(mode="json", include=option_names - {"design"}),
        options=request.model_dump_json(include=option_names).encode(),
        given_design=request.design is not None,
        warm_start=request.warm_start.model_dump_json().encode() if request.warm_start else None,
        warm_start_job_id=request.warm_start_job_id,
        warm_start_from_parent=request.warm_start_from_parent,
        callback_url=request.callback_url,
    )


def check_fit(data: bytes, options: bytes) -> None:
    check(Instance.model_validate_json(data), Options.model_validate_json(options))


def report(data: bytes, solution: bytes, given_design: bool) -> Export:
    return solution_report(from_json(data), Solution.model_validate_json(solution), given_design)


def report_of_pair(data: list[bytes], solutions: list[bytes]) -> Export:
    base, other = map(Solution.model_validate_json, solutions)
    return comparison_report((from_json(data[0]), from_json(data[1])), (base, other))


def export(data: bytes, solution: bytes, format: str, table: str) -> Export:
    return export_solution(Instance.model_validate_json(data), Solution.model_validate_json(solution), format, table)


def comparison(base: bytes, other: bytes) -> bytes:
    return compare(Solution.model_validate_json(base), Solution.model_validate_json(other)).model_dump_json().encode()
