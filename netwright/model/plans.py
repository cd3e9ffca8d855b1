"""Cases and periods, and an instance as it stands in one of each."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from netwright.model.columns import Array, Columns
from netwright.model.fields import Amount, Finite, Id, Metadata, marked, optional
from netwright.model.names import Names
from netwright.model.table import Part

if TYPE_CHECKING:
    from netwright.model.instance import Instance

# By table, the fields that a case or a period may set, and those that only a period may.
CHANGING = {
    "nodes": ("capacity", "unit_cost", "supply"),
    "arcs": ("capacity", "unit_cost"),
    "commodities": ("demand",),
    "sources": ("capacity", "unit_cost"),
    "measures": ("min", "max"),
}
CHANGING_BY_PERIOD = ("fixed_cost", "opening_cost", "closing_cost")
CLOSING = {"nodes": "close_sites", "arcs": "close_arcs"}
_MAY_CHANGE = set(CHANGING_BY_PERIOD).union(*CHANGING.values())


def _blanked(values: Any) -> Any:
    """A field that never changes is refused later by its name, which says more than that its value is no number."""
    is_dict = isinstance(values, dict)
    return {field: values[field] if field in _MAY_CHANGE else None for field in values} if is_dict else values


Values = dict[Id, Annotated[dict[str, Finite | None], BeforeValidator(_blanked)]] | None


class Change(Part):
    """The instance with some changes. Factors apply before values."""

    id: Id
    demand_factor: Annotated[Amount, optional("Scales every demand, and every negative supply.", 1)] = 1.0
    supply_factor: Annotated[Amount, optional("Scales every positive supply, and every source's capacity.", 1)] = 1.0
    unit_cost_factor: Annotated[Amount, optional("Scales every cost of a unit carried, handled or sourced.", 1)] = 1.0
    close_sites: Annotated[list[Id] | None, optional("Out of service. If open, it is still paid for.")] = None
    close_arcs: Annotated[list[Id] | None, optional("Out of service. If open, it is still paid for.")] = None
    nodes: Annotated[Values, optional("New values by id, as in {'Lyon': {'capacity': 40}}.")] = None
    arcs: Annotated[Values, optional("New values by id, as in {'a1': {'unit_cost': 6}}.")] = None
    commodities: Annotated[Values, optional("New values by id, as in {'k1': {'demand': 9}}.")] = None
    sources: Annotated[Values, optional("New values for all of a node's sources, or by 'node/product'.")] = None
    measures: Annotated[Values, optional("New values by id, as in {'co2': {'max': 800}}.")] = None
    metadata: Metadata = None

    _empty_is_none = field_validator(*CLOSING.values(), *CHANGING)(lambda value: value or None)


class Case(Change):
    """One of the futures of which one will come: a forecast, or a failure."""

    probability: Amount = Field(description="They add up to 1. At 0 it must be served, and its costs do not count.")


class Period(Change):
    """One of the stretches of time that follow one another."""

    weight: Annotated[Amount, optional("Multiplies its costs: its length, its discount, or both.", 1)] = 1.0


class Plans:
    """Every case in every period, case by case. An instance that has neither has one plan."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.names = Names(instance)
        self.cases: list[Any] = instance.columns("cases").parts() or [None]
        self.periods: list[Any] = instance.columns("periods").parts() or [None]

    def views(self) -> list[PlanView]:
        return [PlanView(self, case, period) for case in self.cases for period in self.periods]

    def view(self, case: str | None, period: str | None) -> PlanView:
        """By their ids. None stands for no changes."""
        find = self.names.position
        return PlanView(
            self,
            None if case is None else self.cases[find("cases", case)],
            None if period is None else self.periods[find("periods", period)],
        )


class PlanView:
    """The instance in one case and one period. It copies only the columns that change, and only when asked."""

    def __init__(self, plans: Plans, case: Case | None, period: Period | None) -> None:
        self._plans = plans
        self._changes: list[Change] = [change for change in (period, case) if change]
        self.case = case.id if case else None
        self.period = period.id if period else None
        self.probability = case.probability if case else 1.0
        self.weight = period.weight if period else 1.0

    @cached_property
    def unit_cost_factor(self) -> float:
        """Of the prices in lists and dicts, which `columns` leaves as they are: by product, commodity and size."""
        return float(np.prod([change.unit_cost_factor for change in self._changes]))

    def columns(self, table: str) -> Columns[Any]:
        columns = self._plans.instance.columns(table)
        for change in self._changes if table in CHANGING else []:
            columns = self._with_values(_scaled(columns, change), table, getattr(change, table) or {})
        return columns

    def out_of_service(self, table: str) -> Array:
        """Which of the nodes, or of the arcs."""
        mask = np.zeros(len(getattr(self._plans.instance, table)), bool)
        for change in self._changes:
            mask[[self._plans.names.position(table, name) for name in getattr(change, CLOSING[table]) or ()]] = True
        return mask

    def _with_values(self, columns: Columns[Any], table: str, edits: dict[str, dict[str, Any]]) -> Columns[Any]:
        arrays = {field: columns[field].copy() for field in set().union(*edits.values())}
        for name, values in edits.items():
            positions = self._plans.names.positions(table, name)
            for field, value in values.items():
                for position in positions:
                    arrays[field][position] = value
        return columns.replace(**arrays)


def _scaled(columns: Columns[Any], change: Change) -> Columns[Any]:
    model: Any = columns.model
    factors = {name: getattr(change, factor, 1) for name, factor in marked(model, str).items()}
    arrays = {name: columns[name] * by for name, by in factors.items() if by != 1 and columns[name].dtype == float}
    if "supply" in columns.arrays:
        supply = columns["supply"]
        arrays["supply"] = supply * np.where(supply > 0, change.supply_factor, change.demand_factor)
    return columns.replace(**arrays)
