"""The work on a job that grows with its size. Bytes in and bytes out, so that a reader process can do it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import Field

import netwright
from app.instances.documents import Prepared, instance_in, parse_json, prepare
from app.jobs.schemas import JobOptions, JobRequest, JobView, SolveRequest
from netwright import Instance, Solution
from netwright.formats import Export, export_solution
from netwright.formats.margin_tables import export_margins
from netwright.methods.catalog import check
from netwright.model.limits import Limits
from netwright.model.solution import CostToServe
from netwright.report.reports import export_comparison, solution_report
from netwright.results.comparison import compare
from netwright.results.standing import marked, restate
from netwright.studies.checking import check_questions

Request = TypeVar("Request", bound=SolveRequest)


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


class _WithoutCosts(Solution):
    """Leaves the cost to serve unread, which is half the work of reading a large solution."""

    cost_to_serve: list[CostToServe] = Field([], validation_alias="unread")


@dataclass(frozen=True)
class Found:
    """A job's stored solution, which by itself does not say how the job stands."""

    document: bytes
    job: JobView

    def read(self, with_costs: bool = True) -> Solution:
        model = Solution if with_costs else _WithoutCosts
        solution, job = model.model_validate_json(self.document), self.job
        if job.stop_reason is None:
            # It was stored when its design was found, and the bound has risen since.
            solution = restate(solution, job.lower_bound, "stopped", job.seconds or 0.0, job.options["gap"])
        return marked(solution, job.state if job.ended else "running", job.given_design)


def read_submission(body: bytes, limits: Limits) -> Submission:
    """An instance that came with it is known to fit the options."""
    request, digest = parse_request(JobRequest, body, limits)
    if request.instance is not None:
        _check(request.instance, request)
    return submission_of(request, digest)


def parse_request(model: type[Request], body: bytes, limits: Limits) -> tuple[Request, str]:
    """With a digest of its meaning rather than its bytes: a client may order or space a repeat differently."""
    fields = parse_json(body, limits)
    limits.check_rows(fields.get("instance") if isinstance(fields, dict) else None)
    request = model.model_validate(fields)
    if request.instance is not None:
        limits.check(request.instance)
    return request, hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()


def submission_of(request: SolveRequest, digest: str) -> Submission:
    option_names = set(JobOptions.model_fields) - {"warm_start"}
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
    _check(instance_in(data), JobOptions.model_validate_json(options))


def _check(instance: Instance, options: JobOptions | JobRequest) -> None:
    check(instance, options)
    check_questions(instance, options, options.design)


def margins(data: bytes, found: Found, format: str) -> Export:
    return export_margins(netwright.marginal_values(instance_in(data), found.read()), format)


def report(data: bytes, found: Found, changes: Sequence[str]) -> Export:
    return solution_report(instance_in(data), found.read(), changes=changes)


def export(data: bytes, found: Found, format: str, table: str) -> Export:
    with_costs = format in ("zip", "xlsx") or (format, table) == ("csv", "cost_to_serve")
    return export_solution(instance_in(data), found.read(with_costs), format, table)


def comparison(base: Found, other: Found) -> bytes:
    return compare(base.read(with_costs=False), other.read(with_costs=False)).model_dump_json().encode()


def export_of_pair(data: list[bytes], pair: list[Found], format: str) -> Export:
    return export_comparison([*map(instance_in, data)], [each.read(with_costs=False) for each in pair], format)
