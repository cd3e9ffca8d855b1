"""`instance.arcs`, `solution.routes` and their like: a list to its user, and columns to everything else.

A part becomes an object only when it is asked for. That object is a view: it validates what is written to it, and tells
its table. A table to which parts are added, or whose order changes, is a plain list of them from then on.
"""

import pickle
import weakref
from collections import UserList
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import repeat
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic_core import core_schema

from netwright.errors import InputError
from netwright.model.columns import Columns, declared
from netwright.model.validation import Document, as_input_error, faults_of

# Fewer rows than this are validated sooner one by one.
_FEW = 100


class Part(Document):
    """A row of a table."""

    __slots__ = ("_table",)
    # An instance never shares the objects that it is given.
    model_config = ConfigDict(
        extra="forbid",
        validate_by_name=True,
        serialize_by_alias=True,
        revalidate_instances="always",
        allow_inf_nan=False,
    )

    # Hidden from type checkers, which would otherwise allow an assignment to any name.
    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: Any) -> None:
            table = self._table() if hasattr(self, "_table") else None
            if table is None:
                super().__setattr__(name, value)
            else:
                table._write(self, name, value)


Row = TypeVar("Row", bound=Part)


class Table(UserList[Row]):
    """Made from a list, it is that list. `over` makes one of columns."""

    _columns: Columns[Row]
    _name: str
    # By position: the views given out, or the edits that it was made with.
    _rows: dict[int, Any]
    _is_written: bool

    __copy__ = UserList.copy

    @classmethod
    def over(cls, columns: Columns[Row], name: str = "", edits: dict[int, Any] | None = None) -> "Table[Row]":
        """`edits` are rows yet to be validated. A table that has them is good only as the input of an instance."""
        table = cls.__new__(cls)
        vars(table).update(_columns=columns, _name=name, _rows=edits or {}, _is_written=bool(edits))
        return table

    @cached_property
    def data(self) -> list[Row]:  # type: ignore[override]
        """`UserList` turns to this for all that is not written out below, and so for every change."""
        return self[:]

    @property
    def _is_list(self) -> bool:
        return "data" in vars(self)

    def __len__(self) -> int:
        return len(self.data) if self._is_list else self._columns.count

    def __getitem__(self, at: Any) -> Any:
        if self._is_list:
            return self.data[at]
        positions = range(len(self))[at]
        return self._views(positions) if isinstance(positions, range) else self._views([positions])[0]

    def __iter__(self) -> Iterator[Row]:
        return iter(self[:])

    def __repr__(self) -> str:
        return repr(self[:])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | Table) or len(self) != len(other):
            return False
        own, others = unchanged(self), unchanged(other)
        if own and others and own.model is others.model:
            return all(own.values(name) == others.values(name) for name in own.arrays | others.arrays)
        return self[:] == other[:]

    def __reduce__(self) -> tuple[Any, ...]:
        columns = unchanged(self)
        return (Table.over, (columns, self._name)) if columns else (Table, (self[:],))

    def _views(self, positions: Sequence[int]) -> list[Row]:
        rows = self._rows
        if new := [position for position in positions if position not in rows]:
            chosen = self._columns.take(new)
            # Other instances share the lists and dicts in the columns, so a view gets its own.
            own = {name: pickle.loads(pickle.dumps(chosen[name])) for name in _containers(chosen)}
            table = weakref.ref(self)
            for position, part in zip(new, chosen.replace(**own).parts(), strict=True):
                object.__setattr__(part, "_table", table)
                rows.setdefault(position, part)
        return list(map(rows.__getitem__, positions))

    def _write(self, part: Row, name: str, value: Any) -> None:
        try:
            part.__pydantic_validator__.validate_assignment(part, name, value)
        except ValidationError as error:
            place = next(((self._name, at) for at, each in enumerate(self) if each is part), ())
            raise InputError(faults_of(error, type(part), place)) from None
        if isinstance(value, list | dict):
            vars(part)[name] = value  # not its validated copy, since the caller may go on to fill it
        self._is_written = True

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        (model,) = get_args(source)
        as_list = handler.generate_schema(list[model])  # type: ignore[valid-type]
        dump = core_schema.wrap_serializer_function_ser_schema(_dump, schema=as_list, info_arg=True)
        validate = partial(_validate, model, name=handler.field_name)
        return core_schema.no_info_wrap_validator_function(validate, as_list, serialization=dump)


def unchanged(table: object) -> Columns[Any] | None:
    """Its columns, if it is a table and they still say what it holds."""
    if not isinstance(table, Table) or table._is_list or table._is_written:
        return None
    # A view cannot tell when a list or a dict in it is changed.
    views = table._rows.copy()
    for name in _containers(table._columns) if views else ():
        if [vars(view)[name] for view in views.values()] != table._columns.values(name, list(views)):
            return None
    return table._columns


def columns_of(owner: type[BaseModel], name: str, rows: Any) -> Columns[Any]:
    """What the table of this name now holds, whatever has been done to it. Raises InputError."""
    if columns := unchanged(rows):
        return columns
    (model,) = get_args(owner.model_fields[name].annotation)
    with as_input_error(owner, (name,)):
        return validated(model, rows)._columns


def _containers(columns: Any) -> list[str]:
    return [name for name in columns.arrays if declared(columns.model)[name].is_container]


_adapter: Any = cache(TypeAdapter)


def validated(model: Any, rows: Any) -> Table[Any]:
    """An unchanged table of these rows. Raises ValidationError."""
    return _validate(model, rows, _adapter(list[model]).validate_python)


def _validate(model: Any, rows: Any, one_by_one: Any, name: str = "") -> Table[Any]:
    if isinstance(rows, Table) and not rows._is_list and rows._columns.model is model:
        edits = {} if unchanged(rows) else _adapter(dict[int, model]).validate_python(dict(sorted(rows._rows.items())))
        return Table.over(rows._columns.patched(edits), name)
    if isinstance(rows, list | Table) and len(rows) >= _FEW:
        # Whatever is wrong or unusual is left to pydantic, which names the place and the cause.
        with suppress(ValueError, OverflowError):
            return Table.over(_transposed(model, rows), name)
    return Table.over(Columns.of_parts(model, one_by_one(rows)), name)


def _transposed(model: type[Row], rows: Any) -> Columns[Row]:
    if set(map(type, rows)) != {dict}:
        rows = [vars(row) if type(row) is model else row for row in rows]
        if set(map(type, rows)) != {dict}:
            raise ValueError("a row is no object")
    lists = {}
    for key in set().union(*rows):
        # A field with no default gets None, which none of them takes.
        default = getattr(declared(model).get(key), "default", None)
        lists[key] = list(map(dict.get, rows, repeat(key), repeat(default)))
    return Columns.of_lists(model, lists)


def _dump(table: Any, one_by_one: Any, info: Any) -> Any:
    columns = unchanged(table)
    if not columns:
        return one_by_one(table[:] if isinstance(table, Table) else table)
    is_filtered = info.include is not None or info.exclude or info.exclude_defaults or info.exclude_none
    return one_by_one(columns.parts()) if is_filtered or info.by_alias is False else columns.dump()
