"""An instance as the tables that the reader takes back without loss."""

import json
import re
from collections import defaultdict
from typing import Any

from pydantic import BaseModel

from netwright.formats.sheets import Sheet
from netwright.formats.tables.vocabulary import COMMODITY_COSTS, LISTS, PRODUCT_COSTS, TEXTS
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.model.columns import Array, Columns
from netwright.model.instance import Arc, Commodity, Instance, Limit, Module, Source

_TEXT_FORMATS = dict.fromkeys((*TEXTS, *LISTS, "node"), "@")
_USUAL_COLUMNS: dict[type[BaseModel], tuple[str, ...]] = {
    Arc: ("fixed_cost", "unit_cost", "capacity"),
    Commodity: ("origin",),
    Source: ("product", "capacity", "unit_cost"),
}
_OWN_TABLES = ("commodity_costs", "product_costs", "modules")
# Only instances that have such things get these tables.
PLANNING_TABLES = ("sources", "modules", "product_costs", "limits")
_GROUP_NOTE = "The ids of the limits that count it, with semicolons between them."


def instance_tables(instance: Instance, every_column: bool = False) -> dict[str, Sheet]:
    """Columns that hold only defaults are left out, unless `every_column` is set. A planning table may be empty."""
    nodes, arcs = instance.columns("nodes"), instance.columns("arcs")
    settings: list[tuple[str, str | None]] = [("name", instance.name), ("routing", instance.routing)]
    if instance.metadata is not None:
        settings.append(("metadata", _cell(instance.metadata)))
    modules = [(arc.id, module) for _, arc in arcs.having("modules") for module in arc.modules]
    by_commodity = [
        (arc.id, *cost) for _, arc in arcs.having("commodity_costs") for cost in arc.commodity_costs.items()
    ]
    by_product = [(arc.id, *cost) for _, arc in arcs.having("product_costs") for cost in arc.product_costs.items()]
    limits = [limit.model_copy() for limit in instance.limits]
    groups = {"nodes": _groups(limits, "nodes", nodes["id"]), "arcs": _groups(limits, "arcs", arcs["id"])}
    tables = {
        "nodes": _sheet(nodes, every_column),
        "arcs": _sheet(arcs, every_column),
        "commodities": _sheet(instance.columns("commodities"), every_column),
        "sources": _sheet(instance.columns("sources"), every_column),
        "modules": _sheet(Columns.of_parts(Module, [module for _, module in modules]), every_column),
        "product_costs": Sheet(PRODUCT_COSTS.required, by_product, _TEXT_FORMATS),
        "commodity_costs": Sheet(COMMODITY_COSTS.required, by_commodity, _TEXT_FORMATS),
        "limits": _sheet(Columns.of_parts(Limit, limits), every_column),
        "settings": Sheet(("setting", "value"), settings),
    }
    sheet = tables["modules"]
    sheet.header = ["arc", *sheet.header]
    sheet.rows = [[name, *row] for (name, _), row in zip(modules, sheet.rows, strict=True)]
    for name, cells in groups.items():
        if every_column or any(cells):
            sheet = tables[name]
            sheet.header, sheet.notes = [*sheet.header, "group"], {**sheet.notes, "group": _GROUP_NOTE}
            sheet.rows = [[*row, cell] for row, cell in zip(sheet.rows, cells, strict=True)]
    return tables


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
        if name in _OWN_TABLES:
            return False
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
