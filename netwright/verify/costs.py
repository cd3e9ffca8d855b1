"""Prices a design afresh, and compares that with every cost that the solution states."""

import math
from collections.abc import Mapping, Sequence
from itertools import compress, repeat
from operator import attrgetter
from typing import Any

import numpy as np

from netwright.model.columns import Array
from netwright.model.features import STAGED, features_of
from netwright.model.solution import FIXED_KINDS, FLOW_KINDS
from netwright.verify.ledger import Ledger
from netwright.verify.sums import Measures
from netwright.verify.tolerances import TOLERANCE, Faults, are_off, exceeds

OPTIMAL_GAP = 1e-4
_KINDS = {"fixed": FIXED_KINDS, "flow": FLOW_KINDS, "rejection": ("rejection",)}
_SWITCHING = ("opening", "closing")

# By the fields of `CostDetail`.
Detail = Mapping[str, Any]


def faults(ledger: Ledger, measures: Measures) -> Faults:
    figures, solution = ledger.figures, ledger.solution
    detail = _plan_costs(ledger, measures)
    own = {part: figures.weight @ costs for part, costs in detail.items()}
    # Every case opens and closes the same, and that is paid once.
    own |= {part: detail[part][: figures.period_count].sum() for part in _SWITCHING}
    yield from _claims([solution], [""], own)
    if solution.plans:
        # A plan may leave these to the solution's own costs.
        states_them = np.array([any(attrgetter(*_SWITCHING)(plan.cost_detail)) for plan in ledger.plans])
        detail |= {part: detail[part] * states_them for part in _SWITCHING}
        yield from _claims(ledger.plans, list(map(figures.place, range(figures.count))), detail)
    yield from _objective(ledger, sum(own.values()))
    if solution.cost_to_serve:
        yield from _cost_to_serve(ledger)


def _plan_costs(ledger: Ledger, measures: Measures) -> dict[str, Array]:
    """What is open is paid for whether or not anybody uses it."""
    figures, trips, sites, arcs = ledger.figures, ledger.trips, ledger.sites, ledger.arcs
    opening, closing = sites.switching_costs() + arcs.switching_costs()
    fares = np.bincount(trips.steps.plan, trips.fare * trips.amount[trips.steps.trip], figures.count)
    handling = (figures.of("nodes", "unit_cost") * sites.load).sum(axis=1)
    return {
        "arcs": arcs.by_plan(arcs.fixed_cost),
        "sites": sites.by_plan(sites.fixed_cost),
        "modules": arcs.by_plan(arcs.module_cost),
        "transport": fares + arcs.by_plan(arcs.size_unit_cost * arcs.flow),
        "handling": handling + sites.by_plan(sites.size_unit_cost * sites.flow),
        "sourcing": (figures.of("sources", "unit_cost") * ledger.drawn).sum(axis=1),
        "rejection": ledger.rejection_cost.sum(axis=1),
        "opening": opening,
        "closing": closing,
        "storage": ledger.stock @ np.nan_to_num(sites.columns["storage_cost"]),
        "measures": measures.value @ measures.columns["price"],
    }


def _by_kind(detail: Detail) -> dict[str, Any]:
    return {kind: sum(detail.get(part, 0.0) for part in parts) for kind, parts in _KINDS.items()}


def _claims(owners: Sequence[Any], places: list[str], detail: Detail) -> Faults:
    for field, due in (("cost", _by_kind(detail)), ("cost_detail", detail)):
        claims = [getattr(owner, field) for owner in owners]
        for row, at in np.argwhere(_are_off(claims, due)):
            name = list(due)[row]
            cost = np.atleast_1d(due[name])[at]
            yield f"{places[at]}{field}.{name} is {getattr(claims[at], name)}, but should be {cost}"


def _are_off(claims: list[Any], due: Detail) -> Array:
    """By field, and then by claim. A claim that is None is right."""
    right = np.zeros((len(due), len(claims)))
    for row, values in zip(right, due.values(), strict=True):
        row[:] = values
    stated = [list(map(getattr, claims, repeat(name), row)) for name, row in zip(due, right.tolist(), strict=True)]
    return are_off(stated, right)


def _cost_to_serve(ledger: Ledger) -> Faults:
    entries = ledger.solution.cost_to_serve
    payers = [entry.commodity or entry.node for entry in entries]
    served, detail = _shares(ledger, payers)
    kinds = _by_kind(detail)
    is_off = _are_off([entry.detail for entry in entries], detail)
    if features_of(ledger.instance) & STAGED:
        # Who bears the cost of inputs, stock, openings and measures is a matter of choice.
        kinds |= {kind: np.array([getattr(entry, kind) for entry in entries]) for kind in ("fixed", "flow")}
        is_off = _are_off([entry.detail and entry.detail.summed() for entry in entries], kinds)
    totals = kinds | {"served": served, "total": sum(kinds.values())}
    is_wrong = np.logical_or(is_off.any(axis=0), _are_off(entries, totals).any(axis=0))
    yield from (f"cost_to_serve of {payer} does not match its routes" for payer in compress(payers, is_wrong))


def _shares(ledger: Ledger, payers: list[Any]) -> tuple[Array, Detail]:
    """For each of these commodities or sinks, the amount that it is served and the parts of its cost."""
    figures, trips, sites, arcs = ledger.figures, ledger.trips, ledger.sites, ledger.arcs
    steps, stops, draws = trips.steps, trips.stops, trips.draws
    # An input, or a circle, serves nobody. The last row takes what none of the payers bears.
    bearers = np.where(trips.is_sent, trips.end, trips.name)
    row_of = {payer: row for row, payer in enumerate(payers) if payer}
    bearer = np.array([row_of.get(name, len(payers)) for name in bearers], int)
    rows = [row_of.get(payer, row) for row, payer in enumerate(payers)]
    amount = trips.amount * figures.weight[trips.plan]

    def borne(for_a_unit: Any) -> Array:
        return np.bincount(bearer, amount * for_a_unit, len(payers) + 1)[rows]

    prices = np.column_stack([figures.of("sources", "unit_cost"), np.zeros(figures.count)])
    rejection = np.append(figures.weight @ ledger.rejection_cost, 0)
    return borne(1.0), dict.fromkeys(FIXED_KINDS + FLOW_KINDS, 0.0) | {
        "arcs": borne(trips.total(steps, arcs.at(arcs.fixed_cost / arcs.flow, steps.plan, steps.row))),
        "sites": borne(trips.total(stops, sites.at(sites.fixed_cost / sites.flow, stops.plan, stops.row))),
        "modules": borne(trips.total(steps, arcs.at(arcs.module_cost / arcs.flow, steps.plan, steps.row))),
        "transport": borne(trips.total(steps, trips.fare)),
        "handling": borne(trips.total(stops, stops.of(figures.of("nodes", "unit_cost")))),
        "sourcing": borne(draws.of(prices)),
        "rejection": rejection[ledger.instance.columns("commodities").find(payers)],
    }


def _objective(ledger: Ledger, total: float) -> Faults:
    solution = ledger.solution
    if solution.infeasibility is not None:
        yield f"status is {solution.status}, but infeasibility is given"
    if solution.objective is None or solution.lower_bound is None or solution.gap is None:
        yield "a design needs its objective, lower_bound and gap"
        return
    if are_off(solution.objective, total):
        yield f"objective is {solution.objective}, but the design costs {total}"
    if exceeds(solution.lower_bound, total) or not math.isfinite(solution.lower_bound):
        yield f"lower_bound is {solution.lower_bound}, which does not bound the design's cost of {total}"
    gap = (solution.objective - solution.lower_bound) / abs(solution.objective) if solution.objective else 0.0
    if not abs(gap - solution.gap) <= TOLERANCE:
        yield f"gap is {solution.gap}, but objective and lower_bound give {gap}"
    if solution.status == "optimal" and gap > OPTIMAL_GAP + TOLERANCE:
        yield f"status is optimal, but the gap is {gap}"
