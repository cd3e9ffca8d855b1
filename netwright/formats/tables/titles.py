"""Tables whose name says something of their rows that no column does, as "Forbidden lanes" and "Must stay open" do."""

import re

from netwright.errors import quoted
from netwright.formats.tables import Table
from netwright.formats.tables.known import Known
from netwright.formats.tables.values import key_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    COMMODITIES,
    CUSTOMERS,
    IGNORE,
    LANE_ROLES,
    MATRICES,
    PLACES,
    PRODUCTS,
    VEHICLES,
)
from netwright.formats.words.cell_words import QUALIFIERS
from netwright.formats.words.headings import heading
from netwright.formats.words.spelling import folded, spans_of

_LISTING = (*LANE_ROLES, *PLACES, COMMODITIES, MATRICES["demand"], PRODUCTS, VEHICLES)
_STATUSES = {"closed": "They are closed, and never used", "open": "They must be open"}
# A longer caption is a remark, and no name.
_MOST_WORDS = 5
# All that the name of a mere list may say. Where one of allowed lanes leaves some out, their join asks.
_PLAIN = "~ CARRIAGE NAMING area product existing history result kind mode vehicle in-vehicle"


def ask_of_title(table: Table) -> None:
    """Or gives its rows the status that the mapping has for them."""
    statuses = _STATUSES if table.role in (ARCS, *PLACES) and table.role is not CUSTOMERS else {}
    table.status = next((each for each in statuses if table.given_rows(each) == "read"), None)
    if table.status or table.chosen or table.reason or "status" in table.fields:
        return
    if not (name := _doubtful_name(table)):
        return
    answers = {each: table.as_rows(label, each) for each, label in statuses.items()}
    others = [table.as_role("Leave this table out, and the others as they are", IGNORE)]
    if table.role:
        others.append(table.as_role("Read it as if it had a plain name", table.role.name))
    likely = [answers.pop(each) for each in statuses if each in _said_by(name)]
    message = f"{quoted(name)} may be a rule for its rows, which no column of statuses gives"
    table.ask(message, [*likely, *others, *answers.values()], can_leave_out=not table.role)


def _rule_in_words(table: Table) -> str | None:
    """Nothing of a table with no role is read, so a rule about a place or a product may stand anywhere in it."""
    cells = (text for column in table.columns[:9] for text in (column.header, *column.examples(9)))
    texts = [table.grid.title, table.caption, table.banner, *cells]
    names = {key_of(span) for text in texts for span in spans_of(text) if span[1:] and span[0].isalpha()}
    is_about = any(name in table.known.products or table.knows([name]) for name in names)
    return next(filter(_said_by, texts), None) if is_about and not table.title.has("label", "result") else None


def _doubtful_name(table: Table) -> str | None:
    if table.role not in _LISTING:
        return None if table.role else _rule_in_words(table)
    texts = [text for text in (table.title_text, table.caption) if len(text.split()) <= _MOST_WORDS]
    if qualified := next(filter(_said_by, (table.grid.title, *texts)), None):
        return qualified
    # A list that only repeats other tables' names has all its meaning in its own.
    is_bare = table.role in (ARCS, *PLACES) and table.fields <= {"id", "alias", "from", "to", "mode", "product"}
    peers = LANE_ROLES if table.role is ARCS else PLACES
    others = Known({other: names for other, names in table.known.by_table.items() if other.role in peers})
    is_bare = is_bare and others.has(table.names("id", "from"), table)
    is_bare = is_bare and all(column.fields or not column.is_numeric for column in table.columns)
    title = heading(re.sub(r"\d+", " ", table.title_text))
    return table.title_text if is_bare and not title.fits(_PLAIN + " usable" * (table.role is ARCS)) else None


def _said_by(text: str) -> set[str]:
    """The statuses that a name's words point to."""
    text = re.sub(r"(?i)closed.?loop|open.?orders?", "", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    words = {folded(span) for span in spans_of(text)}
    words |= {word.removesuffix(ending) for word in words if word[4:] for ending in ("s", "e", "es", "en", "i")}
    return {QUALIFIERS[word] for word in words & QUALIFIERS.keys()}
