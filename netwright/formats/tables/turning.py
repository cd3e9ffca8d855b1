"""Tables that run across the sheet, and tables of settings: their rows become columns."""

import re
from dataclasses import replace
from itertools import repeat
from typing import Any

from netwright.formats.tables import Column, Table
from netwright.formats.tables.meanings import meaning
from netwright.formats.tables.values import is_blank, is_number, label_of, split_amount, text_of
from netwright.formats.tables.vocabulary import COMMODITIES, NODES, SETTINGS, SOURCES
from netwright.formats.words.cell_words import TOTAL
from netwright.formats.words.headings import heading, unit_of
from netwright.formats.words.spelling import folded

_MOST_ROWS = 200
_KEYS = ("setting", "key", "option", "parameter")
_PROMISE = re.compile(r"([\d.,]+ ?%) (.+)")
_REACH = re.compile(r"(?<!per )\b\d[\d.,]* ?[^\W\d]+")


def holds_settings(table: Table) -> bool:
    if len(table.rows) > _MOST_ROWS:
        return False
    first, *others = table.columns
    if SETTINGS.is_titled(table.title_text) or (folded(first.header) in _KEYS and others):
        return True
    is_titled = table.title.has("setting", "limit") or first.heading.has("setting")
    if sum(column.is_numeric for column in table.columns) > 1:
        return is_titled and _is_one_row(table) and not table.title.has("limit")
    understood = sum(meaning(SETTINGS, heading(text_of(cell)).facts) is not None for cell in first.sample)
    return bool(others and understood) and (is_titled or 2 * understood > len(first.sample))


def _is_one_row(table: Table) -> bool:
    """Whether the settings' names are the headers, over one row of values."""
    is_named = any(meaning(SETTINGS, column.heading.facts) for column in table.columns)
    return is_named and len(table.rows) == 1 and table.header_row is not None


def turn_settings(table: Table) -> None:
    """Leaves a column for each setting, with its value as the only cell. Other columns of numbers stay."""
    if len(table.columns) < 2 or _is_one_row(table):
        return
    keys = next((column for column in table.columns if folded(column.header) in _KEYS), table.columns[0])
    others = [column for column in table.columns if column is not keys]
    values = max(others, key=lambda c: (not table.given_fields(c, SETTINGS), c.heading.has("value"), c.is_numeric))
    others.remove(values)
    units = next((c for c in others if "@units" in c.looks or c.heading.fits("unit|each ~")), None)
    rows: list[Any] = list(
        zip(keys.cells, values.cells, units.cells if units else repeat(""), table.rows, strict=False)
    )
    # With no header of its own, the first setting may have been taken for one.
    is_setting = SETTINGS.field_of(keys.header) or meaning(SETTINGS, keys.heading.facts)
    if table.header_row and is_setting and not values.heading.has("value"):
        rows.insert(0, (keys.header, values.header, units.header if units else "", table.header_row))
    table.columns = [each for row in rows if not is_blank(row[0]) for each in settings_in(*row)]
    table.columns += [Column(each.header, each.sample[:1]) for each in others if each.is_numeric]
    table.rows = [table.header_row or 1]


def settings_in(name: Any, value: Any, unit: Any = "", row: int | None = None) -> list[Column]:
    """One, or two from such as "Share of demand within 300 km"."""
    header = text_of(name)
    promise = _PROMISE.fullmatch(text_of(value)) if heading(header).has("service", "coverage") else None
    said = promise[2] if promise else header
    reach = _REACH.search(said)
    if not (reach and heading(reach[0]).fits("in-distance") and heading(said).has("deadline", "coverage")):
        return [_setting(name, value, unit, row)]
    share = _setting(said.replace(reach[0], " % "), promise[1] if promise else value, "", row)
    distance = _setting("Service distance", reach[0], "", row)
    return [replace(share, header=header, pair=header), replace(distance, header=f"{header}: distance", pair=header)]


def _setting(name: Any, value: Any, unit: Any, row: int | None) -> Column:
    """A unit beside the value says as much about the setting as its name does, so it joins the name."""
    name = text_of(name).rstrip(":= ")
    unit = text_of(unit)
    if not unit and unit_of(label_of(value)):
        unit = label_of(value)
        value = float(value)
    elif isinstance(value, str) and not unit and not SETTINGS.field_of(name) and is_number(value):
        amount = split_amount(value)
        value, unit = amount if amount and unit_of(amount[1]) else (value, "")
    return Column(f"{name} ({unit})" if unit.strip("-–") else name, [value], row=row)


def turn_if_across(table: Table) -> None:
    """Turns a table that has a column for each place, and a row for its demand, its capacity and so on."""
    # The column of a filter, such as a scenario, has served.
    places = [column for column in table.columns if not column.chosen]
    if table.header_row is None or not 0 < len(table.rows) <= _MOST_ROWS or len(places) < 2:
        return
    cells = table.role and table.role.cells
    if any(column.heading.is_known and column.heading.fits("!total|TIER") for column in places[1:]):
        return
    labels = list(map(text_of, places[0].cells))
    if not cells and all(meaning(NODES, heading(label).facts) for label in labels):
        if not any(heading(label).fits("MEASURE") for label in labels):
            return
        corner = places.pop(0).header
    elif len(labels) == 1 and places[0].is_numeric and not places[0].heading.is_known:
        if not cells and not meaning(NODES, table.title.facts - {"period"}):
            return
        corner = ""
        labels = [cells or table.title_text]
        table.role = {"demand": COMMODITIES, "supply": SOURCES}.get(str(cells), table.role)
    else:
        return
    places = [column for column in places if not TOTAL.fullmatch(column.lowest)]
    table.columns = table.turned(places, dict(enumerate(labels)))
    table.columns[0] = replace(table.columns[0], header=corner, text=corner)
    for column in table.columns:
        column.heading = replace(column.heading, ideas=column.heading.ideas - {"period"})
    table.rows = [table.header_row] * len(places)
