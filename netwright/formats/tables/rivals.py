"""Tables that say the same thing twice: hidden sheets, last year's copy, demand in two places."""

import re
from itertools import combinations

from netwright.formats.questions import Answer
from netwright.formats.tables import Table
from netwright.formats.tables.values import key_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    COMMODITIES,
    IGNORE,
    KEYS,
    LANE_ROLES,
    NUMBERS,
    PLACES,
    POSITIONS,
    Role,
)
from netwright.formats.words.headings import heading
from netwright.formats.words.spelling import spans_of


def leave_out_stale(tables: list[Table]) -> None:
    """A sheet that is hidden, or is called old, gives way to one that does its job."""
    stale = [table for table in tables if not table.chosen and (table.grid.hidden or table.title.has("stale"))]
    jobs = {_job(table.role) for table in tables if table not in stale}
    for table in stale:
        if table.role and _job(table.role) in jobs:
            table.role = None
            table.reason = "it is hidden or old, and another table takes its place"
        elif table.role and table.grid.hidden:
            table.ask_role("is hidden, and no visible sheet takes its place", [table.role.name])


def _job(role: Role | None) -> Role | None:
    return ARCS if role in LANE_ROLES else COMMODITIES if role and role.cells == "demand" else role


def ask_of_rivals(tables: list[Table]) -> None:
    """Tables add up, unless they give one fact about the same rows."""
    for one, other in combinations(tables, 2):
        wholes = one.whole, other.whole
        subjects = set(map(subject_of, wholes))
        is_apart = wholes[0] is wholes[1] or (len(subjects) > 1 and None not in subjects)
        if is_apart or all(table.chosen for table in wholes) or not (name := _shared_fact(one, other)):
            continue
        answers = [left.as_role(f"Read only {kept.name}", IGNORE) for kept, left in (wholes, wholes[::-1])]
        if one.role is not other.role:
            # Only the demand is said twice; the rest of a table of places is still needed.
            places, orders = sorted((one, other), key=lambda table: table.role is COMMODITIES)
            ignored = {places.key(column): IGNORE for column in places.columns if "demand" in column.fields}
            answers = [Answer(label=f"Take the demand from {orders.name}", mapping={"columns": ignored})] * (
                not places.parent
            )
            answers.append(orders.as_role(f"Leave out {orders.name}", IGNORE))
        both = {table.name: table.role.name for table in wholes if table.role}
        label = "Read both, as lanes side by side" if one.role is ARCS else "Add them up"
        answers += [Answer(label=label, mapping={"tables": both})] * (one.role is ARCS or name == "demand")
        other.ask(f"this and {one} each give {name} for some of the same rows", answers)


def _shared_fact(one: Table, other: Table) -> str | None:
    pair = one, other
    labelled = [{(name, c.slot) for c in table.columns for name in c.fields if name in NUMBERS} for table in pair]
    shared = {name for name, _ in labelled[0] & labelled[1]} - POSITIONS
    if "demand" in one.fields & other.fields and one.role is not other.role:
        return "demand" if one.names("destination", "id") & other.names("destination", "id") else None
    if one.role is not other.role or one.role not in (ARCS, COMMODITIES, *PLACES):
        return None
    # Lanes with a distance of their own may stand beside a table of all distances.
    if one.role is ARCS and labelled[0] != labelled[1]:
        shared.discard("length")
    keys = [name for name in KEYS if name in one.fields & other.fields and (name != "id" or one.role in PLACES)]
    # Plant 1 to depot 1 is not depot 1 to customer 1.
    tiers = [{c.heading.tier for table in pair for c in table.columns if key in c.fields} - {None} for key in keys]
    if all(len(each) < 2 for each in tiers):
        for name in sorted(shared):
            first, second = (_facts(table, keys, name) for table in pair)
            # A place's capacity may be said twice, but two equal orders or lanes would both count.
            may_repeat = one.role in PLACES and name != "demand"
            if any(key in first and not (may_repeat and first[key] == value) for key, value in second.items()):
                return name
    return None


def _facts(table: Table, keys: list[str], name: str) -> dict[tuple[str, ...], str]:
    rows = zip(*(map(key_of, column.cells) for each in (*keys, name) if (column := table.column(each))), strict=True)
    return {row[:-1]: row[-1] for row in rows if row[-1]}


def subject_of(table: Table) -> tuple[str, str] | None:
    """The mode or the product that a table's title says all its rows are for, as in "Rail lanes"."""
    products = table.known.products
    for text in (table.caption, table.grid.title):
        words = re.split(r"[\s_-]+", text)
        spans = sorted(spans_of(text.replace("_", " ").casefold()), key=len, reverse=True)
        found = [("product", products[span]) for span in spans if span in products]
        found += [("mode", word) for word in words if heading(word).fits("means ~ vehicle in-vehicle transport")]
        if found:
            return found[0]
    return None
