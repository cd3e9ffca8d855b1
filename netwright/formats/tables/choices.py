"""Looks up what the user's mapping says of a table, a column or a cell."""

import re
from collections.abc import Iterable

from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.formats.mapping import Mapping
from netwright.formats.tables.vocabulary import IGNORE, ROLES, Role
from netwright.formats.words.headings import unit_of
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import Unit

_ROLE_NAMES = {title: role for role in ROLES.values() for title in (*role.titles.split(), folded(role.name))}
_ROLE_NAMES["matrix"] = ROLES["unit_cost_matrix"]
_FIELDS = {folded(name): name for role in ROLES.values() for name in (*role.fields, IGNORE, "node")}
_KEYED = ("tables", "columns", "units", "only")


def _key(text: str) -> str:
    # Symbols are kept, because they may be all that tells "Cost €" from "Cost €/t".
    return re.sub(r"[\s_-]+", "", text.casefold())


class Choices:
    def __init__(self, mapping: Mapping) -> None:
        self._take(mapping)
        self._used: set[tuple[str, str | None]] = set()
        # The keys that a network format has looked up.
        self.answered: set[str] = set()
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
        self._values = {key.casefold(): "" if value is None else str(value) for key, value in mapping.values.items()}
        self._headers = {key for whole in self._given["columns"] for key in (whole, whole.partition(".")[2]) if key}

    def names_header(self, header: str) -> bool:
        return bool(self._headers) and _key(header) in self._headers

    def match_renamed(self, tables: dict[str, list[str]]) -> None:
        """Next month's files may have other names. A table is then known by having the headers that were mapped."""
        present = set(map(_key, tables))
        free = [table for table in tables if _key(table) not in self._given["tables"]]
        for name, spelt in [each for each in self._given["tables"].items() if each[0] not in present]:
            headers = {key.removeprefix(f"{name}.") for key in self._given["columns"] if key.startswith(f"{name}.")}
            alike = [table for table in free if headers.issubset(map(_key, tables[table]))]
            if headers and len(alike) == 1:
                self._take(self.mapping.renamed(spelt, alike[0]))
                free.remove(alike[0])

    def role(self, keys: Iterable[str]) -> Role | str | None:
        given = self._find("tables", keys)
        return None if given is None else _ROLE_NAMES.get(folded(self.mapping.tables[given]), IGNORE)

    def fields(self, keys: Iterable[str], role: Role) -> tuple[list[str], str | None] | None:
        """Of the entries that fit this role, the last."""
        wanted = set(map(_key, keys)) if self._headers else ()
        for given in reversed([given for key, given in self._given["columns"].items() if key in wanted]):
            names, label = _parsed(self.mapping.columns[given])
            own = [role.spellings.get(folded(name), "") for name in names if folded(name) != IGNORE]
            if all(own):
                return own, label
        return None

    def unit(self, keys: Iterable[str]) -> Unit | None:
        given = self._find("units", keys)
        if given is None:
            return None
        text = self.mapping.units[given]
        unit = Unit() if folded(text) in ("", "none") and not unit_of(text) else unit_of(text)
        if unit is None:
            raise InputError(Fault(f"{quoted(text)} is no known unit; some are t, kg, pallet, h, km, €/t", "units"))
        return unit

    def only(self, keys: Iterable[str]) -> str | None:
        """The key of the mapping's filter on a column."""
        given = self._find("only", keys)
        return given if given and self.mapping.only[given] not in (None, "") else None

    def value(self, keys: Iterable[str]) -> str | None:
        return next((self._values[key] for key in map(str.casefold, keys) if key in self._values), None)

    def given(self, option: str, key: str) -> str | None:
        """The answer to a question about a file that is no table."""
        for name, value in reversed(getattr(self.mapping, option).items()):
            if folded(name.removeprefix("arcs.")) == folded(key):
                self.answered.add(name)
                return IGNORE if value is None else str(value)
        return None

    def unused(self, option: str) -> list[str]:
        return [key for key in getattr(self.mapping, option) if (option, key) not in self._used]

    def use(self, option: str, keys: Iterable[str]) -> None:
        for key in keys:
            self._find(option, [key])

    def _find(self, option: str, keys: Iterable[str]) -> str | None:
        given = next((self._given[option][key] for key in map(_key, keys) if key in self._given[option]), None)
        self._used.add((option, given))
        return given


def _parsed(target: str | None) -> tuple[list[str], str | None]:
    names, _, label = (target or IGNORE).partition(":")
    return names.split(","), label.strip() or None
