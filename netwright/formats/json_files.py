"""Instances and solutions as JSON."""

import json
import math
import re
from collections import Counter
from typing import Any

import numpy as np
import pydantic_core
from pydantic import BaseModel

from netwright.collector import collector_paused
from netwright.errors import Fault, InputError, TooLarge, quoted
from netwright.formats.draft import Draft
from netwright.formats.numerals import INFINITE
from netwright.formats.tables.notes import Notes
from netwright.formats.text import decode
from netwright.model.limits import Limits

_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}:'))
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def load_json(
    file: str,
    content: bytes,
    limits: Limits | None = None,
    warnings: list[str] | None = None,
    encoding: str | None = None,
) -> Any:
    """Parses JSON in any usual encoding. A repeated key is refused, since one of its values would be lost."""
    depth = (limits or Limits()).json_depth
    too_deep = TooLarge(Fault(f"is nested more than {depth} deep", file=file))
    text = re.sub(r"\r\n?", "\n", decode(file, content, [] if warnings is None else warnings, encoding))
    marks = _marks(text)
    sizes = []

    def counted(entry: dict[str, Any]) -> dict[str, Any]:
        sizes.append(len(entry))
        return entry

    try:
        data = json.loads(text, object_hook=counted)
        # Each key has its colon. Looking for the one that was lost takes twice as long.
        if sum(sizes) < marks.count(b":"):
            json.loads(text, object_pairs_hook=_object)
        if _SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        message = f"is not valid JSON: {_syntax_hint(error)}"
        raise InputError(Fault(message, file=file, row=error.lineno, column=str(error.colno))) from None
    except RecursionError:
        raise too_deep from None
    except UnicodeEncodeError:
        raise InputError(Fault("has a \\u escape that is half of a character", file=file)) from None
    except ValueError as error:
        raise InputError(Fault(str(error).partition(";")[0], file=file)) from None
    if np.frombuffer(marks.translate(_DEPTH_STEPS, b":"), np.int8).cumsum().max(initial=0) > depth:
        raise too_deep
    return data


def read_json(file: str, content: bytes, notes: Notes) -> Draft:
    data = load_json(file, content, notes.limits, notes.warnings, notes.mapping.encoding)
    if not isinstance(data, dict):
        raise InputError(Fault("must hold one JSON object, with arcs and commodities", file=file))
    if "open_arcs" in data and "arcs" not in data:
        raise InputError(Fault("is a solution, not an instance", file=file))
    if data.get("schema_version") == "1":
        data["schema_version"] = 1
    drop_infinite_limits(data)
    return Draft(data, notes, file)


def drop_infinite_limits(data: dict[str, Any]) -> None:
    """Other tools write "no limit" as infinity, which the model spells by leaving the field out."""
    for table, name in (("arcs", "capacity"), ("commodities", "max_transit_time")):
        if isinstance(data.get(table), list):
            for entry in data[table]:
                if isinstance(entry, dict) and name in entry and _is_unlimited(entry[name]):
                    del entry[name]


@collector_paused()
def to_json(document: BaseModel) -> str:
    """JSON with a line for each node, arc or route, which suits editors and diffs at any size."""
    fields = []
    for name, value in document.model_dump(mode="json").items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            fields.append(f'  "{name}": [\n    ' + ",\n    ".join(map(_one_line, value)) + "\n  ]")
        else:
            fields.append(f'  "{name}": {_one_line(value)}')
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _one_line(value: Any) -> str:
    """Spaced as `json.dumps` does it, and sooner. No string holds a bare line break."""
    return pydantic_core.to_json(value, indent=0).decode().replace(",\n", ", ").replace("\n", "")


def _marks(text: str) -> bytes:
    """The brackets and colons that are outside strings."""
    unescaped = re.sub(rb"\\.", b"", text.encode())
    # Most strings hold no mark, and go at once.
    marks = unescaped.translate(None, _NOT_MARKS).replace(b'""', b"")
    return b"".join(marks.split(b'"')[::2])


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {quoted(key)} appears twice in the object {quoted(result)}")
    return result


def _is_unlimited(value: Any) -> bool:
    return value == math.inf or (isinstance(value, str) and value.strip().lower() in {"", *INFINITE})


def _syntax_hint(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :]
    if not after.strip():
        return "it ends too early"
    if after.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if before.endswith(",") and after[0] in "]}":
        return f"remove the comma before {after[0]}"
    if after[0] in "'“”‘":
        return 'text goes in straight double quotes (")'
    return error.msg.removesuffix(" at").lower()
