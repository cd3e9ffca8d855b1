"""Parquet tables."""

import io
import subprocess
import sys
from typing import Any

from netwright.errors import TooLarge
from netwright.formats.grids import parquet_trial
from netwright.formats.grids.grid import Grid, Row, most_rows
from netwright.formats.grids.workbooks import damage_reported
from netwright.model.limits import Limits

PARQUET_MAGIC = b"PAR1"


def read_parquet(file: str, content: bytes, limits: Limits) -> Grid:
    from arro3.io import read_parquet as batches_of

    rows: list[Row] = []
    grid, left = Grid(rows, file, is_frame=True), limits.unpacked_bytes
    with damage_reported(file, "Parquet file"):
        _try_apart(content, limits)
        batches = batches_of(io.BytesIO(content))
        # pandas stores an index that has no name under this one.
        rows.append(["" if name.startswith("__index_level_") else name for name in batches.schema.names])
        # A value that repeats is stored once, so a small file can unpack to any size.
        for batch in batches:
            grid.check_size(len(rows) - 1 + batch.num_rows, batch.num_columns, limits)
            columns = [_plain(column) for column in batch.columns]
            if (left := left - sum(column.nbytes for column in columns)) < 0:
                raise TooLarge(grid.fault(f"unpacks to more than the limit of {limits.unpacked_bytes:,} bytes"))
            rows += zip(*map(_cells, columns), strict=True)
    return grid


def _try_apart(content: bytes, limits: Limits) -> None:
    """In another process. An exception there, which is exit code 1, will be raised here too."""
    command = [sys.executable, "-P", parquet_trial.__file__, str(most_rows(limits)), str(limits.unpacked_bytes)]
    if subprocess.run(command, input=content, capture_output=True).returncode not in (0, 1):
        raise ValueError("it is damaged, or too large for the memory")


def _plain(column: Any) -> Any:
    """With its values in place of their codes."""
    from arro3.core import DataType

    return column.cast(column.type.value_type) if DataType.is_dictionary(column.type) else column


def _cells(column: Any) -> list[Any]:
    from arro3.core import DataType

    if DataType.is_decimal(column.type):  # by way of its digits, to get the nearest float
        return ["" if text is None else float(text) for text in column.cast(DataType.string()).to_pylist()]
    return list(map(_cell, column.to_pylist()))


def _cell(value: Any) -> Any:
    if value is None or value != value:
        return ""
    return value.decode(errors="replace") if isinstance(value, bytes) else value
