"""Parquet tables."""

import json
import subprocess
import sys
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import Any

from netwright.errors import TooLarge
from netwright.formats.grids.grid import Grid, cell_of
from netwright.formats.grids.workbooks import damage_reported
from netwright.model.limits import Limits

PARQUET_MAGIC = b"PAR1"

# The decoder sets aside whatever memory a damaged file names, and aborts if there is not that much. So it has a
# process of its own, which hands the columns over as they come.
_DECODER = """
import sys, arro3.io
arro3.io.write_ipc_stream(arro3.io.read_parquet(sys.stdin.buffer), sys.stdout.buffer, compression=None)
"""


def read_parquet(file: str, content: bytes, limits: Limits) -> Grid:
    from arro3.io import read_ipc_stream

    grid = Grid([], file, is_frame=True)
    with damage_reported(file, "Parquet file"), TemporaryFile() as source:
        source.write(content)
        source.seek(0)
        command = [sys.executable, "-P", "-c", _DECODER]
        with subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as decoder:
            batches = read_ipc_stream(decoder.stdout)
            columns = _index_first(batches.schema.metadata_str, _columns(batches, grid, limits))
            if decoder.wait():
                raise ValueError("it is damaged, or too large for the memory")
        grid.rows = list(zip(*columns, strict=True))
    return grid


def _columns(batches: Any, grid: Grid, limits: Limits) -> list[list[Any]]:
    """Each begins with its header."""
    columns: dict[int, list[Any]] = {}
    rows = size = 0
    for batch in batches:
        rows += batch.num_rows
        grid.check_size(rows, batch.num_columns, limits)
        parts = (
            part for name, array in zip(batch.schema.names, batch.columns, strict=True) for part in _flat(name, array)
        )
        for position, (name, array) in enumerate(parts):
            # A value that repeats is stored once, so a small file can unpack to any size.
            size += array.nbytes
            if size > limits.unpacked_bytes:
                raise TooLarge(grid.fault(f"unpacks to more than the limit of {limits.unpacked_bytes:,} bytes"))
            columns.setdefault(position, [name]).extend(map(cell_of, array.to_pylist()))
    return list(columns.values()) or [[name] for name in batches.schema.names]


def _flat(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    """A struct is a column for each of its fields, and a code stands for its value."""
    from arro3.core import DataType, struct_field

    if DataType.is_struct(array.type):
        for position, field in enumerate(array.type.fields):
            yield from _flat(f"{name} {field.name}", struct_field(array, position))
    elif DataType.is_decimal(array.type):  # by way of its digits, to get the nearest float
        yield name, array.cast(DataType.string()).cast(DataType.float64())
    else:
        yield name, array.cast(array.type.value_type) if DataType.is_dictionary(array.type) else array


def _index_first(metadata: dict[str, str], columns: list[list[Any]]) -> list[list[Any]]:
    """As in the frame's CSV file. pandas stores an index last, and of a range of numbers only its ends."""
    index = json.loads(metadata.get("pandas", "{}")).get("index_columns", [])
    columns.sort(key=lambda column: column[0] not in index)
    for column in columns:
        if column[0].startswith("__index_level_"):
            column[0] = ""
    for level in index:
        if isinstance(level, dict) and (level["name"] or level["start"]):
            numbers = range(level["start"], level["stop"], level["step"])
            # A tool that drops rows may leave the old range behind.
            if len(numbers) == len(columns[0]) - 1:
                columns.insert(0, [level["name"] or "", *numbers])
    return columns
