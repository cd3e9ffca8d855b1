"""Rows that may not mean what they would be read as: repeated ones, and those that share a merged cell."""

from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.leftovers import LABEL, ask_of_sorting
from netwright.formats.tables.notes import Notes, listed
from netwright.formats.tables.table import Column, Table
from netwright.formats.tables.vocabulary import ARCS, COMMODITIES, PLACES
from netwright.formats.words.patterns import fits

# Tables in which two different rows may well have the same ends: links to choose between, and lists of orders.
_MAY_REPEAT = ("fixed_cost|module_cost !min_flow|place", "origin", "title:order demand")


def check_rows(table: Table, notes: Notes) -> None:
    for column in table.columns:
        if (
            column.merged
            and not column.chosen
            and set(column.fields) & {*roles.QUANTITIES, "fixed_cost"} - {"module_capacity"}
        ):
            message = f"the merged cell in row {column.merged} could hold for each of its rows, or for all together"
            notes.ask_field(f"{message}; confirm the first, or split the cell", table, column, column.fields)
    keys = list(filter(None, map(table.column, roles.KEYS)))
    is_sorted = any(not column.fields and column.reason not in ("", LABEL) for column in table.columns)
    if table.role not in (ARCS, COMMODITIES, *PLACES) or is_sorted or not (repeats := _repeats(keys)):
        return
    if copies := _repeats(table.columns):
        # The model has parallel arcs, and a copy of one that has only costs changes nothing.
        filled = {name for column in table.columns if column.sample for name in column.fields}
        is_idle = table.title_text == ARCS.name and filled <= {"from", "to", *roles.MONEY}
        if not is_idle and (table.role not in PLACES or filled & {"demand", "supply"}):
            _ask(table, copies, "some rows are the same as earlier ones", notes)
        repeats = _repeats(keys)
    if len(repeats) == len(_repeats(table.columns)):
        return
    for column in table.columns:
        is_unknown = column.reason == LABEL and column.heading.fits("!NAMING|label|order|date|area")
        if (
            is_unknown
            and column.sample
            and len(_repeats([*keys, column])) < len(repeats)
            and "@unique" not in column.looks
        ):
            ask_of_sorting(table, column, notes)
            return
    facts = table.fields | {f"title:{idea}" for idea in table.title.ideas} | {"place" if table.role in PLACES else ""}
    labels = [column for column in table.columns if not column.fields]
    is_told_apart = len(_repeats(keys + labels)) < len(repeats)
    if (
        not is_told_apart
        and not any(fits(facts, each) for each in _MAY_REPEAT)
        and (table.role not in PLACES or "demand" in facts)
    ):
        _ask(table, repeats, f"some rows have the same {listed(column.name for column in keys)} as earlier ones", notes)


def _repeats(columns: list[Column]) -> list[int]:
    """The indexes of the rows that agree with an earlier one in all these columns."""
    if not columns or any("@unique" in c.looks and len(set(c.cells)) == len(c.cells) for c in columns):
        return []
    first: dict[int, int] = {}
    rows = map(hash, zip(*(column.cells for column in columns), strict=True))
    return [index for index, row in enumerate(rows) if first.setdefault(row, index) != index]


def _ask(table: Table, indexes: list[int], what: str, notes: Notes) -> None:
    rows = [table.rows[index] for index in indexes]
    labels = {"skip": "Read only the first of each", "read": "Each row counts"}
    if notes.ask_rows(f"{what}: {listed(rows)}", table, "repeated", rows[0], **labels) == "skip":
        table.drop(dict.fromkeys(indexes, "it repeats an earlier row"))
