"""The work on an instance that grows with its size. Bytes in and bytes out, so that a reader process can do it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import netwright
from app.instances.schemas import DryRun, InstanceFacts
from app.problems import from_input_error
from netwright import Instance, Solution
from netwright.formats import Export, examine_files, export_instance, load_json, read_files
from netwright.methods.catalog import fitting
from netwright.model.limits import Limits
from netwright.studies.scenarios import Scenario

_MOST_WARNINGS = 100


@dataclass(frozen=True)
class Prepared:
    """A valid instance, ready to store."""

    facts: InstanceFacts
    data: bytes


def parse_json(body: bytes, limits: Limits) -> Any:
    return load_json("request body", body, limits)


@lru_cache(maxsize=1)
def instance_in(data: bytes) -> Instance:
    """Of a stored document. Requests for one instance come in runs, so they share it, and none may change it."""
    return Instance.model_validate_json(data)


def prepare(instance: Instance) -> Prepared:
    return Prepared(facts_of(instance), instance.model_dump_json().encode())


def facts_of(instance: Instance) -> InstanceFacts:
    return InstanceFacts(
        name=instance.name,
        routing=instance.routing,
        node_count=len(instance.nodes),
        arc_count=len(instance.arcs),
        commodity_count=len(instance.commodities),
        site_count=int(instance.site_mask().sum()),
        product_count=len(set(instance.columns("commodities")["product"]) - {None}),
        source_count=len(instance.sources),
        limit_count=len(instance.limits),
        measure_count=len(instance.measures),
        case_count=len(instance.cases),
        period_count=len(instance.periods),
        algorithms=fitting(instance),
        warnings=instance.warnings[:_MOST_WARNINGS],
    )


def read_upload(files: list[tuple[str, bytes]], reading: dict[str, Any], limits: Limits) -> Prepared:
    return prepare(read_files(files, limits=limits, **reading))


def try_upload(files: list[tuple[str, bytes]], reading: dict[str, Any], limits: Limits) -> DryRun:
    found = examine_files(files, limits=limits, **reading)
    if found.instance is None:
        assert found.error
        problem = from_input_error(found.error)
        problem.account = found.account
        raise problem
    return DryRun(**facts_of(found.instance).model_dump(), account=found.account)


def apply_scenario(
    data: bytes, body: bytes, limits: Limits, name: str | None = None
) -> tuple[Prepared, dict[str, Any]]:
    """The changed copy, and the changes as they were understood."""
    scenario = Scenario.model_validate(parse_json(body, limits))
    if name is not None:
        scenario.name = name
    instance = scenario.apply(instance_in(data))
    limits.check(instance)
    return prepare(instance), scenario.model_dump(mode="json", exclude_unset=True)


def export(data: bytes, format: str) -> Export:
    return export_instance(instance_in(data), format)


def find_faults(data: bytes, solution: bytes, limits: Limits) -> list[str]:
    return netwright.verify(instance_in(data), Solution.model_validate(parse_json(solution, limits)))
