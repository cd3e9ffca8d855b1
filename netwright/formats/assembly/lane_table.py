"""Lanes as columns, which keeps a million of them quick and small."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

from netwright.errors import quoted
from netwright.formats.assembly.records import Records

# Two columns say where a lane stood: its table's records, and its index in them.
RECORDS = "@records"
INDEX = "@index"
# Rows that differ in this column are never merged into one lane.
APART = "@apart"


class Lanes:
    """Each column has a value, or None, for every lane. A column that is missing is all None."""

    def __init__(self, columns: dict[str, Any] | None = None) -> None:
        self.columns = columns or {"from": [], "to": []}

    @classmethod
    def of(cls, records: Records, columns: dict[str, list[Any]]) -> Self:
        count = records.count
        return cls(columns | {RECORDS: [records] * count, INDEX: range(count)})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> list[Any]:
        """The column itself, to read or to change; it is made if it is missing."""
        if name not in self.columns:
            self.columns[name] = [None] * len(self)
        return self.columns[name]

    def get(self, name: str, index: int) -> Any:
        return self.columns[name][index] if name in self.columns else None

    def pop(self, name: str) -> list[Any]:
        return self.columns.pop(name, None) or [None] * len(self)

    def pairs(self) -> Iterator[tuple[str, str]]:
        return zip(self["from"], self["to"], strict=True)

    def add_to(self, name: str, index: int, amount: float) -> None:
        self[name][index] = (self[name][index] or 0) + amount

    def take(self, indexes: Sequence[int]) -> "Lanes":
        return Lanes({name: [values[index] for index in indexes] for name, values in self.columns.items()})

    def keep(self, indexes: Sequence[int]) -> None:
        self.columns = self.take(indexes).columns

    def extend(self, other: "Lanes") -> None:
        if not len(self):
            self.columns = other.columns
        elif len(other):
            count = len(self)
            more = len(other)
            self.columns = {
                name: [*self.columns.get(name, [None] * count), *other.columns.get(name, [None] * more)]
                for name in self.columns | other.columns
            }

    def keys(self, without: Iterable[str]) -> Iterator[tuple[Any, ...]]:
        """For each lane, something equal for the lanes that agree in all the other fields."""
        columns = [values for name, values in self.columns.items() if name not in (*without, RECORDS, INDEX)]
        return (tuple(repr(v) if isinstance(v, list | dict) else v for v in row) for row in zip(*columns, strict=True))

    def ends(self, index: int) -> str:
        return f"{self['from'][index]} to {self['to'][index]}"

    def name(self, index: int) -> str:
        return quoted(self.ends(index))

    def records(self, index: int) -> Records | None:
        return self.get(RECORDS, index)

    def place(self, index: int, *names: str) -> dict[str, Any]:
        records = self.records(index)
        return records.place(self[INDEX][index], *names) if records else {}


def arc_ids(lanes: Lanes) -> list[str]:
    return [name or f"a{position}" for position, name in enumerate(lanes.columns.get("id") or [None] * len(lanes), 1)]
