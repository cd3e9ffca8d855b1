"""Writes the account of a reading."""

import math
from collections import defaultdict
from typing import Any

from netwright.errors import InputError
from netwright.formats.account import Account, Balance, ColumnAccount, Omission, TableAccount, Totals
from netwright.formats.tables import Column, Table
from netwright.formats.tables.leftovers import LABEL
from netwright.formats.tables.survey import Survey
from netwright.formats.tables.vocabulary import GIVEN_SETTINGS, IGNORE, ROLES
from netwright.model.instance import Instance
from netwright.model.plans import Plans

_MOST_COLUMNS = 200
_MOST_ROWS = 20


def account_of(survey: Survey, instance: Instance | None, error: InputError | None) -> Account:
    tables = [table for table in survey.found if table.name != GIVEN_SETTINGS]
    return Account(
        name=instance.name if instance else None,
        tables=list(map(_table, tables)),
        left_out=[omission for table in tables for omission in _omissions(table)],
        units=survey.units,
        totals=_totals(instance) if instance else None,
        warnings=instance.warnings if instance else survey.notes.warnings,
        questions=survey.notes.questions,
        errors=error.errors if error else [],
        roles=[*ROLES, IGNORE],
        mapping=survey.notes.mapping.overridden(**_pinned(tables)) if instance else survey.notes.mapping,
    )


def _field(table: Table, column: Column) -> str | None:
    fields = [name for name in column.fields if table.role and name in table.role.fields]
    return ",".join(fields) + (f":{column.label}" if column.label else "") if fields else None


def _table(table: Table) -> TableAccount:
    columns = [
        ColumnAccount(
            header=column.name,
            key=table.key(column),
            field=_field(table, column),
            unit=str(column.unit) or None,
            factor=column.factor,
            samples=column.examples(),
            chosen=column.chosen,
        )
        for column in table.columns[:_MOST_COLUMNS]
    ]
    return TableAccount(
        name=table.name,
        file=table.grid.file,
        sheet=table.grid.sheet,
        header_row=table.header_row,
        rows=len(table.rows),
        role=table.role.name if table.role else None,
        chosen=table.chosen,
        columns=columns,
        fields=list(table.role.fields) if table.role else [],
    )


def _omissions(table: Table) -> list[Omission]:
    if table.role is None:
        return [Omission(table=table.name, reason="the mapping leaves it out" if table.chosen else table.reason)]
    found = [Omission(table=table.name, row=row, reason=reason) for row, reason in table.skipped[:_MOST_ROWS]]
    if table.skipped[_MOST_ROWS:]:
        found.append(Omission(table=table.name, reason=f"and {len(table.skipped) - _MOST_ROWS:,} more rows"))
    for column in table.columns[:_MOST_COLUMNS]:
        if not _field(table, column):
            reason = "the mapping leaves it out" if column.chosen else column.reason
            found.append(Omission(table=table.name, column=column.name, reason=reason))
    return found


def _pinned(tables: list[Table]) -> dict[str, Any]:
    """The roles and fields as found. A matrix's columns are places, which may be others next time."""
    columns = {
        table.key(column): _field(table, column) or IGNORE
        for table in tables
        for column in table.columns
        if table.role and (not table.role.cells if column.fields else column.reason not in ("", LABEL))
    }
    roles_found = {table.name: table.role.name if table.role else IGNORE for table in tables if not _is_idle(table)}
    # What was left out is now named, so that a column that is new next time is asked about.
    return {"tables": roles_found, "columns": columns} | ({"leave_out_rest": False} if tables else {})


def _is_idle(table: Table) -> bool:
    """Whether only a matrix's edges were read. Giving it its role would have its cells read too."""
    return bool(table.role and table.role.cells) and "cells" not in table.fields


def _totals(instance: Instance) -> Totals:
    demand = defaultdict[str | None, float](float)
    supply = defaultdict[str | None, float](float)
    plan = Plans(instance).views()[0]
    nodes = plan.columns("nodes")
    commodities = plan.columns("commodities")
    capacities = {node.id: node.capacity for _, node in nodes.having("capacity")}
    by_node = defaultdict[str, float](float)
    has_recipes = instance.columns("sources").given("inputs").any()
    for product, amount in zip(commodities["product"], commodities.values("demand"), strict=True):
        demand[product] += amount
    for source in plan.columns("sources").parts():
        most = min(math.inf if source.capacity is None else source.capacity, capacities.get(source.node, math.inf))
        supply[source.product] += most
        # Inputs are no supply of what is in demand.
        by_node[source.node] += most if source.product in demand or not has_recipes else 0
    offered = sum(min(amount, capacities.get(name, math.inf)) for name, amount in by_node.items()) if by_node else None
    if instance.has_supplies:
        demand[None] = abs(nodes["supply"].clip(max=0).sum())
        offered = nodes["supply"].clip(min=0).sum()
    products = [
        Balance(product=name, demand=amount, supply=_finite(supply.get(name))) for name, amount in demand.items()
    ]
    return Totals(
        nodes=len(instance.nodes),
        sites=int(instance.site_mask().sum()),
        arcs=len(instance.arcs),
        commodities=len(instance.commodities),
        sources=len(instance.sources),
        limits=len(instance.limits),
        periods=instance.columns("periods").values("id"),
        cases=instance.columns("cases").values("id"),
        measures=len(instance.measures),
        demand=sum(demand.values()),
        supply=_finite(offered),
        products=products if any(demand) else [],
    )


def _finite(amount: float | None) -> float | None:
    return None if amount == math.inf else amount
