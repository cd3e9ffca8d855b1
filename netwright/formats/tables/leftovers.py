"""Accounts for what has no field: a column or a table is known to be a mere label, or else it is a question."""

import re
from collections.abc import Iterable

from netwright.errors import listed, nearest, quoted
from netwright.formats.questions import answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.meanings import suggestions
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.rules import LEFTOVERS
from netwright.formats.tables.stray_rows import adds_up, only_answers
from netwright.formats.tables.table import NOT_UNDERSTOOD
from netwright.formats.tables.vocabulary import (
    ARCS,
    CASES,
    COMMODITIES,
    CUSTOMERS,
    EMISSIONS,
    GIVEN_SETTINGS,
    IGNORE,
    INPUTS,
    MONEY,
    NUMBERS,
    PERIODS,
    PLACES,
    SETTINGS,
)
from netwright.formats.words.headings import heading
from netwright.formats.words.moments import moment
from netwright.formats.words.patterns import first, fits, holding
from netwright.formats.words.spelling import spans_of

LABEL = "it is a label"
# Past this many, a table's unknown columns are one question.
_MOST_ASKED = 6
_CHANGES = (CASES, PERIODS)


def set_labels_aside(table: Table, tables: list[Table]) -> None:
    """Of a table with no role, only the first column is looked at: it may hold the scenarios of a matrix."""
    demand = table.column("demand")
    is_past = table.title.has("history") and any("demand" in other.fields for other in tables if other is not table)
    for column in (column for column in table.columns[: None if table.role else 1] if column.is_free):
        found = {
            "@of-demand": demand,
            "@adds-up": _adds_up(table, column),
            "@shared": _is_shared(table, column, tables),
            "@names-site": _names_site(table, column, tables),
            "@setting": table.role is SETTINGS,
            "@binding": table.role is SETTINGS and heading(" ".join(column.names)).has("percent", "single", "binding"),
        }
        verdict = first(LEFTOVERS, column.facts | holding(found))
        if verdict == "sorts":
            ask_of_sorting(table, column)
        elif verdict not in (None, "doubt") and table.role:
            column.reason = LABEL
        if verdict == "dates" and demand and not is_past and table.given_unit(demand) is None:
            _ask_of_dates(table, column, demand)


def _adds_up(table: Table, column: Column) -> bool:
    """Whether it is the total of each row's products or cells."""
    parts = (other.cells for other in table.columns if other.label or other.tags or other.fields == ["cells"])
    return column.heading.has("total") and all(
        adds_up(row, total) for total, *row in zip(column.cells, *parts, strict=True)
    )


def _is_shared(table: Table, column: Column, tables: list[Table]) -> bool:
    """Whether unknown words match between the demand and the places that serve it, as products or grades would.

    So do the depots in a column such as "Dedicated depot".
    """

    def is_unknown(each: Column) -> bool:
        return not each.fields and not each.chosen and fits(each.facts, "@text !area|place|label|NAMING")

    serving = (
        each for other in tables if other.role in PLACES and "demand" not in other.fields for each in other.columns
    )
    may_bind = column.heading.fits("FACILITY unknown")
    matches = (each for each in serving if is_unknown(each) or (may_bind and "id" in each.fields))
    return "demand" in table.fields and is_unknown(column) and any(column.names <= each.names for each in matches)


def _names_site(table: Table, column: Column, tables: list[Table]) -> bool:
    """Whether a setting's value is a site, or the words beside a scenario or a period speak of one."""
    if table.role not in (SETTINGS, *_CHANGES) or table.fields & {"close_sites", "close_arcs"}:
        return False
    listings = (other for other in tables if other.role in PLACES and other.role is not CUSTOMERS)
    sites = {name for other in listings for name in other.names("id") if name[0].isalpha() and name[1:]}
    if table.role is SETTINGS:
        return column.heading.fits("FACILITY|outage !label") and not sites.isdisjoint(
            name.strip() for text in column.names for name in re.split("[,;]", text)
        )
    return any(span in sites for text in column.names for span in spans_of(text))


def ask_of_sorting(table: Table, column: Column) -> None:
    # By its header alone, so that one answer serves every table that has the column.
    key = column.header or table.key(column)
    answers = [*only_answers(key, column), answer("Read all the rows together", "columns", key, IGNORE)]
    if table.role and "case" in table.role.fields:
        labels = {"case": "They are scenarios, all equally likely", "period": "They are periods, one after another"}
        answers += [answer(label, "columns", key, name) for name, label in labels.items()]
    message = f"has rows for {listed(column.examples(9), 4)}, which may not belong in one design"
    table.ask(message, answers, column)


def _ask_of_dates(table: Table, column: Column, demand: Column) -> None:
    years = set(re.findall(r"\d{4}", " ".join(column.names)))
    span = f"{demand.heading.unit} per {len(years) or 1} years".strip()
    answers = [
        answer("Say how long the orders took to come in", "units", table.key(demand), span, fill_in=True),
        table.as_fields("They are the demand of the period that the costs are for", {column: IGNORE}),
    ]
    table.ask("the demand has dates, and nothing says how long a time the design is for", answers, column)


def ask_of_columns(table: Table, has_cost: bool) -> None:
    """`has_cost` says that the lanes have one. If not, the rest cannot be left out at one go: it may be among them."""
    assert table.role
    for column in table.columns:
        if column.hidden and column.fields and not column.chosen and not table.role.cells:
            table.ask_field("is hidden", column, column.fields)
        elif (
            column.fields == ["capacity"]
            and column.header != "capacity"
            and "@zeros" in column.looks
            and not column.chosen
        ):
            table.ask_field("is 0 in every row, which some programs write for no limit", column, [IGNORE, "capacity"])
    unknown = [column for column in table.columns if column.is_free]
    may_be_cost = table.role is ARCS and not has_cost
    if unknown[_MOST_ASKED:]:
        message = f"the columns {listed(column.name for column in unknown)} hold numbers, and are not understood"
        leaving = table.as_fields("Leave them out", dict.fromkeys(unknown, IGNORE))
        table.ask(message, [leaving], can_leave_out=not may_be_cost)
        for column in unknown:
            column.reason = NOT_UNDERSTOOD
        return
    for column in unknown:
        message = f"is not understood, and values such as {listed(column.examples(2))} could change the answer"
        if table.role in _CHANGES and not column.is_numeric:
            message = "is not understood; to take a site out of service, name it in a column 'Site lost'"
        table.ask_field(message, column, _likely(table, column, may_be_cost), can_leave_out=not may_be_cost)


def _likely(table: Table, column: Column, may_be_cost: bool) -> Iterable[str]:
    """What to offer for a column that is not understood."""
    assert table.role
    said = column.heading
    if said.fits("emission money"):
        return [IGNORE, *{"emission_price"}.intersection(table.role.fields)]
    meant = nearest(column.header, set(table.role.fields) - table.fields, cutoff=0.8)
    fields = [meant, *suggestions(table.role, column)]
    is_timed = said.has("from", "opening") and all("year" in moment(text).parts for text in column.examples())
    # What is known to be no part of the model, or what another column gives, is most likely to be left out.
    if said.fits("FOREIGN") or table.fields.intersection(fields[:2]) or is_timed or "@sizes" in column.looks:
        fields.insert(0, IGNORE)
    if table.role in _CHANGES and said.fits("!discount|label"):
        fields += [IGNORE, *(("demand_factor", "growth") if column.is_numeric else ("close_sites",))]
    fields += ["unit_cost", "fixed_cost"] if may_be_cost else []
    fields += ["served_by"] if "demand" in table.fields and said.fits("FACILITY") else []
    fields += ["opening_stock"] if table.role in PLACES and said.fits("stock !other") else []
    fields += sorted(EMISSIONS.intersection(table.role.fields)) if said.has("emission") else []
    return filter(None, fields)


def check_settings(table: Table) -> None:
    """A setting that was typed as an option, or is one slip from a known one, is never a label."""
    for column in table.columns:
        if not column.fields and not column.chosen:
            meant = nearest(column.header, ("routing", "metadata"), cutoff=0.8)
            message = f"{quoted(column.header)} is no known setting"
            if table.name == GIVEN_SETTINGS:
                column.reason = message
                table.notes.fail(f"{message}; some are 'cost per unit per km' and 'max warehouses'", path="settings")
            elif meant:
                table.ask_field(message, column, [meant])


def ask_of_table(table: Table) -> None:
    """Of one that has no role."""
    table.reason = "it is not a table of lanes, places, demand or settings"
    texts = [column for column in table.columns if not column.is_numeric]
    if table.is_asked_about:
        return
    data = (
        column for column in table.columns if fits(column.looks, "@numbers|@flags" if table.columns[1:] else "!@text")
    )
    if all(first(LEFTOVERS, column.facts) == "label" for column in data):
        table.notes.warn(f"{table} was not used: {table.reason}")
    elif table.header_row is None:
        keys = ("from", "to") if texts[1:] else ("id",)
        answers = [
            table.as_fields(f"Its first columns are {listed(keys)}", dict(zip(table.columns, keys, strict=False)))
        ]
        answers.append(table.as_role("Leave it out", IGNORE))
        message = "has no header row; add one, or give each column its field, by its letter"
        table.ask(message, answers, row=table.rows[0], can_leave_out=True)
    else:
        headers = listed(column.name for column in table.columns)
        names = ("arcs", "commodities") if texts[1:] else ("customers", "warehouses", "plants", "settings")
        table.ask_role(f"its columns {headers} hold numbers, and are not understood", [IGNORE, *names], True)


def share_remarks(tables: list[Table], notes: Notes) -> None:
    """A sheet of notes may say that the numbers of the others are in thousands, or that trucks return."""
    texts = []
    for table in tables:
        if not table.chosen and table.role in (None, SETTINGS):
            columns = (
                column for column in table.columns if not (column.is_numeric or (column.fields and column.sample))
            )
            texts += [table.banner, *(f"{column.header} {text}" for column in columns for text in ["", *column.sample])]
    if not any(column.sample and "must_return" in column.fields for table in tables for column in table.columns):
        for text in texts:
            if heading(text).fits("vehicle return forced"):
                answers = [answer(say, "settings", "trucks must return", say) for say in ("Yes", "No")]
                notes.ask(f"the note {quoted(text.strip())} may say that trucks must return", answers)
    remark = next((text for text in texts if heading(text).unit.scale != 1), "")
    for table in set(tables):
        table.banner = f"{remark} {table.banner}"


def ask_of_required(table: Table, supplied: set[str]) -> bool:
    """Whether a table has the columns that it cannot do without. `supplied` fields have a default."""
    assert table.role
    if table.role is INPUTS and any(column.label for column in table.columns):
        supplied = supplied | {"input"}  # they are across the top
    if table.role is COMMODITIES and table.title.fits("@today|existing|history !demand"):
        supplied = supplied | {"demand"}  # it may only say who serves whom
    missing = [name for name in table.role.required if name not in table.fields | supplied]
    for name in () if table.is_asked_about else missing[:1]:
        free = [column for column in table.columns if not column.fields and not column.chosen]
        free = [column for column in free if column.is_numeric == (name in NUMBERS)] or free
        answers = [table.as_fields(f"It is {column.name}", {column: name}) for column in free[:9]]
        message = f"no column is known to be {name}; its columns are {listed((c.name for c in table.columns), 20)}"
        if name == "demand" and free[1:]:
            answers.insert(0, table.as_fields("Each is a product's", {c: f"demand:{c.name}" for c in free}))
        table.ask(message, [*answers, table.as_role("Leave the table out", IGNORE)])
        for column in free:
            column.reason = NOT_UNDERSTOOD
    seen: dict[object, Column] = {}
    if table.role is not SETTINGS:
        for column in table.columns:
            for name in set(column.fields) - MONEY - {"alias", "unit", "weight", "period"}:
                if (other := seen.setdefault((name, column.slot), column)) is not column:
                    table.ask_field(f"both {quoted(other.name)} and this are mapped to {name}", column, [])
    return not missing


def ask_of_demand(tables: list[Table], notes: Notes) -> None:
    """There is none. Names the columns that could be it."""
    free = [(t, c) for t in tables if t.role in (ARCS, *PLACES) for c in t.columns if c.is_free and c.is_numeric]
    free.sort(key=lambda pair: pair[0].role is not CUSTOMERS)
    answers = [
        table.as_fields(
            f"It is {column.name}, in {table.name}", {column: "to_demand" if table.role is ARCS else "demand"}
        )
        for table, column in free[:9]
    ]
    wanted = [column for table, column in free if table.role is CUSTOMERS and table is free[0][0]]
    if wanted[1:]:
        answers.append(
            free[0][0].as_fields("Each of its columns is a product's", {c: f"demand:{c.name}" for c in wanted})
        )
    answers.append(answer("Each customer needs 1", "defaults", "demand", "1"))
    could = (
        f"it could be {listed(column.name for _, column in free)}"
        if free
        else "add a table of customers and their demand"
    )
    (free[0][0] if free else notes).ask(f"there is no demand; {could}", answers)
    for column in wanted:
        column.reason = NOT_UNDERSTOOD
