"""Sizes of sites and lanes, and price breaks, which are sizes with a least volume."""

import math
from itertools import pairwise
from typing import Any

from netwright.formats.assembly.records import Records
from netwright.formats.tables import Column
from netwright.formats.tables.vocabulary import MONEY, OF_SIZE

Size = dict[str, Any]

# Bands are written 0-49 and 50-199, and leave a gap of this much, or this share, that is not meant.
_GAP = 1
_GAP_SHARE = 0.05


def with_size_rows(records: Records) -> Records:
    """Where a table has columns for each size, a row for each in which they are filled."""
    tagged = {key: values for key, values in records.values.items() if "size" in key[0].tags}
    sizes = list({column.tags["size"].casefold(): None for column, _ in tagged})
    if not sizes:
        return records
    rows: list[tuple[int, str | None]] = []
    for index in range(records.count):
        empty = {key: values[index] is None for key, values in tagged.items()}
        offered = {column.tags["size"].casefold() for (column, _), is_empty in empty.items() if not is_empty}
        for (column, name), is_empty in empty.items():
            if is_empty and name in MONEY and column.tags["size"].casefold() in offered:
                records.table.notes.fail("is empty, and its size is on offer", **records.table.place(index, column))
        rows += [(index, size) for size in sizes if size in offered] or [(index, None)]
    part = records.taken([index for index, _ in rows])
    part.values[Column("size", []), "size"] = [size for _, size in rows]
    first: dict[Any, Column] = {}
    for (column, name), values in records.values.items():
        own = column.tags.pop("size", "").casefold()
        # The columns of one field become one.
        kept = first.setdefault((name, column.slot), column) if own else column
        cells = part.values.setdefault((kept, name), [None] * len(rows))
        for row, (index, size) in enumerate(rows):
            if own in ("", size):
                cells[row] = values[index]
    return part


def size_of(row: dict[str, Any]) -> Size | None:
    """Takes its size out of a row, if it has one."""
    if not row.keys() & OF_SIZE[:3]:
        return None
    taken = {name: row.pop(name) for name in OF_SIZE if name in row}
    size: Size = {"id": taken.get("size"), "unit_cost": taken.get("unit_cost", 0) + taken.get("supply_cost", 0)}
    size |= {name: taken[name] for name in ("fixed_cost", "min_flow") if name in taken}
    size["capacity"] = min(taken.get(name, math.inf) for name in ("capacity", "supply"))
    if taken.keys() & {"band_from", "band_to"}:
        size["band"] = taken.get("band_from"), taken.get("band_to", math.inf)
    return size


def order_sizes(sizes: list[Size], records: Records | None) -> None:
    """Puts those of one site or lane smallest first, and gives each band its bounds. `records` have their rows."""
    sizes.sort(key=lambda size: (size["band"][0] or 0, size["band"][1]) if "band" in size else (0, size["capacity"]))
    bands = [list(size["band"]) for size in sizes if "band" in size]
    for lower, upper in pairwise(bands):
        if upper[0] is None:
            upper[0] = lower[1]
        if lower[1] == math.inf or 0 < upper[0] - lower[1] <= max(_GAP, _GAP_SHARE * upper[0]):
            lower[1] = upper[0]
        if lower[1] != upper[0] and records:
            message = f"one band ends at {lower[1]:g}, and the next starts at {upper[0]:g}"
            label = "No volume lies between them" if lower[1] < upper[0] else "Where both fit, the cheaper holds"
            records.table.ask_rows(message, "uneven", read=label)
    for size in sizes:
        if size.pop("band", None):
            start, end = bands.pop(0)
            size["id"] = size["id"] or f"from {start or 0:g}"
            # Bands that start at 1 mean any volume.
            size["min_flow"] = max(
                size.get("min_flow", 0), start if start and (start > _GAP or size is not sizes[0]) else 0
            )
            size["capacity"] = min(size["capacity"], end)
        if size["capacity"] == math.inf:
            del size["capacity"]
