"""The tables as they stand in one plan: its own rows and columns, and those that are for all."""

from collections import Counter, defaultdict
from typing import Any

from netwright.formats.assembly.calendar import When, names_in, when_of
from netwright.formats.assembly.records import Records
from netwright.formats.tables import Column
from netwright.formats.tables.vocabulary import CASES, COMMODITIES, KEYS, PERIODS

# Stands for a demand of 0 that another plan has, so that every plan gets the same commodities and sources.
NEXT_TO_NOTHING = 1e-300
_AXES = ("period", "case")
_LISTINGS = (PERIODS, CASES)


class Slices:
    """Every slice of a table has the same rows in the same order: one for each set that differs only in its plan."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.has_demand = "demand" in records.fields
        # By what they are for, the rows of each set; and the first row of each set.
        self.rows: dict[When, dict[Any, list[int]]] = defaultdict(dict)
        self.first: dict[Any, int] = {}
        skipped = (*_AXES, "id") if records.role in (COMMODITIES, *_LISTINGS) else _AXES
        keys = [records.field(name) for name in (*KEYS, "served_by") if name not in skipped]
        names = {axis: own for axis in _AXES if not records.table.is_own and (own := names_in(records, axis))}
        seen = Counter[Any]()
        for index, key in enumerate(zip(*keys, strict=True)):
            when = When().union(*(when_of(axis, own[index]) for axis, own in names.items()))
            # Orders add up. Any other row that is repeated stays a row of its own.
            seen[key, when] += not (self.has_demand and names)
            key = key, seen[key, when]
            self.first.setdefault(key, index)
            self.rows[when].setdefault(key, []).append(index)
        # The columns that differ only in their plan.
        self.columns: dict[Any, list[Column]] = defaultdict(list)
        self.wanted = set()
        for (column, name), values in records.values.items():
            if name not in _AXES or records.table.is_own:
                self.columns[name, column.label, None if column.tags else column].append(column)
            if name == "demand":
                for rows in self.rows.values():
                    self.wanted |= {(column.label, key) for key, own in rows.items() if any(values[at] for at in own)}

    def of(self, plan: When, title: str) -> Records:
        """`title` names the plan in faults."""
        records = self.records
        rows: dict[Any, list[int]] = {}
        # A row for this very plan takes the place of one for all.
        for when in sorted(filter(plan.issuperset, self.rows), key=len):
            rows |= self.rows[when]
        lacking = [index for key, index in self.first.items() if key not in rows]
        if lacking and not (self.has_demand and rows) and records.role not in _LISTINGS:
            records.table.notes.fail(f"has no row like this one for {title}", **records.place(lacking[0], *_AXES))
        if self.has_demand and rows:
            for index in lacking[:1]:
                self._ask_of_unlisted(plan, index, title)
        indexes = [rows[key][0] if key in rows else index for key, index in self.first.items()]
        part = records.taken(indexes)

        def holds(tags: dict[str, str]) -> bool:
            return all(when_of(*tag) <= plan for tag in tags.items())

        for (name, label, _), alike in self.columns.items():
            holding = [each for each in alike if holds(each.tags)]
            if not holding and holds(records.table.tags):
                place = records.place(0, name) | {"row": alike[0].row or records.table.header_row}
                records.table.notes.fail(f"has no column like this one for {title}", **place)
            # So does a column: that of a year, beside those of its months, is their total.
            detail = {each: sum(len(when_of(*tag)) for tag in each.tags.items()) for each in holding}
            holding = [each for each in holding if detail[each] == max(detail.values())]
            for column in holding or alike[:1]:
                values = records.values[column, name]
                if name in ("demand", "volume"):
                    sums = (sum(values[at] or 0 for at in rows.get(key, ()) if holding) for key in self.first)
                    least = (NEXT_TO_NOTHING if (label, key) in self.wanted else None for key in self.first)
                    own = [amount or nothing for amount, nothing in zip(sums, least, strict=True)]
                else:
                    # Orders that add up keep the first one's id.
                    own = [values[index] for index in (self.first.values() if name == "id" else indexes)]
                part.values[column, name] = own
        return part

    def _ask_of_unlisted(self, plan: When, index: int, title: str) -> None:
        """A scenario may list only the demand that it changes."""
        records = self.records
        own = (rows for when, rows in self.rows.items() if all(part in plan for part in when if part[0] == "case name"))
        if "case" in records.fields and not self.first.keys() <= set().union(*own):
            message = f"has no row like this one for {title}; if that demand is unchanged, repeat the row"
            row = records.place(index)["row"]
            records.table.ask_rows(message, "unlisted demand", row, read="There is no such demand then")
