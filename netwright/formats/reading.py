"""From files to an instance."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from netwright.model.instance import Instance
from netwright.model.limits import Limits


def read(path: str | PathLike[str], *, routing: str | None = None) -> Instance:
    return read_files([(Path(path).name, Path(path).read_bytes())], routing=routing)


def read_files(
    files: list[tuple[str, bytes]], *, routing: str | None = None, columns: Any = None, limits: Limits | None = None
) -> Instance:
    name, content = files[0]
    data = _dow(name, content.decode()) if name.endswith(".dow") else json.loads(content)
    return Instance.model_validate(data | ({"routing": routing} if routing else {}))


def _dow(name: str, text: str) -> dict[str, Any]:
    (nodes, arcs, _), *rows = [line.split() for line in text.splitlines() if line.strip()[:1].isdigit()]
    arc_fields = ("from", "to", "unit_cost", "capacity", "fixed_cost")
    return {
        "name": name.removesuffix(".dow"),
        "nodes": [{"id": node} for node in range(1, int(nodes) + 1)],
        "arcs": [dict(zip(arc_fields, row, strict=False)) for row in rows[: int(arcs)]],
        "commodities": [dict(zip(("origin", "destination", "demand"), row, strict=False)) for row in rows[int(arcs) :]],
    }
