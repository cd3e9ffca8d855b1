"""Rows that may not mean what they would be read as: repeated ones, and those that share a merged cell."""

import numpy as np

from netwright.errors import listed
from netwright.formats.tables import Column, Table
from netwright.formats.tables.leftovers import ask_of_sorting
from netwright.formats.tables.table import NOT_UNDERSTOOD
from netwright.formats.tables.vocabulary import ARCS, COMMODITIES, KEYS, PLACES, QUANTITIES
from netwright.formats.words.patterns import first, holding

# Rows with the same ends that need no question, by the fields of their table and by whether they are exact `copies`.
_HARMLESS = """
# Links to choose between, orders, and a place's facts said twice.
yes: fixed_cost|module_cost !min_flow|place|copies
yes: demand origin|title:order !copies
yes: demand served_by title:history !copies
yes: place !demand|supply
yes: place !demand|copies
# The model has parallel arcs, and a copy of one that has only costs changes nothing.
yes: titled:arcs copies ~ from to fixed_cost unit_cost title:lane
"""
_SHARED_OUT = QUANTITIES - {"module_capacity"} | {"fixed_cost"}


def check_rows(table: Table) -> None:
    for column in table.columns:
        if column.merged and not column.chosen and _SHARED_OUT.intersection(column.fields):
            message = f"the merged cell in row {column.merged} could hold for each of its rows, or for all together"
            table.ask_field(f"{message}; confirm the first, or split the cell", column, column.fields)
    # A question about a column may be what tells the rows apart.
    if table.role not in (ARCS, COMMODITIES, *PLACES) or any(
        column.reason == NOT_UNDERSTOOD for column in table.columns
    ):
        return
    keys = [column for column in table.columns if _tells_rows_apart(column)]
    repeats = repeats_in(table, keys)
    if not repeats:
        return
    facts = {name for column in table.columns if column.sample for name in column.fields}
    facts |= {f"title:{idea}" for idea in table.title.ideas}
    facts |= holding({"place": table.role in PLACES, "titled:arcs": table.title_text == ARCS.name})
    copies = repeats_in(table, table.columns)
    if copies and not first(_HARMLESS, facts | {"copies"}):
        _ask(table, copies, "some rows are the same as earlier ones")
        repeats = repeats_in(table, keys)
        copies = repeats_in(table, table.columns)
    if len(repeats) == len(copies):
        return
    if "served_by" in facts and "demand" not in facts and table.role is COMMODITIES:
        return  # past shipments go the same way many times
    for column in table.columns:
        if column.reason and not column.heading.has("label") and len(repeats_in(table, [*keys, column])) < len(repeats):
            ask_of_sorting(table, column)
            return
    if not first(_HARMLESS, facts):
        _ask(table, repeats, f"some rows have the same {listed(column.name for column in keys)} as earlier ones")


def _tells_rows_apart(column: Column) -> bool:
    if column.fields:
        return not set(column.fields).isdisjoint(KEYS)
    return column.chosen or column.heading.fits("NAMING|order|date|area")


def repeats_in(table: Table, columns: list[Column]) -> list[int]:
    """The indexes of the rows that agree with an earlier one in all these columns."""
    rows = zip(*(table.filled_down(column, column.cells) for column in columns), strict=True)
    _, firsts, kinds = np.unique(np.fromiter(map(hash, rows), np.int64), return_index=True, return_inverse=True)
    return np.flatnonzero(firsts[kinds] != np.arange(len(kinds))).tolist()


def _ask(table: Table, indexes: list[int], what: str) -> None:
    rows = [table.rows[index] for index in indexes]
    labels = {"skip": "Read only the first of each", "read": "Each row counts"}
    if table.ask_rows(f"{what}: {listed(rows)}", "repeated", rows[0], **labels) == "skip":
        table.drop(dict.fromkeys(indexes, "it repeats an earlier row"))
