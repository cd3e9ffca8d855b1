"""Accounts for what has no field: a column or a table is known to be a mere label, or else it is a question."""

import re

from netwright.errors import Fault, nearest, quoted
from netwright.formats.questions import answer
from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.choices import Choices
from netwright.formats.tables.meanings import suggestions
from netwright.formats.tables.notes import Notes, as_field, as_fields, listed
from netwright.formats.tables.rules import LABELS
from netwright.formats.tables.stray_rows import adds_up, only_answers
from netwright.formats.tables.table import Column, Table
from netwright.formats.tables.values import is_blank
from netwright.formats.tables.vocabulary import ARCS, IGNORE, PLACES, SETTINGS
from netwright.formats.words.patterns import first

LABEL = "it is a label"
# Past this many, a table's unknown columns are one question.
_MOST_ASKED = 6
# A column that sorts rows into periods, futures or states, which must not be added up unasked.
_SORTS_ROWS = """
yes: period|status|variant|stale @text !MEASURE|@constant|@dates
yes: period|status !@constant ~ NAMING in-time
"""


def set_labels_aside(table: Table, choices: Choices, notes: Notes) -> None:
    for column in table.columns:
        if not column.is_free or (table.role is None and column is not table.columns[0]):
            continue
        if column.sample and first(_SORTS_ROWS, column.facts) and not (column.is_numeric and column.heading.rest):
            ask_of_sorting(table, column, notes)
        elif table.role is None:
            continue
        elif "@dates" in column.looks and (demand := table.column("demand")) and not first(LABELS, column.facts):
            _ask_of_dates(table, column, demand, choices, notes)
        elif not column.holds_data or first(LABELS, column.facts) or _is_row_total(table, column):
            column.reason = LABEL


def ask_of_sorting(table: Table, column: Column, notes: Notes) -> None:
    # By its header alone, so that one answer serves every table that has the column.
    key = column.header or table.key(column)
    answers = [*only_answers(key, column), answer("Read all the rows together", "columns", key, IGNORE)]
    message = f"has rows for {listed(column.examples(9), 4)}, and a design is for one period and one scenario"
    notes.ask(message, answers, table, column)


def _ask_of_dates(table: Table, column: Column, demand: Column, choices: Choices, notes: Notes) -> None:
    column.reason = LABEL
    if choices.unit(table, demand) is None:
        years = {year for name in column.names for year in re.findall(r"\d{4}", name)}
        measure = demand.heading.unit.measure
        span = f"{measure.name if measure else ''} per {len(years) or 1} years".strip()
        answers = [
            answer("Say how long the orders took to come in", "units", table.key(demand), span, fill_in=True),
            as_fields("They are the demand of the period that the costs are for", table, {column: IGNORE}),
        ]
        notes.ask("the demand has dates, and nothing says how long a time the design is for", answers, table, column)


def _is_row_total(table: Table, column: Column) -> bool:
    parts = [other for other in table.columns if other.label or other.fields == ["cells"]]
    rows = (index for index, cell in enumerate(column.cells) if not is_blank(cell))
    return column.heading.has("total") and all(adds_up((c.cells[i] for c in parts), column.cells[i]) for i in rows)


def ask_of_columns(table: Table, has_cost: bool, notes: Notes) -> None:
    """`has_cost` says that the lanes have one. If not, the rest cannot be left out at one go: it may be among them."""
    assert table.role
    for column in table.columns:
        if column.hidden and column.fields and not column.chosen and not table.role.cells:
            notes.ask_field("is hidden", table, column, column.fields)
    unknown = [column for column in table.columns if column.is_free]
    may_be_cost = table.role is ARCS and not has_cost
    if unknown[_MOST_ASKED:]:
        message = f"the columns {listed(column.name for column in unknown)} hold numbers, and are not understood"
        leaving = as_fields("Leave them out", table, dict.fromkeys(unknown, IGNORE))
        notes.ask(message, [leaving], table, can_leave_out=not may_be_cost)
    for column in unknown:
        column.reason = "it is not understood"
        meant = nearest(column.header, set(table.role.fields) - table.fields, cutoff=0.8)
        fields = [*filter(None, [meant]), *suggestions(table.role, column), *["unit_cost", "fixed_cost"] * may_be_cost]
        answers = [as_field(table, column, name) for name in dict.fromkeys(fields)]
        answers.insert(0 if column.heading.has("other", "storage") else len(answers), as_field(table, column, IGNORE))
        what = "this setting" if table.role is SETTINGS else "its header"
        message = f"{what} is not understood, and values such as {listed(column.examples(2))} could change the answer"
        if not unknown[_MOST_ASKED:]:
            notes.ask(message, answers, table, column, can_leave_out=not may_be_cost)


def check_settings(table: Table, notes: Notes) -> None:
    """A setting that was typed as an option, or is one slip from a known one, is never a label."""
    for column in table.columns:
        if not column.fields and not column.chosen:
            meant = nearest(column.header, ("routing", "metadata"), cutoff=0.8)
            message = f"{quoted(column.header)} is no known setting"
            if table.name == roles.GIVEN_SETTINGS:
                column.reason = message
                notes.fail(Fault(f"{message}; some are 'cost per unit per km' and 'max warehouses'", "settings"))
            elif meant:
                notes.ask_field(message, table, column, [meant])


def ask_of_table(table: Table, notes: Notes) -> None:
    """Of one that has no role."""
    table.reason = "it is not a table of lanes, places, demand or settings"
    texts = [column for column in table.columns if not column.is_numeric]
    if any(question.table == table.name for question in notes.questions):
        return
    data = [column for column in table.columns if column.holds_data and (column.is_numeric or table.columns[1:])]
    if all(first(LABELS, column.facts) for column in data):
        notes.warn(f"{table} was not used: {table.reason}")
    elif table.header_row is None:
        keys = ("from", "to") if texts[1:] else ("id",)
        answers = [
            as_fields(f"Its first columns are {listed(keys)}", table, dict(zip(table.columns, keys, strict=False)))
        ]
        answers.append(answer("Leave it out", "tables", table.name, IGNORE))
        message = "has no header row; add one, or give each column its field, by its letter"
        notes.ask(message, answers, table, row=table.rows[0], can_leave_out=True)
    else:
        headers = listed(column.name for column in table.columns)
        names = ("arcs", "commodities") if texts[1:] else ("customers", "warehouses", "plants", "settings")
        notes.ask_role(f"its columns {headers} hold numbers, and are not understood", table, [IGNORE, *names], True)


def ask_of_required(table: Table, supplied: set[str], notes: Notes) -> bool:
    """Whether a table has the columns that it cannot do without. `supplied` fields have a default."""
    assert table.role
    missing = [name for name in table.role.required if name not in table.fields | supplied]
    is_asked = any(question.table == table.name for question in notes.questions)
    for name in missing[:1] if not is_asked else ():
        free = [column for column in table.columns if not column.fields and not column.chosen]
        free = [column for column in free if column.is_numeric == (name in roles.NUMBERS)] or free
        answers = [as_fields(f"It is {column.name}", table, {column: name}) for column in free[:9]]
        message = f"no column is known to be {name}; its columns are {listed((c.name for c in table.columns), 20)}"
        if name == "demand" and free[1:]:
            answers.insert(0, as_fields("Each is a product's", table, {c: f"demand:{c.name}" for c in free}))
        notes.ask(message, [*answers, answer("Leave the table out", "tables", table.name, IGNORE)], table)
        for column in free:
            column.reason = "it is not understood"
    seen: dict[tuple[str, str | None], Column] = {}
    for column in table.columns if table.role is not SETTINGS else ():
        for name in set(column.fields) - roles.MONEY - {"alias", "unit", "weight"}:
            if (other := seen.setdefault((name, column.label), column)) is not column:
                notes.ask_field(f"both {quoted(other.name)} and this are mapped to {name}", table, column, [])
    return not missing


def ask_of_demand(tables: list[Table], notes: Notes) -> None:
    """There is none. Names the columns that could be it."""
    free = [(t, c) for t in tables if t.role in (ARCS, *PLACES) for c in t.columns if c.is_free and c.is_numeric]
    free.sort(key=lambda pair: pair[0].role is not roles.CUSTOMERS)
    answers = [
        as_fields(
            f"It is {column.name}, in {table.name}", table, {column: "to_demand" if table.role is ARCS else "demand"}
        )
        for table, column in free[:9]
    ]
    wanted = [column for table, column in free if table.role is roles.CUSTOMERS and table is free[0][0]]
    if wanted[1:]:
        answers.append(
            as_fields("Each of its columns is a product's", free[0][0], {c: f"demand:{c.name}" for c in wanted})
        )
    answers.append(answer("Each customer needs 1", "defaults", "demand", "1"))
    could = (
        f"it could be {listed(column.name for _, column in free)}"
        if free
        else "add a table of customers and their demand"
    )
    notes.ask(f"there is no demand; {could}", answers, free[0][0] if free else None)
    for column in wanted:
        column.reason = "it is not understood"
