"""Prices a design afresh, and compares that with every cost that the solution states."""

import math
from collections.abc import Mapping
from itertools import compress, repeat
from typing import Any

import numpy as np

from netwright.model.columns import Array
from netwright.verify.ledger import Ledger
from netwright.verify.tolerances import TOLERANCE, Faults, are_off, differs, exceeds

OPTIMAL_GAP = 1e-4
_PARTS = ("arcs", "sites", "modules", "transport", "handling", "sourcing", "rejection")
_KINDS = ("fixed", "flow", "rejection")
# Where each kind begins among the parts.
_FIRST_PARTS = (0, 3, 6)


def faults(ledger: Ledger) -> Faults:
    solution = ledger.solution
    module_cost = {
        entry.id: sum(n * module.cost for n, module in zip(entry.modules, arc.modules or (), strict=False))
        for entry in solution.open_arcs
        if entry.modules and (arc := ledger.arcs.get(entry.id))
    }
    payers = [entry.commodity or entry.node for entry in solution.cost_to_serve]
    row_of, due = _shares(ledger, module_cost, payers)
    # What is open is paid for whether or not anybody uses it.
    totals = [
        sum(arc.fixed_cost for arc in ledger.open_arcs.values()),
        sum(site.fixed_cost for site in ledger.open_sites.values()),
        sum(module_cost.values()),
        *due[:, 4:].sum(axis=0).tolist(),
    ]
    for field, names, costs in (
        ("cost", _KINDS, np.add.reduceat(totals, _FIRST_PARTS)),
        ("cost_detail", _PARTS, totals),
    ):
        claimed = getattr(solution, field)
        for name, cost in zip(names if claimed else (), costs, strict=False):
            if differs(getattr(claimed, name), cost):
                yield f"{field}.{name} is {getattr(claimed, name)}, but should be {cost}"
    yield from _objective(ledger, sum(totals))
    entries = solution.cost_to_serve
    served, *parts = due[[row_of[payer] for payer in payers]].T
    is_off = _are_off(
        entries, ("served", "total", *_KINDS), [served, sum(parts), *np.add.reduceat(parts, _FIRST_PARTS)]
    )
    is_off |= _are_off([entry.detail for entry in entries], _PARTS, parts)
    yield from (f"cost_to_serve of {payer} does not match its routes" for payer in compress(payers, is_off))


def _are_off(claims: list[Any], names: tuple[str, ...], due: Any) -> Any:
    """`due` has an array for each name. A claim that is None is right."""
    stated = [list(map(getattr, claims, repeat(name), row.tolist())) for name, row in zip(names, due, strict=True)]
    return are_off(stated, due).any(axis=0)


def _shares(ledger: Ledger, module_cost: Mapping[str, float], payers: list[Any]) -> tuple[dict[Any, int], Array]:
    """A row for each commodity or sink, with the amount that it is served and then the parts of its cost."""
    trips = ledger.trips
    nodes, arcs, sources = map(ledger.instance.columns, ("nodes", "arcs", "sources"))
    # A circle serves nobody.
    bearers = np.where(trips.is_anonymous & ~trips.is_circle, trips.end, trips.name)
    row_of = {payer: row for row, payer in enumerate(dict.fromkeys([*payers, *bearers, *ledger.rejection_cost]))}
    modules = np.zeros(arcs.count)
    modules[arcs.find(module_cost)] = list(module_cost.values())
    # A node that is no site costs nothing, and neither does the one that stands for those unknown.
    node = nodes.find(trips.stop) + 1
    throughput = np.bincount(node, trips.amount[trips.visitor])[node]
    for_a_unit = (
        1.0,
        trips.total((arcs["fixed_cost"] / ledger.load)[trips.arc]),
        np.bincount(trips.visitor, np.append(0, nodes["fixed_cost"])[node] / throughput),
        trips.total((modules / ledger.load)[trips.arc]),
        trips.transport,
        np.bincount(trips.visitor, np.append(0, nodes["unit_cost"])[node]),
        np.append(sources["unit_cost"], 0)[trips.source],
    )
    rows = np.fromiter(map(row_of.get, bearers), int)
    shares = [np.bincount(rows, trips.amount * each, len(row_of)) for each in for_a_unit]
    return row_of, np.column_stack([*shares, [ledger.rejection_cost[payer] for payer in row_of]])


def _objective(ledger: Ledger, total: float) -> Faults:
    solution = ledger.solution
    if solution.infeasibility is not None:
        yield f"status is {solution.status}, but infeasibility is given"
    if solution.objective is None or solution.lower_bound is None or solution.gap is None:
        yield "a design needs its objective, lower_bound and gap"
        return
    if differs(solution.objective, total):
        yield f"objective is {solution.objective}, but the design costs {total}"
    if exceeds(solution.lower_bound, total) or not math.isfinite(solution.lower_bound):
        yield f"lower_bound is {solution.lower_bound}, which does not bound the design's cost of {total}"
    gap = (solution.objective - solution.lower_bound) / abs(solution.objective) if solution.objective else 0.0
    if not abs(gap - solution.gap) <= TOLERANCE:
        yield f"gap is {solution.gap}, but objective and lower_bound give {gap}"
    if solution.status == "optimal" and gap > OPTIMAL_GAP + TOLERANCE:
        yield f"status is optimal, but the gap is {gap}"
