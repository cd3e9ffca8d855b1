"""The service's terms in a planner's words."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime

from markupsafe import Markup, escape

from app.instances.changes import FACTORS, ROUTINGS
from app.instances.changes import in_words as changes
from app.jobs.schemas import rounds_of
from netwright.errors import Fault
from netwright.model.instance import TITLES
from netwright.model.job import Job
from netwright.model.sweep import SweepSummary
from netwright.report.terms import ENDINGS, STATUSES
from netwright.studies.scenarios import DROPS

# The templates find all their words here.
__all__ = ["DROPS", "FACTORS", "ROUTINGS", "changes"]

_FIELDS = {
    **{name: title.lower() for name, title in TITLES.items()},
    "max_transit_time": "transit limits",
    "rejection_cost": "rejection prices",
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
        return "priced", "Priced"
    if job.state == "succeeded" and job.status:
        return job.status, STATUSES[job.status]
    return job.state, "Stopping" if job.state == "running" and job.stop_requested else job.state.capitalize()


def sweep_verdict(sweep: SweepSummary) -> tuple[str, str]:
    if sweep.state == "succeeded":
        return ("failed", "Partly failed") if sweep.partial else ("optimal", "Done")
    return sweep.state, "Stopping" if sweep.stop_requested and not sweep.ended else sweep.state.capitalize()


def ago(moment: datetime) -> str:
    seconds = (datetime.now(UTC) - moment).total_seconds()
    if seconds >= 7 * 86_400:
        return f"{moment.day} {moment:%b %Y}"
    for length, unit in ((86_400, "d"), (3_600, "h"), (60, "min")):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit} ago"
    return f"{seconds:.0f} s ago" if seconds >= 5 else "just now"


def clock(job: Job) -> float | None:
    """Its solving time, over all its attempts."""
    return job.earlier_seconds + (job.seconds or 0.0) if job.earlier_seconds else job.seconds


def allowance(job: Job) -> float:
    """The seconds that it may take, with all that it is to find out."""
    return float(job.options["time_limit"] * rounds_of(job.options))


def activity(job: Job, queue_position: int | None) -> str:
    """What a job is doing, or why it ended."""
    if job.ended:
        return ENDINGS[job.state if job.state == "failed" else job.stop_reason or "completed"]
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
