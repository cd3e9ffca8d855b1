"""What a solution says of all its plans together.

A mean may be weighted in several ways, so it need only lie between the least and the most of the plans.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from netwright.verify.ledger import Ledger
from netwright.verify.openings import Openings
from netwright.verify.sums import Measures
from netwright.verify.tolerances import Faults, slack


def faults(ledger: Ledger, measures: Measures) -> Faults:
    solution, arcs = ledger.solution, ledger.arcs
    full = set(arcs.parts["id"][arcs.room - arcs.peak <= slack(arcs.peak)])
    for name in solution.saturated_arcs:
        if name not in full:
            yield f"arc {name}: is called saturated, but is not an open arc that is full"
    if not solution.plans:
        return
    if solution.routes or solution.rejected:
        yield "with plans, the solution's own routes and rejected must be empty"
    for parts in (ledger.sites, arcs):
        yield from _lists(parts, getattr(solution, parts.field))
    for entry in solution.measures:
        at = measures.columns.position.get(entry.id)
        if at is None or not _is_among(entry.value, measures.value[:, at], measures.slack[:, at].max()):
            yield f"measure {entry.id}: {entry.value} is no mean of its values in the plans"


def _lists(parts: Openings, stated: list[Any]) -> Faults:
    listings = defaultdict(list)
    for position, name in enumerate(parts.parts["id"]):
        listings[name].append(position)
    period = np.array([view.period for view in parts.figures.views], object)
    for own in stated:
        name = f"{parts.noun} {own.id}"
        at = listings.pop(own.id, None)
        if at is None:
            yield f"{name}: is in {parts.field}, but is in no plan, or is listed more than once"
            continue
        entries = parts.entries[at]
        load = parts.load[:, parts.row[at[0]]]
        if not _is_among(own.flow, load, slack(load.max())):
            yield f"{name}: its flow of {own.flow} is no mean of its flows in the plans"
        highest = np.nan_to_num(parts.peak[at] / parts.room[at]).max()
        if own.utilization is not None and not _is_among(own.utilization, np.array([0, highest]), slack(highest)):
            yield f"{name}: its utilization of {own.utilization} is reached in no plan"
        if own.periods is not None and set(own.periods) != set(period[parts.plan[at]]) - {None}:
            yield f"{name}: its periods are not those of the plans that have it"
        if own.size is not None and all(entry.size != own.size for entry in entries):
            yield f"{name}: takes the size {own.size} in no plan"
        if parts.table == "arcs":
            if (own.tail, own.head) != (entries[0].tail, entries[0].head):
                yield f"{name}: does not run from {own.tail} to {own.head}"
            most = parts.modules[at, : len(entries[0].modules or ())].max(axis=0)
            if own.modules and (len(own.modules) != len(most) or min(own.modules) < 0 or any(own.modules > most)):
                yield f"{name}: has the modules {own.modules}, which the plans do not buy"
    yield from (f"{parts.noun} {name}: is in a plan, but not in the solution's {parts.field}" for name in listings)


def _is_among(stated: float, values: Any, allowed: float) -> bool:
    return bool(values.min() - allowed <= stated <= values.max() + allowed)
