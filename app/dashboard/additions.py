"""What the what-if form adds to an instance: years of growth, failures, a cap on emissions, and a service share."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from app.instances.documents import instance_in
from netwright import Instance
from netwright.errors import Fault, InputError, quoted
from netwright.model.columns import Array
from netwright.model.plan_rules import changed_values
from netwright.report.reach import straight_km
from netwright.studies.losses import check_protects

Entry = dict[str, Any]


@dataclass(frozen=True)
class Growth:
    """The first year has the instance's own demand. `rate` and `discount` are shares, for each year."""

    first_year: int
    years: int
    rate: float
    discount: float
    of_supply: bool
    # The scenario's own, which does not reach the periods that it adds.
    fixed_cost_factor: float = 1

    def add_to(self, changes: Entry, instance: Instance) -> None:
        # A case's values apply after a period's factors, and would undo them.
        if any(instance.columns("cases")["commodities"]) or any(changed_values(instance, "nodes", "supply")):
            raise InputError(Fault("its cases state their own demand, which would not grow; leave them out", "years"))
        changes["add_periods"] = [
            {
                "id": str(self.first_year + year),
                "weight": (1 + self.discount) ** -year,
                "demand_factor": (1 + self.rate) ** year,
                "supply_factor": (1 + self.rate) ** year if self.of_supply else 1,
            }
            | (self._discounted(instance, year) if year and self.discount else {})
            for year in range(self.years)
        ]

    def _discounted(self, instance: Instance, year: int) -> Entry:
        """A period's weight does not reach its opening and closing costs, so it states them."""
        factor = self.fixed_cost_factor * (1 + self.discount) ** -year
        values: Entry = {}
        for table, field in product(("nodes", "arcs"), ("opening_cost", "closing_cost")):
            for _, part in instance.columns(table).having(field):
                values.setdefault(table, {}).setdefault(part.id, {})[field] = factor * getattr(part, field)
        return values


@dataclass(frozen=True)
class Failures:
    """Cases of probability 0."""

    cases: list[Entry]
    drops_rejection: bool

    def add_to(self, changes: Entry, instance: Instance) -> None:
        if not self.drops_rejection:
            check_protects(instance, "add_cases")
        changes["add_cases"] = self.cases


@dataclass(frozen=True)
class Emissions:
    """`rate` is for one unit carried over one unit of distance. Without a cap they are only reported."""

    rate: float
    cap: float | None

    def add_to(self, changes: Entry, instance: Instance) -> None:
        ids = instance.columns("arcs")["id"]
        lengths, _ = _lengths(instance, np.ones(len(ids), bool), "emission_rate")
        by_length = defaultdict(list)
        for arc, length in zip(ids, lengths.tolist(), strict=True):
            by_length[length].append(arc)
        terms = [{"of": "flow", "arcs": arcs, "factor": self.rate * length} for length, arcs in by_length.items()]
        _add_measure(changes, instance, {"id": "emissions", "terms": terms, "max": self.cap}, "emission_rate")


@dataclass(frozen=True)
class Service:
    """The measure is what is delivered from within the distance, less its share of all that is delivered.

    So it is the number of units to spare, and its bound of 0 suits any case and period.
    """

    share: float
    distance: float

    def add_to(self, changes: Entry, instance: Instance) -> None:
        arcs, nodes = instance.columns("arcs"), instance.columns("nodes")
        in_need = (name for name, supply in changed_values(instance, "nodes", "supply") if supply < 0)
        customers = {*instance.columns("commodities")["destination"], *nodes["id"][nodes["supply"] < 0], *in_need}
        if passed := customers & {*arcs["tail"], *arcs["head"][arcs["undirected"]]}:
            message = f"goods may travel on from {quoted(min(passed))}, so the lanes into it are not only deliveries"
            raise InputError(Fault(message, "service_share"))
        delivers = np.array([head in customers for head in arcs["head"]], bool)
        lengths, unit = _lengths(instance, delivers, "service_share")
        is_near = lengths <= self.distance
        groups = ((is_near, 1 - self.share), (~is_near, -self.share))
        ids = arcs["id"][delivers]
        terms = [{"of": "flow", "arcs": ids[mask].tolist(), "factor": factor} for mask, factor in groups if mask.any()]
        name = f"{100 * self.share:g}% within {self.distance:g}{unit}"
        _add_measure(changes, instance, {"id": name, "terms": terms, "min": 0}, "service_share")


Addition = Growth | Failures | Emissions | Service


def additions_to(data: bytes, additions: list[Addition], dropped: list[str]) -> Entry:
    """Fields of a scenario that also leaves out these tables."""
    instance = instance_in(data)
    instance = instance.model_copy(update={table: [] for table in dropped if table in ("measures", "cases", "periods")})
    changes: Entry = {}
    for addition in additions:
        addition.add_to(changes, instance)
    return changes


def _add_measure(changes: Entry, instance: Instance, measure: Entry, path: str) -> None:
    if measure["id"] in instance.columns("measures").position:
        raise InputError(Fault(f"it has a measure {quoted(measure['id'])} already; change its bounds instead", path))
    changes.setdefault("add_measures", []).append(measure)


def _lengths(instance: Instance, chosen: Array, path: str) -> tuple[Array, str]:
    """With their unit: the arcs' own lengths if all have one, or else whole kilometres in a straight line."""
    arcs, nodes = instance.columns("arcs").take(chosen), instance.columns("nodes")
    if not np.isnan(arcs["length"]).any():
        return arcs["length"], ""
    lengths = straight_km(*(nodes.parts(nodes.find(arcs[end])) for end in ("tail", "head"))).round()
    if np.isnan(lengths).any():
        raise InputError(
            Fault("needs distances: give every lane a length, or every place a latitude and longitude", path)
        )
    return lengths, " km"
