"""From files, in whatever format, to an instance or a solution."""

import os
from collections import abc
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from netwright.collector import collector_paused
from netwright.errors import Fault, InputError
from netwright.formats.account import Account
from netwright.formats.archives import File, is_clutter, path_of, unpack
from netwright.formats.assembly.accounting import account_of
from netwright.formats.json_files import load_json
from netwright.formats.mapping import Mapping
from netwright.formats.reader import READABLE, Reader
from netwright.model.instance import Instance
from netwright.model.limits import Limits
from netwright.model.solution import Solution

PathName = str | os.PathLike[str]
MappingSource = Mapping | abc.Mapping[str, Any] | PathName | None


@dataclass(frozen=True)
class Reading:
    """The instance, or else the error, with the account of how far the reading came."""

    instance: Instance | None
    error: InputError | None
    account: Account


def read(
    path: PathName | Iterable[PathName],
    *,
    routing: str | None = None,
    columns: abc.Mapping[str, str | None] | None = None,
    defaults: abc.Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    mapping: MappingSource = None,
) -> Instance:
    """Reads an instance from a file, a folder of tables, or several files. Any file may be gzipped.

    `routing` replaces the file's rule. `mapping` says how to read tables: a `Mapping`, its dictionary, or its JSON
    file. The other options are parts of it, and come before it: `columns` maps headers to fields, `defaults` gives
    fields their value where a cell or column is missing, `decimal` ("point" or "comma") settles numbers such as 1,234,
    and `encoding` is that of text files.
    """
    files, folder = load_files(path)
    given = mapping_of(mapping, columns=columns, defaults=defaults, decimal=decimal, encoding=encoding)
    return Reader(given, Limits()).read(files, routing, folder)


def inspect(path: PathName | Iterable[PathName], *, routing: str | None = None, **options: Any) -> Account:
    """How `read` takes these files, with its options. What would stop it is in the account's errors and questions."""
    files, folder = load_files(path)
    return _examine(files, routing, mapping_of(**options), Limits(), folder).account


def read_files(
    files: list[File], *, routing: str | None = None, limits: Limits | None = None, **options: Any
) -> Instance:
    """As `read`, with its options, from (name, content) pairs. A name that shows no format is judged by its content."""
    return Reader(mapping_of(**options), limits or Limits()).read(files, routing)


def examine_files(
    files: list[File], *, routing: str | None = None, limits: Limits | None = None, **options: Any
) -> Reading:
    """As `read_files`, with the account. It raises no InputError."""
    try:
        return _examine(files, routing, mapping_of(**options), limits or Limits(), None)
    except InputError as error:
        return Reading(None, error, Account(errors=error.errors))


def _examine(files: list[File], routing: str | None, mapping: Mapping, limits: Limits, folder: str | None) -> Reading:
    reader = Reader(mapping, limits)
    try:
        instance = reader.read(files, routing, folder)
    except InputError as error:
        return Reading(None, error, account_of(reader.survey, None, error))
    return Reading(instance, None, account_of(reader.survey, instance, None))


def mapping_of(mapping: MappingSource = None, **options: Any) -> Mapping:
    """One mapping, from any form of it and the options that come before it."""
    if unknown := options.keys() - Mapping.model_fields.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if isinstance(mapping, str | os.PathLike):
        try:
            mapping = Mapping.model_validate(read_json_file(file := mapping))
        except InputError as error:
            raise InputError(replace(fault, file=str(file)) for fault in error.errors) from None
    elif isinstance(mapping, abc.Mapping | None):
        mapping = Mapping().overridden(**{str(name): value for name, value in (mapping or {}).items()})
    elif not isinstance(mapping, Mapping):
        raise InputError(Fault("must be an object, with parts such as tables and columns", path="mapping"))
    return mapping.overridden(**options)


def load_files(path: PathName | Iterable[PathName]) -> tuple[list[File], str | None]:
    """The files at these paths and in these folders, and the folder's name if one is all that was given."""
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    files = [file for each in paths for file in _load(each)]
    return files, paths[0].resolve().name if len(paths) == 1 and paths[0].is_dir() else None


def read_one_file(path: PathName) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    files = unpack([(str(path), _bytes(Path(path)))], Limits())
    if len(files) != 1:
        raise InputError(Fault("must be a single file", file=str(path)))
    return files[0][1]


def read_json_file(path: PathName) -> Any:
    return load_json(str(path), read_one_file(path))


@collector_paused(are_lasting=True)
def read_solution(path: PathName) -> Solution:
    data = read_json_file(path)
    if isinstance(data, dict) and "arcs" in data and "status" not in data:
        raise InputError(Fault("is an instance, not a solution", file=str(path)))
    try:
        return Solution.model_validate(data)
    except InputError as error:
        raise InputError((replace(fault, file=str(path)) for fault in error.errors), error.truncated) from None


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Fault(f"cannot be read: {reason}", file=str(path))) from None


def _load(path: Path) -> list[File]:
    if not os.path.isdir(path):
        return [(path.name, _bytes(path))]
    try:
        members = sorted(each for each in path.iterdir() if each.is_file() and not is_clutter(each.name))
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", file=str(path))) from None
    files = [(each.name, _bytes(each)) for each in members if path_of(each.name).suffix.lower() in READABLE]
    if not files:
        raise InputError(Fault("holds no tables; expected arcs.csv and commodities.csv or nodes.csv", file=str(path)))
    return files
