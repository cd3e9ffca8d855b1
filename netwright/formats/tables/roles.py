"""Tells each table's role from its title, its headers, and the names that it shares with other tables."""

from netwright.formats.tables import Table, matrices, rules, turning
from netwright.formats.tables.ends import find_ends, find_place, tier_of
from netwright.formats.tables.meanings import meaning, proposal
from netwright.formats.tables.values import key_of, text_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    COMMODITIES,
    CUSTOMERS,
    LANE_ROLES,
    LIMITS,
    NODES,
    PLACES,
    ROLES,
    SETTINGS,
    SOURCES,
    Role,
    own_role,
)
from netwright.formats.words.headings import TIERS
from netwright.formats.words.patterns import first, holding

# Each round can use the names that the one before has found.
_ROUNDS = 3
_TRIED = [ROLES[name] for name in rules.FIELDS if name not in ("sources", "sites", "customers", "settings")]


def assign_roles(tables: list[Table]) -> None:
    for table in tables:
        if chosen := table.given_role():
            table.chosen = True
            table.role = chosen if isinstance(chosen, Role) else None
        if own := own_role(table.grid.title, (column.header for column in table.columns)):
            table.is_own = True
            table.role = table.role if table.chosen else own
        elif table.role is SETTINGS or (not table.chosen and turning.holds_settings(table)):
            table.role = SETTINGS
            turning.turn_settings(table)
        else:
            turning.turn_if_across(table)
        _learn_products(table)
    for _ in range(_ROUNDS):
        for table in tables:
            if not (table.chosen or table.is_own or table.role is SETTINGS):
                table.role = _role_of(table, tables)
            _learn_places(table)


def _role_of(table: Table, tables: list[Table]) -> Role | None:
    title = table.title
    columns = table.columns[:60]
    facts = {f"title:{fact}" for fact in title.facts} | {f"first:{fact}" for fact in columns[0].heading.facts}
    facts |= {f"titled:{role.name}" for role in ROLES.values() if role.is_titled(table.title_text)}
    facts |= {f"spelt:{LIMITS.field_of(column.header)}" for column in columns}
    is_mapped = False
    for role in _TRIED:
        for column in columns:
            given = table.given_fields(column, role)
            facts.update(f"{role.name}:{name}" for name in (given[0] if given else [proposal(role, column)]))
            is_mapped |= bool(given and given[0])
    if table.header_row is None and not is_mapped:
        return None
    ends = find_ends(table)
    are_named = ends and ends.named == 2
    key = None if are_named else find_place(table)
    matrix = None if are_named else matrices.role_of(table)
    tier = title.tier or (key and key.heading.tier)
    kinds = len(title.ideas.intersection(TIERS))
    amounts = (column for column in columns if proposal(NODES, column) in ("supply", "amount"))
    found = {
        "ends": ends,
        "named-ends": are_named,
        "known-ends": key and ends and table.knows(ends.tail.names | ends.head.names),
        "numbers": any(column.is_numeric for column in columns),
        "matrix": matrix,
        "key": key,
        "known": key and table.knows(key.names),
        "tiered": tier not in (None, "site"),
        "several-tiers": kinds - title.has("site") > 1,
        "listing": title.fits("PLACE") and kinds < 2,
        "one-column": not columns[1:] or not table.rows,
        "signed": any(text_of(cell).startswith(("-", "−")) for column in amounts for cell in column.sample),
        "other-lanes": any(other.role in LANE_ROLES for other in tables if other is not table),
    }
    facts |= holding(found)
    if key:
        facts.update(f"key:{fact}" for fact in key.facts)
        facts.add(f"tier:{tier if 'tiered' in facts else table.known.tier(key.names, table) or tier}")
    facts |= {first(step, facts) or "" for step in (rules.LINKS, rules.PLACES)}
    name = first(rules.ROLES, facts)
    return matrix if name == "matrix" else ROLES.get(name or "")


def _learn_products(table: Table) -> None:
    is_catalogue = table.title.fits("product ~")
    for column in table.columns[:60]:
        if (is_catalogue and column.heading.fits("NAMING ~")) or meaning(CUSTOMERS, column.facts) == "product":
            table.known.products |= {
                key_of(cell): text_of(cell) for cell in dict.fromkeys(column.cells) if text_of(cell)
            }


def _learn_places(table: Table) -> None:
    role = table.role
    table.known.by_table.pop(table, None)
    if role and role.cells:
        table.known.by_table[table] = (matrices.names_in(table), None)
    elif role in (ARCS, COMMODITIES) and (ends := find_ends(table)):
        table.known.by_table[table] = (ends.tail.names | ends.head.names, None)
    elif role and role in (*PLACES, COMMODITIES) and (place := find_place(table)):
        tier = "customer" if role is COMMODITIES else role.tier
        if role is SOURCES:
            tier = tier_of(place, table) or "plant"
        aliases = (column.names for column in table.columns if column.heading.has("name") and column.could_name)
        table.known.by_table[table] = (place.names.union(*aliases), tier)
