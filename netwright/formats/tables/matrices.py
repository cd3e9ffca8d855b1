"""Grids with names along both edges. Each becomes a row for every cell, and its edges become tables of places."""

import re
from typing import Any

from netwright.formats.questions import answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.known import Known
from netwright.formats.tables.leftovers import ask_of_sorting
from netwright.formats.tables.meanings import meaning
from netwright.formats.tables.rules import BARE_COST, VAGUE
from netwright.formats.tables.values import key_of, text_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    BY_TIER,
    COMMODITIES,
    CUSTOMERS,
    MATRICES,
    NODES,
    PLANTS,
    SITES,
    SOURCES,
    Role,
)
from netwright.formats.words.cell_words import NO_LANE, TOTAL
from netwright.formats.words.headings import TIERS, Heading, heading
from netwright.formats.words.patterns import first

_EDGES = ("demand", "supply", "capacity", "fixed_cost", "min_flow", "supply_cost", "unit_cost")
_KEYS = frozenset({"product", "mode", "period", "case", "probability"})
_SQUARE = 0.6
# Lanes from tier to tier fill less of their half of a square than this.
_NEARLY_HALF = 0.8
# What the cells are, where the title names no field of a lane. With products down the side they are never a lane's.
_CELLS = """
supply: @products supply|capacity|production ~ GOODS
demand: @products !money ~ GOODS demand order
nothing: @products
demand: demand|order|quantity|amount !@edges ~ GOODS
freight?: lane|transport|inbound|outbound|means ~
"""


def role_of(table: Table) -> Role | None:
    """The kind of matrix that a table is, if it is one. One of unexplained numbers is first taken for costs."""
    labels = _labels(table)
    across = _across(table)
    if labels is None or not across or table.header_row is None:
        return None
    names = {key_of(column.lowest) for column in across}
    said = _subject(table, labels)
    has_edge = any(_edge_field(cell) in ("demand", "supply") for cell in labels.cells[-3:])
    is_placed = table.knows(names) and (len(across) > 1 or table.knows(labels.names))
    is_square = len(names & labels.names) >= max(2, _SQUARE * len(names))
    is_titled = said.fits("money|distance|lane|time !production|handling|fixed")
    is_headed = labels.heading.fits("from to") or all(column.heading.tier for column in across)
    if not (is_placed or is_square or (len(across) > 1 and (has_edge or is_titled or is_headed))):
        return None
    field = _field(table, labels)
    return None if field == "nothing" else MATRICES.get(field, MATRICES["unit_cost"])


def names_in(table: Table) -> frozenset[str]:
    labels = _labels(table)
    down = (
        labels.names
        if labels and labels.heading.fits("!period") and not _are_products(labels, table.known)
        else frozenset()
    )
    return down | {key_of(column.lowest) for column in _across(table)}


def _subject(table: Table, labels: Column) -> Heading:
    """What the corner, the caption and the title say of the cells, the nearest first. Their names say nothing."""
    spanning = table.columns[-1].header.removesuffix(table.columns[-1].lowest)
    texts = (labels.header, spanning, table.caption, table.title_text, table.grid.title, table.banner)
    said = list(map(heading, texts))
    telling = next((each for each in said if each.fits("MEASURE|order|in-distance|in-time")), table.title)
    unit = next((each.unit for each in (telling, *said) if each.unit), telling.unit)
    return Heading(telling.ideas - {*TIERS, "place", "from", "to", "product"}, unit)


def _field(table: Table, labels: Column) -> str:
    facts = set(_subject(table, labels).facts)
    if labels.heading.fits("period"):
        return "demand"
    if _are_products(labels, table.known):
        return first(_CELLS, facts | {"@products"}) or "nothing"
    if any(map(_edge_field, [*labels.cells[-3:], *(column.lowest for column in table.columns[-5:])])):
        facts = facts - {"demand", "supply", "capacity"} | {"@edges"}
    field = meaning(ARCS, facts)
    is_of_lanes = field in MATRICES or field in VAGUE
    return str(field) if is_of_lanes else first(_CELLS, facts) or (BARE_COST if facts == {"@edges"} else "unknown")


def _labels(table: Table) -> Column | None:
    """The column that names the rows."""

    def fit(column: Column) -> tuple[bool, ...]:
        is_known = table.knows(column.names)
        return not _are_products(column, table.known), len(column.names) > 1, not column.is_numeric, is_known

    leading = table.columns[:1]
    for column in table.columns[1:4]:
        if column.is_numeric:
            break
        leading.append(column)
    named = (c for c in leading if c.could_name and c.sample and c.heading.fits("!mode|period"))
    # With only periods or cases down its side, it may be of demand.
    is_timed = leading[0].heading.fits("period ~ case in-time NAMING") and table.title.has("demand")
    return max(named, key=fit, default=leading[0] if is_timed and not leading[0].chosen else None)


def _are_products(column: Column, known: Known) -> bool:
    return column.heading.fits("product ~ NAMING") or bool(column.names and column.names <= known.products.keys())


def _across(table: Table) -> list[Column]:
    labels = _labels(table)

    def is_place(column: Column) -> bool:
        name = key_of(column.lowest)
        if column is labels or not name or name in table.known.products or TOTAL.fullmatch(name):
            return False
        if not column.is_numeric and not column.names <= NO_LANE:
            return False
        if table.knows([name]) or (labels and name in labels.names and not _edge_field(name)):
            return True
        said = heading(column.lowest)
        return said.fits("!MEASURE|period|month|variant|id|label|total") and (bool(said.rest) or not said.is_known)

    return list(filter(is_place, table.columns))


def _edge_field(cell: Any) -> str | None:
    field = meaning(NODES, heading(text_of(cell)).facts - {"total"})
    return field if field in _EDGES else None


def unfold(table: Table) -> list[Table]:
    """A table with a row for each cell, and the tables of places at the matrix's edges."""
    assert table.role
    table.claim(table.role)
    labels = table.column("from", "to") or _labels(table)
    found = set(_across(table)) - {labels}
    across = [column for column in table.columns if column.fields == ["cells"] or (column.is_free and column in found)]
    if labels is None or not (across or found):
        table.notes.faults.append(
            table.grid.fault("is no matrix: it needs names down its first column, and across its top")
        )
        return []
    edge_rows = [i for i, cell in enumerate(labels.cells) if _edge_field(cell) and not table.knows([key_of(cell)])]
    body = [i for i in range(len(table.rows)) if i not in edge_rows]
    has_probability = any(column.heading.has("probability") for column in table.columns)
    for column in table.columns:
        if column.is_free:
            name = "cells" if column in found else _side_field(column, table.known, has_probability)
            if name in table.role.fields and (column is not labels or name in _KEYS):
                column.fields = [str(name)]
    if labels.is_free and labels.heading.fits("period"):
        ask_of_sorting(table, labels)
        labels.fields = ["case"]
    # "Plant / Market" in the corner says what the rows are, and a header over the others what the columns are.
    down, _, along = map(heading, labels.header.replace("\\", "/").partition("/"))
    over = heading(table.columns[-1].header.removesuffix(table.columns[-1].lowest))
    is_said = labels.fields or any(said.has("from", "to") for said in (down, over))
    labels.fields = labels.fields or ["to" if down.fits("to !from") or over.has("from") else "from"]
    labels.heading = down
    parts = []
    if across:
        table.notes.limits.check_count(
            "arcs", sum(len(body) - column.cells.count("") for column in across), table.grid.file
        )
        parts.append(_cells(table, labels, across, body))
        parts[0].is_turnable = not is_said
        tier = along.tier or over.tier or across[0].heading.tier
        parts[0].columns[1].heading = heading(tier or "")
    if side := [column for column in table.columns if set(column.fields) - {"from", "to", "cells", *_KEYS}]:
        parts.append(_side(table, labels, side, body))
    if edge_rows:
        parts.append(_foot(table, labels, [column for column in table.columns if column in found], edge_rows))
    return parts


def _side_field(column: Column, known: Known, has_probability: bool) -> str | None:
    if _are_products(column, known):
        return "product"
    if column.heading.fits("period") and "@constant" not in column.looks:
        is_case = column.heading.has("case")
        return "period" if not is_case else "case" if "case" in known.listed or has_probability else None
    return "mode" if column.heading.has("mode") else meaning(NODES, heading(column.lowest).facts)


def _side(table: Table, labels: Column, side: list[Column], body: list[int]) -> Table:
    kept = [index for index in body if not all(key_of(column.cells[index]) in NO_LANE for column in side)]
    for column in side:
        column.heading = heading(column.lowest)
    return _edge(table, [labels.rows_of(kept, "id"), *(each.rows_of(kept, *each.fields) for each in side)], kept)


def _foot(table: Table, labels: Column, across: list[Column], rows: list[int]) -> Table:
    kept = [column for column in across if not all(key_of(column.cells[index]) in NO_LANE for index in rows)]
    columns = table.turned(kept, {index: text_of(labels.cells[index]) for index in rows})
    for column in columns:
        column.fields = [_edge_field(column.header) or "id"]
    return _edge(table, columns, rows[:1] * len(kept))


def _edge(table: Table, columns: list[Column], indexes: list[int]) -> Table:
    edge = table.part(None, columns, indexes)
    tier = table.known.tier(columns[0].names, table) or columns[0].heading.tier
    if "demand" in edge.fields:
        edge.role = CUSTOMERS if edge.fields.isdisjoint(_EDGES[1:]) else NODES
    else:
        edge.role = BY_TIER[tier] if tier else PLANTS if "supply" in edge.fields else SITES
    table.known.by_table[edge] = (columns[0].names, edge.role.tier)
    return edge


def _cells(table: Table, labels: Column, across: list[Column], body: list[int]) -> Table:
    assert table.role and table.role.cells
    field = table.role.cells if table.chosen else _field(table, labels)
    role = {"demand": COMMODITIES, "supply": SOURCES}.get(field, ARCS)
    zero = table.replacement("cells", "0")
    absent = NO_LANE | {"0"} if zero == "" or role is not ARCS else NO_LANE
    places = [(index, column) for index in body for column in across if key_of(column.cells[index]) not in absent]
    indexes = [index for index, _ in places]
    names = [column.lowest for _, column in places]
    values = Column("cells", [column.cells[i] for i, column in places], headers=names, fields=[field], is_cells=True)
    values.heading = _subject(table, labels)
    values.chosen = table.chosen
    ends = {"from": "origin", "to": "destination"} if role is COMMODITIES else {}
    other = {"from": "to", "to": "from"}.get(labels.fields[0], "id" if field == "supply" else "to")
    keys = [column for column in table.columns if column is labels or _KEYS.intersection(column.fields)]
    columns = [column.rows_of(indexes, *map(ends.get, column.fields, column.fields)) for column in keys]
    part = table.part(role, [values, table.across(names, ends.get(other, other)), *columns], indexes)
    if "@zeros" in values.looks and field not in MATRICES:
        # A spreadsheet solver's block of shipments, before it has run.
        part.role = None
        for column in across:
            column.fields = []
            column.reason = "it holds only zeros"
    elif field == "unknown":
        values.fields = []
        table.ask_role("is a matrix, and nothing says what its numbers are", [r.name for r in MATRICES.values()])
    elif {"from", "to"} <= part.fields:
        _check_lanes(part, zero)
    return part


def _check_lanes(part: Table, zero: str | None) -> None:
    values = part.columns[0]
    pairs = list(zip(*(map(key_of, c.cells) for c in part.columns if c.fields in (["from"], ["to"])), strict=True))
    apart = [cell for (one, other), cell in zip(pairs, values.cells, strict=True) if one != other]
    zeros = sum(re.fullmatch(r"0([.,]0*)?", key_of(cell)) is not None for cell in apart)
    # Two places may well be no distance apart.
    usual = len(apart) / 4 if values.fields == ["length"] else 0
    if zero is None and zeros > usual and values.fields[0] not in ("capacity", "transit_time", "fixed_cost"):
        key = part.cell_key(values, "0")
        answers = [answer("There is no such lane", "values", key, ""), answer("The lane is free", "values", key, "0")]
        part.ask(f"{zeros:,} of its {len(apart):,} cells are 0, which may mean no lane or a free one", answers)
    count = len({name for pair in pairs for name in pair})
    lanes = {pair for pair in pairs if pair[0] != pair[1]}
    half = count * (count - 1) // 2
    is_half = len(lanes) > max(2, _NEARLY_HALF * half) and not any(pair[::-1] in lanes for pair in lanes)
    if not is_half or "undirected" in part.notes.mapping.defaults:
        return
    # Half of a square is how a table of distances says that they hold both ways. Rates need not.
    is_chart = values.fields == ["length"] and len(lanes) == half
    message = "only half of it is filled, and nothing says whether its lanes also run back"
    if is_chart or part.ask_rows(message, "mirrored", read="They run both ways", skip="One way only") == "read":
        part.columns.append(Column("", [True] * len(pairs), fields=["undirected"]))
