"""Columns that are each for one period, case or size, as "Demand 2028" and "Capacity (large)" are."""

import re
from typing import Any

from netwright.formats.tables import Column, Table
from netwright.formats.tables.known import Known
from netwright.formats.tables.vocabulary import AXES
from netwright.formats.words.headings import heading
from netwright.formats.words.moments import moment
from netwright.formats.words.spelling import spans_of

# The words that name a size, or a case that no table lists.
_WORDS = {"size": "@size ~ variant", "case": "variant|typical ~"}
# What else a header says of its case, as in "High case (25%)".
_OF_CASE = re.compile(r"(?i)(?<![^\W_])(?<!per )(case|s[cz]enario)(?![^\W_])|\d+([.,]\d+)? ?%")


def tag_columns(table: Table) -> None:
    """Takes what tells two or more of a table's columns apart out of their headings, and makes it their tags."""
    if table.is_own:
        return
    columns = [c for c in table.columns if c.is_numeric and (c.fields or not c.chosen) and c.label != c.name]
    for axis in AXES:
        found = _tags(axis, {column: column.text for column in columns}, table.known)
        if (
            axis == "case"
            and axis not in table.known.listed
            and all(heading(tag).has("@size") for tag, _ in found.values())
        ):
            continue
        # A small and a large rate with no capacities are for two kinds of goods.
        if axis == "size" and not any(heading(rest).has("capacity", "max", "supply") for _, rest in found.values()):
            continue
        for column, (tag, rest) in found.items():
            column.tags[axis] = tag
            column.text = rest or " "
            column.heading = heading(rest)


def tag_tables(tables: list[Table], known: Known) -> None:
    """Where the demand has a sheet for each period or case, and their titles say which."""
    titles = {each: each.title_text for each in tables if "demand" in each.fields and each.title.fits("!order|history")}
    for axis in ("period", "case"):
        for table, (tag, _) in _tags(axis, titles, known).items():
            for column in (each for each in table.columns if "demand" in each.fields and axis not in each.tags):
                column.tags[axis] = table.tags[axis] = tag


def untag_lone(columns: list[Column]) -> None:
    """Of the columns of one field. With none for another year beside it, a year only says when they were written."""
    for axis in AXES:
        if len({column.tags[axis].casefold() for column in columns if axis in column.tags}) == 1:
            for column in columns:
                column.tags.pop(axis, None)


def _tags(axis: str, texts: dict[Any, str], known: Known) -> dict[Any, tuple[str, str]]:
    """None, unless some differ."""
    found = {owner: tag for owner, text in texts.items() if (tag := _tag(axis, text, known))}
    return found if len({tag.casefold() for tag, _ in found.values()}) > 1 else {}


def _tag(axis: str, text: str, known: Known) -> tuple[str, str] | None:
    """The words of a text that name a period, a case or a size, and the rest of it."""
    if axis == "period" and (when := moment(text)).parts:
        return when.said, when.rest
    spans = spans_of(text)
    if axis in known.listed:
        spans = [span for span in spans if span.casefold() in known.listed[axis]]
    else:
        spans = [span for span in spans if axis in _WORDS and heading(span).fits(_WORDS[axis])]
    if not spans:
        return None
    tag = max(spans, key=len) if axis in known.listed else spans[0]
    rest = re.sub(rf"(?<![^\W_]){re.escape(tag)}(?![^\W_])", " ", text, count=1)
    return tag, _OF_CASE.sub(" ", rest) if axis == "case" else rest
