"""What every reader produces, and the step from there to a valid instance."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from netwright.errors import Fault, InputError
from netwright.formats.tables.notes import Notes
from netwright.model.columns import Columns, declared
from netwright.model.instance import Arc, Instance
from netwright.model.table import Table
from netwright.model.validation import Location, path_of

_ENTRY = re.compile(r"(nodes|arcs|commodities|sources|limits)\[(\d+)\]\.([^.\[]+)")
_STAND_INS: dict[str, dict[str, Any]] = {
    "nodes": {"id": "?"},
    "arcs": {"from": "?", "to": "?"},
    "commodities": {"origin": "?", "destination": "?", "demand": 1},
    "sources": {"node": "?"},
    "limits": {},
}


@dataclass
class Draft:
    """An instance's JSON before validation. A value that could not be read is left out, and has a fault."""

    data: dict[str, Any]
    notes: Notes
    file: str | None = None
    # From a table, an index and a field to the Fault fields that say where the value stood.
    place: Callable[[str, int, str], dict[str, Any]] = lambda table, index, name: {}
    # In place of the arcs in `data`: a list of values for each field, with None where an arc has none.
    arc_columns: dict[str, list[Any]] | None = None
    # The rows that gave other parts, by their location in `data`. Each has a method `place`, which takes fields.
    rows: dict[Location, Any] = field(default_factory=dict)

    _explained: list[Fault] = field(default_factory=list)

    def finish(self, routing: str | None) -> Instance:
        """The instance, or an InputError with all the faults, in the file's order."""
        limits = self.notes.limits
        limits.check_rows(self.data, self.file)
        if routing is not None:
            self.data["routing"] = routing
        instance = self._from_columns() or self._validate()
        # The rules across fields, such as unknown nodes, are checked only once every field is sound.
        if instance is None and self._set_faulty_values_aside():
            self._validate()
        if instance is None or self.notes.faults:
            # Plants that share a recipe's row share its faults.
            faults = {str(fault): fault for fault in self.notes.faults}.values()
            raise InputError(sorted(faults, key=lambda f: (f.file or "", f.sheet or "", f.row or 0)))
        limits.check(instance)
        instance.warnings[:0] = self.notes.warnings
        return instance

    def _from_columns(self) -> Instance | None:
        """Where anything is wrong, this leaves the arcs in `data`, to be validated for the faults and their places."""
        if (columns := self.arc_columns) is None:
            return None
        self.notes.limits.check_count("arcs", len(columns["from"]), self.file)
        if not self.notes.faults:
            defaults = {name: column.default for name, column in declared(Arc).items()}
            filled = {
                name: [defaults.get(name) if value is None else value for value in values] if None in values else values
                for name, values in columns.items()
            }
            with suppress(ValueError, OverflowError):
                arcs = Table.over(Columns.of_lists(Arc, filled))
                # Only plain dictionaries are validated by columns.
                tables = {name: list(map(dict, self.data[name])) for name in ("nodes", "commodities")}
                return Instance.model_validate(self.data | tables | {"arcs": arcs})
        rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
        self.data["arcs"] = [{name: value for name, value in row if value is not None} for row in rows]
        return None

    def _validate(self) -> Instance | None:
        try:
            return Instance.model_validate(self.data)
        except InputError as error:
            reported = {fault.path for fault in self.notes.faults}
            # A cell that could not be read has its fault already, and is not also missing.
            cells = {_cell(fault) for fault in self.notes.faults if fault.row and fault.column}
            for fault in error.errors:
                if fault.path not in reported and _cell(placed := self._placed(fault)) not in cells:
                    self.notes.faults.append(placed)
                elif fault.path not in reported:
                    self._explained.append(fault)
            if error.truncated:
                raise InputError(self.notes.faults, truncated=True) from None
            return None

    def _set_faulty_values_aside(self) -> bool:
        entries = [
            match.groups() for fault in self.notes.faults + self._explained if (match := _ENTRY.match(fault.path or ""))
        ]
        for table, index, name in entries:
            entry = self.data[table][int(index)]
            entry.pop(name, None)
            if name in _STAND_INS[table]:
                entry[name] = _STAND_INS[table][name]
        return bool(entries)

    @cached_property
    def _rows_by_path(self) -> dict[str, Any]:
        return {path_of(location): row for location, row in self.rows.items()}

    def _placed(self, fault: Fault) -> Fault:
        path = fault.path or ""
        for end in reversed([match.start() for match in re.finditer(r"[.\[]|$", path)]):
            if (row := self._rows_by_path.get(path[:end])) is not None:
                return replace(fault, **row.place(*re.findall(r"\w+", path[end:])))
        match = _ENTRY.match(fault.path or "")
        place = self.place(match[1], int(match[2]), match[3]) if match else {}
        if match and place.get("row") and not place.get("column"):
            fault = replace(fault, message=f"{match[3]}: {fault.message}")
        return replace(replace(fault, file=self.file), **place)


def _cell(fault: Fault) -> tuple[Any, ...]:
    return fault.file, fault.sheet, fault.row, fault.column
