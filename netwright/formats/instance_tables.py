"""An instance as the tables that the reader takes back without loss."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from netwright.formats.sheets import Sheet
from netwright.formats.tables.vocabulary import (
    CHANGES,
    COMMODITY_COSTS,
    INPUTS,
    LISTS,
    PRODUCT_COSTS,
    STAGED,
    TERMS,
    TEXTS,
    Role,
)
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.model.columns import Array, Columns
from netwright.model.instance import ALL_TABLES, Arc, Commodity, Instance, Limit, Measure, Module, Size, Source, Term
from netwright.model.plans import CHANGING, Period

_TEXT_FORMATS = dict.fromkeys((*TEXTS, *LISTS), "@")
_USUAL_COLUMNS: dict[type[BaseModel], tuple[str, ...]] = {
    Arc: ("fixed_cost", "unit_cost", "capacity"),
    Commodity: ("origin",),
    Source: ("product", "capacity", "unit_cost"),
    Measure: ("price",),
    Period: ("weight",),
}
_OWN_TABLES = ("commodity_costs", "product_costs", "modules", "sizes", "inputs", "terms")
# Only instances that have such things get these tables.
PLANNING_TABLES = ("sources", "modules", "product_costs", "limits", *(role.name for role in STAGED))
_GROUP_NOTE = "The ids of the limits that count it, with semicolons between them."
_NOTES = {
    "term": "Rows that differ only in their node or arc are one term, unless this tells them apart.",
    "of": str(Term.model_fields["of"].description),
    "quantity": "Of the input, for each unit of the product that is drawn at the node.",
    "table": f"One of {', '.join(CHANGING)}.",
    "value": "Empty for no limit.",
}


def instance_tables(instance: Instance, every_column: bool = False) -> dict[str, Sheet]:
    """Columns that hold only defaults are left out, unless `every_column` is set. A planning table may be empty."""
    nodes = instance.columns("nodes")
    arcs = instance.columns("arcs")
    settings: list[tuple[str, str | None]] = [("name", instance.name), ("routing", instance.routing)]
    if instance.metadata is not None:
        settings.append(("metadata", _cell(instance.metadata)))
    limits = [limit.model_copy() for limit in instance.limits]
    groups = {"nodes": _groups(limits, "nodes", nodes["id"]), "arcs": _groups(limits, "arcs", arcs["id"])}
    tables = {name: _sheet(instance.columns(name), every_column) for name in ALL_TABLES}
    tables["limits"] = _sheet(Columns.of_parts(Limit, limits), every_column)
    tables["modules"] = _nested(Module, "modules", every_column, arc=arcs)
    tables["sizes"] = _nested(Size, "sizes", every_column, node=nodes, arc=arcs)
    rows: dict[Role, Iterable[Sequence[Any]]] = {
        role: [(arc.id, *cost) for _, arc in arcs.having(role.name) for cost in getattr(arc, role.name).items()]
        for role in (PRODUCT_COSTS, COMMODITY_COSTS)
    }
    sources = instance.columns("sources").having("inputs")
    rows[INPUTS] = [(each.node, each.product, *need) for _, each in sources for need in each.inputs.items()]
    rows[TERMS] = _terms(instance)
    rows[CHANGES] = _changes(instance)
    tables |= {role.name: Sheet(role.fields, list(own), _TEXT_FORMATS, _NOTES) for role, own in rows.items()}
    tables["settings"] = Sheet(("setting", "value"), settings)
    for name, cells in groups.items():
        if every_column or any(cells):
            sheet = tables[name]
            sheet.header = [*sheet.header, "group"]
            sheet.notes = {**sheet.notes, "group": _GROUP_NOTE}
            sheet.rows = [[*row, cell] for row, cell in zip(sheet.rows, cells, strict=True)]
    return tables


def _nested(model: type[BaseModel], field: str, every_column: bool, **owners: Columns[Any]) -> Sheet:
    """The parts that nodes or arcs hold in a field, with a column for each kind of owner."""
    names = []
    parts = []
    for header, columns in owners.items():
        for _, owner in columns.having(field):
            parts += getattr(owner, field)
            names += [[owner.id if each == header else None for each in owners]] * len(getattr(owner, field))
    sheet = _sheet(Columns.of_parts(model, parts), every_column)
    sheet.header = [*owners, *sheet.header]
    sheet.rows = [[*own, *row] for own, row in zip(names, sheet.rows, strict=True)]
    return sheet


def _terms(instance: Instance) -> Iterator[Sequence[Any]]:
    """A row for each node or arc, since a list of them may be longer than a cell can be."""
    for measure in instance.columns("measures").parts():
        for number, term in enumerate(measure.terms, 1):
            members = [(node, None) for node in term.nodes or ()] + [(None, arc) for arc in term.arcs or ()]
            yield from ((measure.id, number, term.of, *each, _cell(term.products), term.factor) for each in members)


def _changes(instance: Instance) -> Iterator[Sequence[Any]]:
    for change in instance.columns("cases").parts() + instance.columns("periods").parts():
        owner = (None, change.id) if isinstance(change, Period) else (change.id, None)
        for table in CHANGING:
            for name, values in (getattr(change, table) or {}).items():
                yield from ((*owner, table, name, *value) for value in values.items())


def _groups(limits: list[Limit], field: str, ids: Array) -> list[str | None]:
    """Each part's cell in the column `group`. A limit keeps its own list only where that is in another order."""
    groups = defaultdict(list)
    for limit in limits:
        members = set(getattr(limit, field))
        if getattr(limit, field) == [name for name in ids if name in members]:
            for name in members:
                groups[name].append(limit.id)
            setattr(limit, field, [])
    return [_cell(groups.get(name)) for name in ids]


def _sheet(columns: Columns[Any], every_column: bool) -> Sheet:
    model = columns.model

    def is_wanted(name: str) -> bool:
        field = model.model_fields[name]
        if name in _OWN_TABLES or (name in CHANGING and model is not Limit):
            return False
        # With no fixed cost beside it, an opening cost would be read as one.
        if name == "fixed_cost" and columns.given("opening_cost").any():
            return True
        is_shown = every_column and name not in ("metadata", "nodes", "arcs")
        if name in ("id", *_USUAL_COLUMNS.get(model, ())) or field.is_required() or is_shown:
            return True
        return columns.values(name).count(field.get_default(call_default_factory=True)) < columns.count

    fields = {name: field for name, field in model.model_fields.items() if is_wanted(name)}
    return Sheet(
        [field.alias or name for name, field in fields.items()],
        list(map(list, zip(*(map(_cell, columns.values(name)) for name in fields), strict=True))),
        _TEXT_FORMATS,
        {name: field.description for name, field in fields.items() if every_column and field.description},
    )


def _cell(value: Any) -> Any:
    if isinstance(value, list) and value and all(map(_needs_no_quotes, value)):
        return "; ".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _needs_no_quotes(name: str | None) -> bool:
    return name is not None and not re.search(r"[;,|\[]", name) and name.lower() not in EVERY_PRODUCT
