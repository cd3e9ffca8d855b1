"""The field that a column means, in a table of a given role."""

from collections.abc import Set

from netwright.formats.tables import Column
from netwright.formats.tables.rules import FIELDS, VAGUE
from netwright.formats.tables.vocabulary import AXES, CHANGES, MONEY, PLACES, SUPPLYING, TEXTS, TRUTHS, Role
from netwright.formats.words.patterns import first, fits, nearly

# Headers that planners use for other things than the fields of those names.
_NO_EVIDENCE = (
    None,
    "shipped",
    "unit",
    "amount",
    "opening_cost",
    "volume",
    "max_volume",
    "emissions",
    "discount",
    *AXES,
)


def _rules(role: Role) -> str:
    return FIELDS.get("sources" if role in SUPPLYING else role.name, FIELDS["sites"])


def meaning(role: Role, facts: Set[str]) -> str | None:
    """Never a column that names a place or the end of a lane: `ends` finds those."""
    name = first(_rules(role), facts)
    return name if name in role.fields or name in VAGUE else None


def proposal(role: Role, column: Column) -> str | None:
    """The model's own name for a field needs no rule, unless the table is of one kind of place."""
    spelt = None if role.tier else role.field_of(column.header)
    return spelt if (spelt and role is CHANGES) or spelt not in _NO_EVIDENCE else meaning(role, column.facts)


def suggestions(role: Role, column: Column) -> list[str]:
    """What a column that is not understood could be, the likeliest first."""
    kind = MONEY if "money" in column.facts else TRUTHS if fits(column.looks, "@flags !@constant") else ()
    rules = _rules(role) + FIELDS["sources"] * (role in PLACES)
    names = [*nearly(rules, column.facts), *(name for name in role.fields if name in kind)]
    return [name for name in dict.fromkeys(names) if name in role.fields and name not in TEXTS][:4]
