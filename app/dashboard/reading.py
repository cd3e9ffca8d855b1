"""The account of a reading in a planner's words, and what the upload form may offer."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.dashboard.uploads import Report
from netwright.errors import Fault, quoted
from netwright.formats.account import ColumnAccount, TableAccount
from netwright.formats.questions import LEAVE_OUT_REST, Answer
from netwright.formats.reader import other_faults
from netwright.formats.tables.vocabulary import MONEY, NUMBERS
from netwright.model.instance import TITLES

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
CORRECTIONS = {
    "values": "Read a cell's text as",
    "settings": "Set",
    "units": "A unit equals",
    "only": "Only rows where a column is",
    "defaults": "Where a field is empty",
}
_WORDS = {
    **TITLES,
    "ignore": "Leave it out",
    "arcs": "Lanes",
    "commodities": "Demand",
    "nodes": "Places",
    "sources": "Supply",
    "modules": "Truck or pipe sizes, by lane",
    "inputs": "Bill of materials",
    "cases": "Scenarios",
    "id": "Name",
    "case": "Scenario",
    "input": "Component",
    "band_from": "Price break, from",
    "band_to": "Price break, up to",
    "served_by": "Served today by",
    "existing": "Open today",
    "storage_cost": "Holding cost per unit",
    "emissions": "Emissions per unit",
    "module_emissions": "Emissions per truck",
    "module_volume": "Truck volume",
    "return_cost": "Cost of an empty return",
    "must_return": "Trucks must return",
    "discount": "Discount factor",
    "alias": "Other name",
    "lat": "Latitude",
    "lon": "Longitude",
    "unit_cost": "Cost per unit",
    "supply_cost": "Production cost per unit",
    "serving_cost": "Cost of serving a customer",
    "weight": "Weight of one unit",
    "lane_cost": "Freight rate",
    "module": "Truck type",
    "module_cost": "Cost per truck",
    "module_capacity": "Truck capacity",
    "max_modules": "Most trucks",
    "length": "Distance",
    "undirected": "Two-way",
    "directed": "One-way",
    "max_transit_time": "Longest transit time",
    "rejection_cost": "Cost per unit not served",
    "min_open": "Fewest open",
    "max_open": "Most open",
    "open_count": "Exact number open",
    "max_fixed_cost": "Budget",
    "cells": "A place of the matrix",
    "point": "Point: 1,234.5",
    "comma": "Comma: 1.234,5",
}
# Road tables often have one distance that must stand for a cost too.
_PAIRED = {"arcs": ["length,unit_cost", "length,fixed_cost"]}
_PARTS = {
    "tables": "The table",
    "columns": "The column",
    "units": "The unit of",
    "values": "The text",
    "rows": "The rows",
    "only": "Only rows with",
    "settings": "The setting",
    "decimal": "The decimal mark",
    "encoding": "The letters",
    "hidden_rows": "Hidden rows",
}


class Correction(NamedTuple):
    """`fault` says why it does not fit these files."""

    option: str
    key: str | None
    text: str
    fault: Fault | None


def word(name: str) -> str:
    """For a role, a field, or a choice between them."""
    fields, _, product = name.partition(":")
    if fields.endswith("_matrix"):
        return f"Matrix: {word(fields.removesuffix('_matrix')).lower()}"
    words = " and ".join(_WORDS.get(field) or field.replace("_", " ").capitalize() for field in fields.split(","))
    return f"{words}, for {product}" if product else words


def fields_for(table: TableAccount, column: ColumnAccount) -> list[str]:
    offered = [*table.fields, *_PAIRED.get(table.role or "", ()), *filter(None, [column.field])]
    return [*sorted(set(offered) - {"metadata", "schema_version"}, key=word), "ignore"]


def has_unit(column: ColumnAccount) -> bool:
    return (column.field or "").partition(":")[0].split(",")[0] in NUMBERS | MONEY


def corrections(report: Report) -> Iterator[Correction]:
    faults = other_faults(report.account)
    for option, key, value in Answer(label="", mapping=report.given.mapping).entries():
        own = (each for each in faults if each.path == option and (key is None or quoted(key) in each.message))
        yield Correction(option, key, _in_words(option, key, value), next(own, None))


def _in_words(option: str, key: str | None, value: Any) -> str:
    if option in LEAVE_OUT_REST.mapping:
        return LEAVE_OUT_REST.label
    if (option, key) == ("settings", "routing"):
        return f"Routing: {word(str(value)).lower()}"
    if option == "defaults":
        return f"{word(key or '')}, where the file does not say: {value}"
    said = word(str(value or "ignore")).lower() if option in ("tables", "columns") else value
    said = {"": "as an empty cell", "(skip)": "leave those rows out"}.get("" if said is None else str(said), said)
    return f"{_PARTS.get(option, option)} {key or ''}".rstrip() + f": {said}"
