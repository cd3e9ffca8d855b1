"""The service's terms in a planner's words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from markupsafe import Markup, escape

from netwright.errors import Fault
from netwright.model.job import Job
from netwright.model.sweep import SweepSummary
from netwright.report.figures import counted
from netwright.report.terms import ENDINGS, STATUSES

ROUTINGS = {"split": "Split routing", "single_path": "Single path", "shortest_path": "Shortest path"}
FACTORS = {
    "demand_factor": "Demand",
    "capacity_factor": "Capacities",
    "fixed_cost_factor": "Fixed costs",
    "unit_cost_factor": "Unit costs",
    "max_transit_time_factor": "Transit limits",
    "supply_factor": "Supplies",
}
DROPS = {
    "capacity": "capacities",
    "max_transit_time": "transit limits",
    "rejection_cost": "rejection prices",
    "min_flow": "minimum flows",
    "limits": "limits on what is open",
}
_FIELDS = {
    "max_transit_time": "transit limits",
    "rejection_cost": "rejection prices",
    "min_flow": "minimum flow",
    "min_open": "“at least”",
    "max_open": "“at most”",
    "shortest_path": "shortest path",
    "single_path": "single path",
}
# What is in quotes is the user's own name for something, and stays.
_FIELD_NAMES = re.compile(r"'[^']*'|\w+")
_ALGORITHMS = {"auto": "Automatic", "mip": "MIP", "ip_search": "IP search"}


def verdict(job: Job) -> tuple[str, str]:
    """The class and the label of a job's badge."""
    if job.state == "succeeded" and job.given_design and job.objective is not None:
        return "feasible", "Priced"
    if job.state == "succeeded" and job.status:
        return job.status, STATUSES[job.status]
    return job.state, "Stopping" if job.state == "running" and job.stop_requested else job.state.capitalize()


def sweep_verdict(sweep: SweepSummary) -> tuple[str, str]:
    if sweep.state == "succeeded":
        return ("failed", "Partly failed") if sweep.partial else ("optimal", "Done")
    return sweep.state, "Stopping" if sweep.stop_requested and not sweep.ended else sweep.state.capitalize()


def clock(job: Job) -> float | None:
    """Its solving time, over all its attempts."""
    return job.earlier_seconds + (job.seconds or 0.0) if job.earlier_seconds else job.seconds


def activity(job: Job, queue_position: int | None) -> str:
    """What a job is doing, or why it ended."""
    if job.ended:
        return ENDINGS.get(job.stop_reason or "", "Failed")
    if job.state == "queued" and queue_position and queue_position > 1:
        return f"Waiting, number {queue_position:,} in the queue"
    message = job.message or ("Waiting for a worker" if job.state == "queued" else "Searching")
    return message[0].upper() + message[1:]


def label(name: str) -> str:
    """For the name of an algorithm, a parameter or a field."""
    return _ALGORITHMS.get(name) or re.sub(r"^Lp\b", "LP", name.replace("_", " ").capitalize())


def labelled(names: Iterable[str]) -> list[tuple[str, str]]:
    """The choices of a menu."""
    return [(name, label(name)) for name in names]


def in_a_forms_words(faults: list[Fault]) -> list[Fault]:
    """Without the model's own names for fields, and with a fault that many parts share told only once."""
    if any(fault.file for fault in faults):
        return faults
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in faults:
        message = _FIELD_NAMES.sub(lambda found: _FIELDS.get(found[0], found[0]), fault.message)
        field = (fault.path or "").rpartition(".")[2]
        alike.setdefault((field, message.partition(" (")[0]), []).append(replace(fault, message=message))
    return [
        replace(first, message=f"{first.message}, and more like it") if others else first
        for first, *others in alike.values()
    ]


def with_code(description: str) -> Markup:
    """A parameter's description, whose backticks mark values."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(description))))


def changes(scenario: dict[str, Any] | None) -> list[str]:
    """What a scenario changed, a phrase for each."""
    return list(_changes(scenario or {}))


def _changes(scenario: dict[str, Any]) -> Iterator[str]:
    for part in ("site", "arc"):
        for change, verb in (("close", "closed"), ("force", "forced open")):
            if names := scenario.get(f"{change}_{part}s"):
                yield f"{', '.join(names) if len(names) <= 3 else counted(len(names), part)} {verb}"
    limits = [*scenario.get("limits", {}).items(), *((each.get("id"), each) for each in scenario.get("add_limits", ()))]
    for name, values in limits[:3]:
        yield f"{name or 'A new limit'}: {_how_many(values)}"
    if limits[3:]:
        yield f"{counted(len(limits) - 3, 'more limit')} changed"
    for field, name in FACTORS.items():
        if (factor := scenario.get(field, 1)) != 1:
            yield f"{name} {'+' if factor > 1 else '−'}{abs(factor - 1) * 100:.6g}%"
    if routing := scenario.get("routing"):
        yield ROUTINGS[routing]
    for field in scenario.get("drop", ()):
        yield f"No {DROPS[field]}"
    for table, one in (("nodes", "node"), ("arcs", "arc"), ("commodities", "commodity"), ("sources", "source")):
        for field, verb in ((table, "changed"), (f"add_{table}", "added")):
            if entries := scenario.get(field):
                yield f"{counted(len(entries), one, table)} {verb}"


def _how_many(limit: dict[str, Any]) -> str:
    if limit.get("min_open") is not None and limit["min_open"] == limit.get("max_open"):
        return f"exactly {limit['min_open']} open"
    ends = (("min_open", "at least", "no minimum"), ("max_open", "at most", "no maximum"))
    words = [none if limit[end] is None else f"{some} {limit[end]} open" for end, some, none in ends if end in limit]
    return ", ".join(words) or "changed"
