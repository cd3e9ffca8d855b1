"""The rules on sums over a plan: limits and measures."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from netwright.model.columns import Array
from netwright.model.instance import Term
from netwright.verify.ledger import Ledger
from netwright.verify.tolerances import Faults, slack
from netwright.verify.trips import gathered, objects

# A sum of fixed costs may pass its budget by rounding, and no more.
_BUDGET_ROUNDING = 1e-12


def limit_faults(ledger: Ledger) -> Faults:
    figures = ledger.figures
    limits = ledger.instance.columns("limits")
    count, spent = np.zeros((2, figures.count, limits.count))
    for parts in (ledger.sites, ledger.arcs) if limits.count else ():
        fixed_cost = figures.of(parts.table, "fixed_cost")
        for at, members in enumerate(limits[parts.table]):
            rows = parts.columns.find(members)
            count[:, at] += parts.is_open[:, rows].sum(axis=1)
            spent[:, at] += fixed_cost[:, rows].sum(axis=1, where=parts.is_open[:, rows])
    name, least, most, budget = (limits[field] for field in ("id", "min_open", "max_open", "max_fixed_cost"))
    message = "limit {}: {:g} open, under its min_open of {}"
    yield from figures.faults(count < least.astype(float), message, name, count, least)
    message = "limit {}: {:g} open, over its max_open of {}"
    yield from figures.faults(count > most.astype(float), message, name, count, most)
    message = "limit {}: {} is spent, over its max_fixed_cost of {}"
    yield from figures.faults(spent > budget * (1 + _BUDGET_ROUNDING), message, name, spent, budget)


class Measures:
    """Its arrays are by plan, and then by measure."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._loads = cache(self._load)
        self.columns = ledger.instance.columns("measures")
        self.value, size = np.zeros((2, ledger.figures.count, self.columns.count))
        for at, terms in enumerate(self.columns["terms"]):
            for term in terms:
                amount = term.factor * sum(self._amounts(term))
                self.value[:, at] += amount
                size[:, at] += abs(amount)
        # Terms may cancel, and their rounding does not.
        self.slack = slack(size)

    def faults(self) -> Faults:
        figures, name, value = self._ledger.figures, self.columns["id"], self.value
        least = figures.of("measures", "min")
        most = figures.of("measures", "max")
        yield from figures.faults(
            value + self.slack < least, "measure {}: is {}, under its min of {}", name, value, least
        )
        yield from figures.faults(value - self.slack > most, "measure {}: is {}, over its max of {}", name, value, most)
        plan, entries = gathered(self._ledger.plans, "measures")
        name = objects(entry.id for entry in entries)
        stated = np.array([entry.value for entry in entries])
        row = self.columns.find(name)
        yield from figures.faults(row < 0, "measures: unknown measure {}", name, plan=plan)
        if (row >= 0).all():
            is_off = ~(abs(stated - value[plan, row]) <= self.slack[plan, row])
            message = "measure {}: is given as {}, but adds up to {}"
            yield from figures.faults(is_off, message, name, stated, value[plan, row], plan=plan)

    def _amounts(self, term: Term) -> Iterator[Array]:
        """In each plan: the sum over its nodes, and that over its arcs."""
        products = None if term.products is None else frozenset(term.products)
        for parts, members in ((self._ledger.sites, term.nodes), (self._ledger.arcs, term.arcs)):
            if members:
                yield self._loads(term.of, parts.table, products)[:, parts.columns.find(members)].sum(axis=1)

    def _load(self, kind: str, table: str, products: frozenset[str | None] | None) -> Array:
        """By plan and row, what a term of this kind adds up."""
        trips = self._ledger.trips
        parts = self._ledger.sites if table == "nodes" else self._ledger.arcs
        if kind == "open":
            return parts.is_open
        if kind == "modules":
            return trips.figures.tally(table, parts.plan, parts.row, parts.modules.sum(axis=1))
        counted = np.array([products is None or product in products for product in trips.product], bool)
        if kind == "supply":
            return trips.load(trips.starts, counted & (trips.is_sent | (trips.draws.row >= 0)))
        return trips.load(parts.visits, counted[parts.visits.trip])
