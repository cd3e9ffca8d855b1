"""Proposes each column's field, from its header, its table's title and its cells. Asks where two readings remain."""

import re
from collections import defaultdict

from netwright.errors import listed
from netwright.formats.tables import Column, Table
from netwright.formats.tables.ends import find_ends, find_place
from netwright.formats.tables.known import Known
from netwright.formats.tables.meanings import meaning, proposal
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.rules import VAGUE
from netwright.formats.tables.tags import tag_columns, untag_lone
from netwright.formats.tables.values import key_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    BULKY,
    COMMODITIES,
    IGNORE,
    INPUTS,
    MONEY,
    NODES,
    NUMBERS,
    OF_SIZE,
    PLACE_NAMES,
    PLACES,
    POSITIONS,
    ROLES,
    SETTINGS,
)
from netwright.formats.words.headings import heading
from netwright.formats.words.patterns import fits, holding
from netwright.formats.words.spelling import spans_of
from netwright.formats.words.units import ANY_UNIT

_PARTS = frozenset({"handling", "surcharge", "production", "operating"})
_NUMBERED_PRODUCT = re.compile(r"(?i)(?:product|sku|item|commodity|produ[ki]t|producto)[ _-]*(?:\d+|[a-z])(?![^\W_])")
_IS_MADE = re.compile(r"(?i)produ|prodott")
_WORD = re.compile(r"[^\W_]+")


def assign_fields(table: Table) -> None:
    assert table.role
    table.claim(table.role)
    _assign_places(table)
    tag_columns(table)
    proposed = defaultdict(list)
    for column in table.columns:
        if column.is_free and (name := _propose(table, column)):
            proposed[name].append(column)
        elif column.chosen and table.title.is_known:
            said = column.heading.under(table.title)
            column.heading = said if meaning(table.role, said.facts) in column.fields else column.heading
    if table.role is ARCS:
        _label_modes([column for name in proposed for column in proposed[name] if not column.label])
    if table.role is INPUTS and "input" not in proposed:
        # Of two columns of products, the one that is called so is what is made.
        for column in proposed["product"] if proposed["product"][1:] else ():
            column.fields = ["product" if column.heading.has("@parent") or _IS_MADE.match(column.header) else "input"]
    for name, columns in proposed.items():
        untag_lone(columns)
        for slot in dict.fromkeys(column.slot for column in columns):
            # Beside a column for each year, one for no year could be their total, or today's.
            if slot[1:] or not any(column.tags for column in columns):
                _choose(table, name, [column for column in columns if column.slot == slot and column.is_free])
    demands = [column for column in table.columns if "demand" in column.fields]
    untag_lone(demands)
    if demands[1:]:
        for column in demands:
            if column.tags:
                continue
            if column.chosen:
                # Several columns that the user calls demand are each a product's.
                column.label = column.label or column.header
            elif not column.label:
                column.fields = []
    table.known.products |= {key_of(column.label): column.label for column in demands if column.label}


def _assign_places(table: Table) -> None:
    if table.role in (ARCS, COMMODITIES) and (ends := find_ends(table)):
        names = ("from", "to") if table.role is ARCS else ("origin", "destination")
        for name, column in zip(names, ends[:2], strict=True):
            if name not in table.fields and not column.chosen:
                column.fields = [name]
        table.is_turnable = not ends.named
        if ends.rival:
            name, column = (names[1], ends.head) if ends.rival.heading.has("to") else (names[0], ends.tail)
            ask_of_rivals(table, name, [column, ends.rival])
    elif table.role in (*PLACES, COMMODITIES) and (place := find_place(table)):
        if not place.chosen:
            place.fields = ["id" if table.role in PLACES else "origin" if place.heading.has("from") else "destination"]
        if table.role in PLACES:
            for column in table.columns:
                # A second name matters only if other tables use it.
                is_name = column.is_free and fits(column.facts, "PLACE|NAMING @unique @text !@today ~")
                if is_name and not column.names & place.names and table.knows(column.names, share=1e-9):
                    column.fields = ["alias"]


def _propose(table: Table, column: Column) -> str | None:
    role = table.role
    title = table.title
    assert role
    may_be_labelled = column.is_numeric and role is not SETTINGS and not role.field_of(column.header)
    if may_be_labelled:
        _label_product(column, table.known)
    are_products = "@text" in column.looks and table.known.products.keys() >= set(map(key_of, column.sample))
    found = {"@products": are_products, "@routed": "origin" in table.fields, "for-product": column.label}
    found["@timed"] = bool(column.tags) and title.fits("!money|capacity|supply|sale|history|FOREIGN")
    facts = column.looks | holding(found)
    name = (role.field_of(column.header) and proposal(role, column)) or meaning(role, column.heading.facts | facts)
    if (
        role is not SETTINGS
        and column.is_numeric
        and column.header
        and title.is_known
        and column.heading.fits("!period")
    ):
        # The title says what "Value" is, that "Cost" is fixed, or that "Quantity" is for each week.
        said = column.heading.under(title)
        titled = meaning(role, said.facts | facts)
        if titled in (*NUMBERS, *VAGUE) and name in (titled, None, *VAGUE, "amount"):
            name = titled
            column.heading = said
        elif (
            name in NUMBERS and title.fits("FOREIGN") and role in (ARCS, COMMODITIES, *PLACES) and name not in POSITIONS
        ):
            name = name if heading(column.text).fits("FOREIGN") or title.fits("growth") else None
    if name == "fixed_cost" and "opening_cost" in role.fields and column.heading.fits("opening|once !per-time"):
        name = "opening_cost"
    if "size" in column.tags and name not in (*OF_SIZE, "opening_cost", *VAGUE):
        name = None
    is_place = name in PLACE_NAMES or (name == "id" and role in PLACES)
    return None if is_place else name


def _label_product(column: Column, known: Known) -> None:
    """Takes the name of a product out of a column's heading, and makes it the column's label."""
    spans = [
        span for span in spans_of(column.text) if span.casefold() in known.products or _NUMBERED_PRODUCT.fullmatch(span)
    ]
    if spans:
        name = max(spans, key=len)
        column.label = known.products.get(name.casefold(), name)
        column.heading = heading(column.text.replace(name, " "))


def _label_modes(columns: list[Column]) -> None:
    """Where "Road cost" stands beside "Rail cost", each mode has a lane of its own."""
    modes = {c: word for c in columns if c.is_numeric for word in _WORD.findall(c.header) if heading(word).has("means")}
    if len({word.casefold() for word in modes.values()}) > 1:
        for column, word in modes.items():
            column.label = word.capitalize()


def _choose(table: Table, name: str, columns: list[Column]) -> None:
    """Gives the field to those of these columns that can have it together. Others stay free, and so are asked about."""
    if not columns:
        return
    given = [column for column in table.columns if name in column.fields and column.slot == columns[0].slot]
    if name in NUMBERS:
        columns = [column for column in columns if column.is_numeric] or columns
    sized = {(column.heading.unit.measure or ANY_UNIT).dimension: column for column in columns}
    if name in BULKY and len(sized) == len(columns) == 2 and "mass" in sized and "unit" not in sized:
        # Goods are counted by weight, and the room that they take is a second limit.
        columns = [sized.pop("mass")]
        next(iter(sized.values())).fields = [BULKY[name]]
    if table.role is SETTINGS or name in ("unit", "weight", *VAGUE) or are_parts(given + columns):
        chosen = columns
    elif given:
        chosen = []
    elif columns[1:] and (
        name in (*NUMBERS, "status") or (name == "product" and len({len(c.names) for c in columns}) > 1)
    ):
        chosen = []
        ask_of_rivals(table, name, columns)
    else:
        chosen = columns[:1]
    for column in chosen:
        column.fields = [name]


def are_parts(columns: list[Column]) -> bool:
    """Whether these costs are different things that add up, as freight and tolls do, and not two versions of one."""
    said = [column.heading for column in columns]
    parts = {(each.ideas & _PARTS, each.fits("per-distance !per-unit"), each.fits("handling inbound")) for each in said}
    return len(parts) == len(said) and all(each.fits("money|handling !total") for each in said)


def ask_of_rivals(table: Table, name: str, columns: list[Column]) -> None:
    none = dict.fromkeys(columns, IGNORE)
    answers = [
        table.as_fields(f"Read only {column.name}", {column: name} | none | {column: name}) for column in columns
    ]
    if name in MONEY or columns[0].tags:
        meanings = {"case": "They are scenarios, all equally likely", "period": "Each is for its period"}
        label = next(filter(None, map(meanings.get, columns[0].tags)), "Add them up")
        answers.append(table.as_fields(label, dict.fromkeys(columns, name)))
    message = f"the columns {listed(column.name for column in columns)} could each be {name}"
    message += "; as scenarios, their headers may give probabilities, as in 'High (25%)'" * ("case" in columns[0].tags)
    table.ask(message, answers, columns[0])
    for column in columns:
        column.reason = columns[0].reason


def field_of(notes: Notes, role_name: str, header: str) -> str | None:
    """The field that a header alone would have in a table of nodes, arcs or commodities."""
    role = ROLES[role_name]
    column = Column(header, [])
    if given := notes.choices.fields([f"{role_name}.{header}", header], role):
        return next(iter(given[0]), None)
    said = column.heading
    for end in ("from", "to"):
        if said.fits(f"{end} ~ place id"):
            return role.field_of(end)
    if role is NODES and said.fits("id|name|place|site ~"):
        return "id"
    name = proposal(role, column)
    return None if name in VAGUE else name
