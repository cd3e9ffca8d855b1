"""A table of an instance or a solution as NumPy columns, which never change and so are shared between copies.

A model such as `Arc` declares the fields. Numbers are floats, with NaN for none; flags are booleans; all else is held
as objects. A field that is at its default in every row needs no array.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain, pairwise, repeat
from types import NoneType
from typing import Annotated, Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, TypeAdapter

from netwright.model.fields import kinds_in

Row = TypeVar("Row", bound=BaseModel)
Array = NDArray[Any]
# Positions, a mask or a slice.
Selection = Any

_ALL = slice(None)


class Column:
    """What follows from the declaration of one field."""

    def __init__(self, name: str, field: Any) -> None:
        self.field = field
        self.key = field.alias or name
        self.default = None if field.is_required() else field.get_default(call_default_factory=True)
        kinds = kinds_in(field.annotation)
        self.is_container = bool(kinds & {list, dict})
        self.dtype = float if float in kinds else bool if bool in kinds else object
        self.blank = self.array([self.default])

    def array(self, values: Sequence[Any]) -> Array:
        return np.fromiter(values, self.dtype, len(values))

    def validated(self, values: list[Any]) -> Array:
        """Pydantic sees only enough values to speak for all. Raises a ValueError or OverflowError with no place."""
        validate = self._adapter.validate_python
        kinds = set(map(type, values))
        if self.key == "id" and kinds == {str}:
            values = list(map(str.strip, values))
            validate(["".join(values), min(values)])
        elif kinds <= {str, bool, NoneType}:
            distinct = list(set(values))
            valid = dict(zip(distinct, validate(distinct), strict=True))
            values = list(map(valid.__getitem__, values))
        elif kinds <= {float, int, NoneType} and self.dtype is float:
            present = self.array([value for value in values if value is not None] if NoneType in kinds else values)
            validate([present.min(), present.max()])
            if NoneType not in kinds:
                return present
            validate([None])
        elif kinds == {list} and self._takes_as_they_are(list(chain.from_iterable(values))):
            values = list(map(list.copy, values))
        else:
            values = validate(values)
        return self.array(values)

    def _takes_as_they_are(self, names: list[Any]) -> bool:
        """Whether these, from inside its lists, are valid text that validation would not change."""
        distinct = [list(set(names))] if set(map(type, names)) == {str} else None
        return distinct is not None and self._adapter.validate_python(distinct) == distinct

    @cached_property
    def _adapter(self) -> TypeAdapter[list[Any]]:
        each: Any = Annotated[self.field.annotation, None, *self.field.metadata]
        return TypeAdapter(list[each])


@cache
def declared(model: type[BaseModel]) -> dict[str, Column]:
    return {name: Column(name, field) for name, field in model.model_fields.items()}


class Columns(Generic[Row]):
    """Nothing that it gives out may be changed: a `Table` gives the parts that may."""

    def __init__(self, model: type[Row], arrays: dict[str, Array]) -> None:
        self.model = model
        # Every row says something, so there is an array if there is a row.
        self.count = len(next(iter(arrays.values()), ()))
        self.arrays = arrays

    @classmethod
    def of_parts(cls, model: type[Row], parts: Iterable[Row]) -> Self:
        """The parts must be valid."""
        rows = [vars(part) for part in parts]
        arrays = {}
        for name, column in declared(model).items():
            values = [row[name] for row in rows]
            if values.count(column.default) < len(values) or column.field.default_factory:
                arrays[name] = column.array(values)
        return cls(model, arrays)

    @classmethod
    def of_lists(cls, model: type[Row], lists: Mapping[str, list[Any]]) -> Self:
        """Validates a list of values for each field. Raises a ValueError or OverflowError with no place."""
        arrays = {}
        for name, column in declared(model).items():
            values = lists.get(column.key, lists.get(name))
            if values is not None:
                arrays[name] = column.validated(values)
            elif column.field.is_required() or column.field.default_factory:
                raise ValueError(f"{name} is missing")
        if len(arrays) < len(lists):
            raise ValueError("a field is unknown, or has two names")
        return cls(model, arrays)

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        """The rows of one or more, one after another."""
        names = set().union(*(table.arrays for table in tables))
        return cls(tables[0].model, {name: np.concatenate([table[name] for table in tables]) for name in names})

    def __getitem__(self, name: str) -> Array:
        array = self.arrays.get(name)
        return declared(self.model)[name].blank.repeat(self.count) if array is None else array

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def values(self, name: str, at: Selection = _ALL) -> list[Any]:
        """As the parts have them, with None in place of NaN."""
        array = self[name][at]
        return (np.where(np.isnan(array), np.array(None), array) if array.dtype == float else array).tolist()

    def rows(self, *names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*map(self.values, names), strict=True)

    def given(self, *names: str) -> NDArray[np.bool_]:
        """Which rows say something in one of these fields. An empty dict does not, whereas an empty list does."""
        mask = np.zeros(self.count, bool)
        for name in self.arrays.keys() & names:
            array = self.arrays[name]
            column = declared(self.model)[name]
            mask |= (array != column.blank) & (array != {} if column.is_container else array == array)
        return mask

    @cached_property
    def position(self) -> dict[Any, int]:
        """By id."""
        return dict(zip(self.values("id"), range(self.count), strict=True))

    @cached_property
    def may_repeat_ids(self) -> bool:
        """By their hashes, which take a quarter of the memory of a set."""
        return not np.diff(np.sort(np.fromiter(map(hash, self["id"]), np.int64))).all()

    def find(self, ids: Iterable[str | None]) -> NDArray[np.int64]:
        """The position of each id, and -1 for one that it lacks."""
        return np.fromiter(map(self.position.get, ids, repeat(-1)), np.int64)

    def among(self, ids: Iterable[str]) -> NDArray[np.bool_]:
        """Which rows have one of these ids."""
        return np.bincount(self.find(ids) + 1, minlength=self.count + 1)[1:] > 0

    def parts(self, at: Selection = _ALL) -> list[Row]:
        """These rows as objects, made in a tenth of the time that `model_construct` takes."""
        chosen = self.take(at)
        blank = {name: column.default for name, column in declared(self.model).items()}
        # Every field counts as set, so that assigning to one never changes what the parts share.
        all_set = set(blank)
        put = object.__setattr__
        parts = []
        for pairs in map(zip, repeat(self.arrays), chosen.rows(*self.arrays)):
            values = blank.copy()
            values.update(pairs)
            part = object.__new__(self.model)
            put(part, "__dict__", values)
            put(part, "__pydantic_fields_set__", all_set)
            put(part, "__pydantic_extra__", None)
            put(part, "__pydantic_private__", None)
            parts.append(part)
        return parts

    def where(self, mask: Array) -> Iterator[tuple[int, Row]]:
        positions = mask.nonzero()[0].tolist()
        return zip(positions, self.parts(positions) if positions else (), strict=True)

    def having(self, *names: str) -> Iterator[tuple[int, Row]]:
        return self.where(self.given(*names))

    def by_id(self, mask: Array) -> dict[str, Row]:
        return dict(zip(self["id"][mask], self.parts(mask), strict=True))

    def take(self, at: Selection) -> "Columns[Row]":
        return Columns(self.model, {name: array[at] for name, array in self.arrays.items()})

    def split(self, group: Array, count: int) -> "list[Columns[Row]]":
        """The rows of each of so many groups, in their order."""
        order = group.argsort(kind="stable")
        starts = group[order].searchsorted(np.arange(count + 1))
        return [self.take(order[first:end]) for first, end in pairwise(starts)]

    def replace(self, **arrays: Array) -> "Columns[Row]":
        return Columns(self.model, self.arrays | arrays)

    def patched(self, parts: Mapping[int, Row]) -> "Columns[Row]":
        """With these valid parts at their positions, which may run on past the end."""
        if not parts:
            return self
        new = Columns.of_parts(self.model, parts.values())
        count = max(self.count, max(parts) + 1)
        arrays = {}
        for name in self.arrays | new.arrays:
            arrays[name] = np.resize(self[name], count)
            arrays[name][list(parts)] = new[name]
        return Columns(self.model, arrays)

    def dump(self) -> list[dict[str, Any]]:
        """As pydantic dumps each part by default, except that lists and dicts are not copied."""
        fields = declared(self.model).items()
        shown = {name: column for name, column in fields if name in self.arrays or not column.field.exclude_if}
        keys = [column.key for column in shown.values()]
        rows = list(map(dict, map(zip, repeat(keys), self.rows(*shown))))
        for column in shown.values():
            if column.field.exclude_if:
                for row in rows:
                    if row[column.key] == column.default:
                        del row[column.key]
        return rows
