"""A program that decodes the Parquet file on its input, up to a number of rows and of bytes, and keeps nothing.

The decoder sets aside whatever memory a damaged file names, and aborts the process if there is not that much.
"""

import io
import sys

if __name__ == "__main__":
    from arro3.io import read_parquet

    rows, size = map(int, sys.argv[1:])
    for batch in read_parquet(io.BytesIO(sys.stdin.buffer.read())):
        rows, size = rows - batch.num_rows, size - sum(column.nbytes for column in batch.columns)
        if rows < 0 or size < 0:
            break
