"""Reads dropped files by the user's corrections, and reports on the reading.

The page keeps the corrections and sends all of them with every request, Continue too. So what is stored is what was
shown, whichever controls the report has.
"""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field
from starlette.datastructures import FormData

from app.dashboard.visitors import text
from app.instances.documents import Prepared, prepare
from netwright.errors import InputError
from netwright.formats import Account, Mapping, examine_files, load_json
from netwright.formats.mapping import is_mapping
from netwright.model.limits import Limits
from netwright.model.validation import Document


class Corrections(Document):
    """`mapping` is kept as it was given, so that an entry that is refused can be shown and removed."""

    mapping: dict[str, Any] = Field({})
    # The headers of each table that the mapping may name, by which it is known under another name.
    layout: dict[str, list[str]] = Field({})


@dataclass
class Report:
    account: Account
    given: Corrections
    # The saved mappings among the files, which have become corrections.
    absorbed: list[str] = field(default_factory=list)
    prepared: Prepared | None = None

    @property
    def signature(self) -> str:
        """The same for any files with the same headers. A matrix's headers are places, which come and go."""
        tables = (table for table in self.account.tables if not (table.role or "").endswith("_matrix"))
        headers = sorted([column.header for column in table.columns] for table in tables)
        known_by = headers or [[question.key or ""] for question in self.account.questions]
        return hashlib.sha256(json.dumps(known_by).encode()).hexdigest()[:24] if known_by else ""

    @property
    def lasting(self) -> Corrections:
        """For other files. It names each thing that was left out, so that anything new in them is asked about."""
        mapping = dict(self.given.mapping)
        if mapping.pop("leave_out_rest", False):
            for option in ("tables", "columns"):
                found = getattr(self.account.mapping, option)
                mapping[option] = mapping.get(option, {}) | {key: "ignore" for key in found if found[key] == "ignore"}
        return Corrections(mapping=mapping, layout=self.given.layout)


def choices_in(form: FormData) -> str:
    return text(form, "corrections") or "{}"


def examine(files: list[tuple[str, bytes]], choices: str, name: str, routing: str | None, limits: Limits) -> Report:
    """A saved mapping among the files is used, and the corrections come before it."""
    given = Corrections.model_validate(load_json("the corrections", choices.encode(errors="replace")))
    saved = [file for file in files if files[1:] and is_mapping(file[1])]
    files = [file for file in files if file not in saved]
    try:
        mapping = Mapping.model_validate(load_json(*saved[-1]) if saved else {}).overridden(**given.mapping)
    except InputError as error:
        return Report(Account(errors=error.errors), given)
    reading = examine_files(files, routing=routing, limits=limits, mapping=mapping)
    layout = {table.name: [column.header for column in table.columns] for table in reading.account.tables}
    names = _new_names(given.layout, layout)
    if (renamed := _renamed(mapping, names)) != mapping:
        mapping = renamed
        reading = examine_files(files, routing=routing, limits=limits, mapping=mapping)
    # A table that has gone may come back under another name, and a newcomer may be about to take an old one's place.
    known = {name: headers for name, headers in given.layout.items() if name not in names}
    newcomers = {name for name in layout if name not in known and layout[name] in known.values()} - set(names.values())
    layout = known | {name: headers for name, headers in layout.items() if name not in newcomers}
    given = Corrections(mapping=mapping.model_dump(exclude_defaults=True), layout=layout)
    report = Report(reading.account, given, [file for file, _ in saved])
    if reading.instance:
        reading.instance.name = name or reading.instance.name
        report.prepared = prepare(reading.instance)
    return report


def _new_names(before: dict[str, list[str]], now: dict[str, list[str]]) -> dict[str, str]:
    """For each table that has gone, the one new table that has most of its headers."""
    names = {}
    for old in before.keys() - now.keys():
        headers = set(before[old])
        fresh = now.keys() - before.keys()
        alike = [new for new in fresh if 2 * len(headers.intersection(now[new])) > len(headers.union(now[new]))]
        if len(alike) == 1:
            names[old] = alike[0]
    return {old: new for old, new in names.items() if list(names.values()).count(new) == 1}


def _renamed(mapping: Mapping, names: dict[str, str]) -> Mapping:
    def new_key(option: str, key: str) -> str:
        for old, new in names.items():
            if key == old if option == "tables" else key.startswith(f"{old}."):
                return new + key.removeprefix(old)
        return key

    keyed = {option: part for option, part in mapping if isinstance(part, dict)}
    parts = {option: {new_key(option, key): value for key, value in part.items()} for option, part in keyed.items()}
    return mapping.model_copy(update=parts)
