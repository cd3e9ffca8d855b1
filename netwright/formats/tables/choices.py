"""Looks up what the user's mapping says of a table, a column or a cell."""

import re
from collections.abc import Iterator
from typing import Any

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.formats.mapping import Mapping
from netwright.formats.tables.table import Column, Table
from netwright.formats.tables.vocabulary import EMPTY, IGNORE, PLACES, ROLES, Role
from netwright.formats.words.headings import unit_of
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import Unit

_ROLE_NAMES = {title: role for role in ROLES.values() for title in (*role.titles.split(), folded(role.name))}
_ROLE_NAMES["matrix"] = ROLES["unit_cost_matrix"]
_FIELDS = {folded(name): name for role in ROLES.values() for name in (*role.fields, IGNORE, "node")}
_KEYED = ("tables", "columns", "units", "values", "only")


def _key(text: Any) -> str:
    # Symbols are kept, because they may be all that tells "Cost €" from "Cost €/t".
    return re.sub(r"[\s_-]+", "", str(text).casefold())


class Choices:
    def __init__(self, mapping: Mapping) -> None:
        self._take(mapping)
        self._used: set[tuple[str, str | None]] = set()
        for name, role in mapping.tables.items():
            if folded(role) not in (*_ROLE_NAMES, IGNORE):
                hint = did_you_mean(role, ROLES) or f"; the roles are {', '.join(ROLES)}"
                raise InputError(Fault(f"{quoted(name)} is given {quoted(role)}, no role{hint}", "tables"))
        for header, target in mapping.columns.items():
            if not {folded(name) for name in _parsed(target)[0]} <= set(_FIELDS):
                hint = did_you_mean(str(target), _FIELDS.values()) or "; give the header first, then the field"
                raise InputError(Fault(f"{quoted(header)} is mapped to {quoted(target)}, no field{hint}", "columns"))

    def _take(self, mapping: Mapping) -> None:
        self.mapping = mapping
        self._given = {option: {_key(key): key for key in getattr(mapping, option)} for option in _KEYED}
        self._given["values"] = {key.casefold(): key for key in mapping.values}
        self._headers = {key for whole in self._given["columns"] for key in (whole, whole.partition(".")[2]) if key}

    def names_header(self, header: str) -> bool:
        return bool(self._headers) and _key(header) in self._headers

    def match_renamed(self, tables: list[Table]) -> None:
        """Next month's files may have other names. A table is then known by having the headers that were mapped."""
        present = {_key(table.name) for table in tables}
        free = [table for table in tables if _key(table.name) not in self._given["tables"]]
        for name, spelt in [each for each in self._given["tables"].items() if each[0] not in present]:
            headers = {key.removeprefix(f"{name}.") for key in self._given["columns"] if key.startswith(f"{name}.")}
            alike = [table for table in free if headers <= {_key(c.name) for c in table.columns}]
            if headers and len(alike) == 1:
                self._take(self.mapping.renamed(spelt, alike[0].name))
                free.remove(alike[0])

    def role(self, table: Table) -> Role | str | None:
        """A role, `IGNORE`, or None if the mapping does not say."""
        given = self._find("tables", [table.name, table.grid.file or ""])
        return None if given is None else _ROLE_NAMES.get(folded(self.mapping.tables[given]), IGNORE)

    def fields(self, table: Table, column: Column, role: Role) -> tuple[list[str], str | None] | None:
        """The fields that a column is given under this role, and the product that it is for."""
        keys = set(self._keys(table, column, role)) if self._headers else ()
        for given in reversed([given for key, given in self._given["columns"].items() if key in keys]):
            names, label = _parsed(self.mapping.columns[given])
            own = [role.spellings.get(folded(name), "") for name in names if folded(name) != IGNORE]
            if all(own):
                return own, label
        return None

    def claim(self, table: Table, role: Role) -> None:
        """Gives a table's columns the fields that the mapping has for them."""
        for column in table.columns:
            if given := self.fields(table, column, role):
                column.fields, column.label = given
                column.chosen = True
                self._used.update(
                    ("columns", self._given["columns"].get(key)) for key in self._keys(table, column, role)
                )

    def unit(self, table: Table, column: Column) -> Unit | None:
        given = self._find("units", self._keys(table, column, table.role))
        if given is None:
            return None
        text = self.mapping.units[given]
        unit = Unit() if folded(text) in ("", "none") and not unit_of(text) else unit_of(text)
        if unit is None:
            raise InputError(Fault(f"{quoted(text)} is no known unit; some are t, kg, pallet, h, km, €/t", "units"))
        return unit

    def only(self, table: Table, column: Column) -> str | None:
        """The key of the mapping's filter on this column."""
        given = self._find("only", self._keys(table, column, None))
        return given if given and self.mapping.only[given] not in (None, "") else None

    def replacement(self, table: Table, column: Column, text: str) -> str | None:
        for owner in (f"{table.name}.{column.name}.", f"{column.name}.", f"{table.name}.", ""):
            if (given := self._given["values"].get(f"{owner}{text or EMPTY}".casefold())) is not None:
                value = self.mapping.values[given]
                return "" if value is None else str(value)
        return None

    def unused(self, option: str) -> list[str]:
        return [key for key in getattr(self.mapping, option) if (option, key) not in self._used]

    def _keys(self, table: Table, column: Column, role: Role | None) -> Iterator[str]:
        owners = [table.name, *([role.name] if role else [])]
        owners += ["nodes"] if role in PLACES else []
        for name in filter(None, (column.header, column.letters)):
            yield from (_key(f"{owner}.{name}") for owner in owners)
        if column.header:
            yield _key(column.header)

    def _find(self, option: str, keys: Any) -> str | None:
        given = next((self._given[option][key] for key in map(_key, keys) if key in self._given[option]), None)
        self._used.add((option, given))
        return given


def _parsed(target: str | None) -> tuple[list[str], str | None]:
    names, _, label = (target or IGNORE).partition(":")
    return names.split(","), label.strip() or None
