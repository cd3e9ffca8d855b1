"""Finds the columns that name places: a table's own places, or the two ends of its lanes or orders."""

from itertools import combinations
from typing import NamedTuple

from netwright.formats.tables import Column, Table
from netwright.formats.tables.vocabulary import ARCS, NODES
from netwright.formats.words.patterns import first

# Whether a header allows its column to name places.
_NAMES_PLACES = """
no: product !from|to|TIER
yes: demand|supply|production place|site|area|id ~ PLACE NAMING unknown
yes: !MEASURE ~ PLACE NAMING from to area lane transport means product x y unknown
yes: unknown !MEASURE ~ PLACE NAMING in-quantity in-time in-distance
"""
# Such a column says who serves a row's place, and is no end of a lane.
_SERVES_TODAY = "@today|existing|history|@served FACILITY|from"


class Ends(NamedTuple):
    """`named` counts those whose header says which end it is. A `rival` could be one of them too."""

    tail: Column
    head: Column
    named: int
    rival: Column | None = None


def _names_place(column: Column) -> bool:
    is_spelt = ARCS.field_of(column.header) in ("from", "to") or NODES.field_of(column.header) == "id"
    return is_spelt or (first(_NAMES_PLACES, column.heading.facts) == "yes" and column.could_name)


def tier_of(column: Column, table: Table) -> str | None:
    said = column.heading
    by_name = "customer" if said.has("demand") else "plant" if said.has("supply", "production") else said.tier
    return by_name or table.known.tier(column.names, table)


def find_ends(table: Table) -> Ends | None:
    mapped = {column: table.given_fields(column, ARCS) for column in table.columns[:60]}
    chosen = {name: column for column, given in mapped.items() for name in (given[0] if given else ())}
    free = [column for column, given in mapped.items() if not given and not column.chosen and _names_place(column)]
    free = [column for column in free if not column.heading.fits(_SERVES_TODAY)]
    # In a matrix, a column of numbers called A or D is a place's, and no short word for an end.
    for column in [column for column in free if len(column.header) == 1 and column.is_numeric]:
        if column.header.lower() in table.columns[0].names or table.knows([column.header.lower()]):
            free.remove(column)
    tails, heads = ([chosen[end]] if end in chosen else _named(free, end, table) for end in ("from", "to"))
    if tails and heads:
        return Ends(tails[0], heads[0], 2, next(iter(tails[1:] + heads[1:]), None))
    others = _places([column for column in free if not column.heading.has("from", "to")], table)
    for named in (tails or heads)[:1]:
        other = next((column for column in others if column.heading.tier or column.sample != named.sample), None)
        if other is None:
            return None
        return Ends(named, other, 1) if tails else Ends(other, named, 1)
    pair = next((pair for pair in combinations(others, 2) if not _are_twins(*pair, table)), None)
    if pair is None:
        return None
    tail, head = sorted(pair, key=table.columns.index)
    return Ends(tail, head, 0)


def _named(columns: list[Column], end: str, table: Table) -> list[Column]:
    """The columns that fit this end best, of those such as "Origin ID", "Origin name" and "Origin country"."""

    def fit(column: Column) -> list[bool]:
        is_known = len(named) > 1 and table.knows(column.names)
        said = map(column.heading.fits, ("!unknown", "!area", "id", "name"))
        return [bool(column.sample), is_known, ARCS.field_of(column.header) == end, *said]

    named = [column for column in columns if column.heading.ideas & {"from", "to"} == {end}]
    return [column for column in named if fit(column) == max(map(fit, named))]


def _places(columns: list[Column], table: Table) -> list[Column]:
    """Those that name places, the surest first."""

    def sureness(column: Column) -> int:
        said = column.heading
        if said.fits("lane|product") or said.fits("NAMING ~"):
            return 0
        is_known = not column.is_numeric and table.knows(column.names)
        if said.fits("TIER|demand|supply|production"):
            return 3 + is_known + (not said.rest)
        is_lone = table.title.has("lane") and not column.is_numeric and said.fits("~ unknown")
        return 2 * is_known + (said.has("place") or is_lone)

    return sorted(filter(sureness, columns), key=sureness, reverse=True)[:6]


def _are_twins(one: Column, other: Column, table: Table) -> bool:
    """Whether two columns say two things of one place, as its code and its city do."""
    tiers = {tier_of(column, table) for column in (one, other)}
    if len(tiers) == 2 and (None not in tiers or all(table.knows(column.names) for column in (one, other))):
        return False
    is_numbered = one.heading.rest and other.heading.rest and one.heading.ideas == other.heading.ideas
    goes_together = len(set(zip(one.sample, other.sample, strict=False))) in map(
        len, map(set, (one.sample, other.sample))
    )
    return goes_together and not is_numbered


def find_place(table: Table) -> Column | None:
    """The column that names a table's places. Of a code and a name, it is the one that other tables use."""
    free = []
    for column in table.columns[:60]:
        given = table.given_fields(column, table.role or NODES)
        if given and {"id", "destination"} & set(given[0]):
            return column
        if given is None and not column.chosen and _names_place(column):
            free.append(column)

    def fit(column: Column) -> list[bool]:
        said = column.heading
        is_named = said.fits("PLACE|NAMING|from|to !unknown")
        is_own = len({said.tier, table.title.tier} - {None, "site"}) < 2
        # Whole numbers match by chance, unless the header says that they are names.
        may_match = is_named or not column.is_numeric or column is table.columns[0]
        is_id = NODES.field_of(column.header) == "id"
        is_known = may_match and table.knows(column.names)
        return [
            not said.fits(_SERVES_TODAY),
            is_own,
            is_known,
            is_id,
            is_named,
            "@unique" in column.looks,
            *map(said.fits, ("id", "TIER", "name")),
        ]

    named = [c for c in free if c.heading.ideas or not c.is_numeric or (c is table.columns[0] and table.columns[1:])]
    return max(named, key=fit, default=None)
