"""What the pages and their scripts are given, made from stored JSON in a reader process."""

from collections import defaultdict
from dataclasses import dataclass

from pydantic_core import from_json, to_json

import netwright
from app.instances.documents import instance_in
from app.jobs.documents import Found
from netwright.formats import Export
from netwright.report.answer import MOST_ROUTES_AT_ONCE, Answer, answer, long_tables
from netwright.report.difference import Difference, difference
from netwright.report.figures import amount
from netwright.report.flows import mapped
from netwright.report.margins import LeadingMargins, leading_margins
from netwright.report.network import describe
from netwright.report.plans import pages
from netwright.report.reports import solution_report
from netwright.report.terms import BOUNDS
from netwright.results.design import Result, candidate_sites

_USUAL_POINTS = 10
_MOST_MEASURES = 200


@dataclass(frozen=True)
class Counts:
    """What a sweep may count, by the id of its limit or "" for the candidate sites, and a range to begin with."""

    groups: list[tuple[str, str]]
    with_minimum: list[str]
    fewest: int
    most: int


def counts_of(data: bytes) -> Counts | None:
    instance = instance_in(data)
    limits = instance.limits
    if not limits:
        size = len(candidate_sites(instance))
        return Counts([("", "Candidate sites")], [], 1, min(size, _USUAL_POINTS)) if size else None
    first = limits[0]
    fewest = max(1, (first.max_open or 0) - 2)
    most = max(fewest, min(len(first.nodes) + len(first.arcs), fewest + _USUAL_POINTS - 1))
    return Counts([(each.id, each.id) for each in limits], [each.id for each in limits if each.min_open], fewest, most)


def bounds_of(data: bytes, solution: bytes | None) -> list[tuple[str, str]]:
    """The bounds of measures that a sweep may vary, each with the value that a design reaches in its worst plan."""
    design = from_json(solution or b"{}")
    reached = defaultdict(list)
    for plan in design.get("plans") or [design]:
        for each in plan.get("measures", ()):
            reached[each["id"]].append(each["value"])
    choices = []
    for measure in from_json(data)["measures"][:_MOST_MEASURES]:
        name = measure["id"]
        for end in [end for end in BOUNDS if end in measure] or ["max"]:
            worst = max if end == "max" else min
            now = f" (now {amount(worst(reached[name]))})" if reached[name] else ""
            choices.append((f"measures.{name}.{end}", f"{name}: {BOUNDS[end]}{now}"))
    return choices


def network_json(data: bytes) -> bytes:
    return to_json(describe(instance_in(data)))


def answer_of(data: bytes | None, found: Found, case: str | None = None, period: str | None = None) -> Answer:
    solution = found.read(with_costs=False)
    if len(solution.routes) <= MOST_ROUTES_AT_ONCE and not solution.plans:
        solution = found.read()
    return answer(solution, Result(instance_in(data), solution) if data else None, case, period)


def plan_json(data: bytes, found: Found, case: str | None, period: str | None) -> bytes:
    return to_json(mapped(Result(instance_in(data), found.read(with_costs=False)), case, period))


def pages_json(data: bytes, found: Found, case: str | None) -> bytes:
    return to_json(pages(Result(instance_in(data), found.read(with_costs=False)), case))


def margins_of(data: bytes, found: Found) -> LeadingMargins:
    instance, solution = instance_in(data), found.read(with_costs=False)
    return leading_margins(Result(instance, solution), netwright.marginal_values(instance, solution))


def report_with_margins(data: bytes, found: Found, changes: list[str]) -> Export:
    solution = found.read()
    margins = netwright.marginal_values(instance_in(data), solution)
    return solution_report(instance_in(data), solution, changes, margins)


def tables_of(data: bytes, found: Found) -> bytes:
    return to_json(long_tables(Result(instance_in(data), found.read())))


def difference_of(data: list[bytes | None], pair: list[Found]) -> Difference:
    instances = [*map(instance_in, data)] if all(data) else []
    return difference(instances, *(each.read(with_costs=False) for each in pair))
