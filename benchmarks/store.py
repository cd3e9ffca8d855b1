"""Records on disk, one JSON line each, so that a run can be resumed."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import Record
from benchmarks.suites import Case


def stored(path: Path) -> dict[str, Record]:
    """The latest record of each instance. A line that was cut off does not count."""
    records = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        with suppress(ValueError):
            record = json.loads(line)
            records[record["name"]] = record
    return records


def completed(
    path: Path, cases: list[Case], run: Callable[[Case], Record], pool: Executor, resume: bool
) -> Iterator[Record]:
    """A record of each case, in order. Each new one is stored as it comes."""
    done = stored(path) if resume else {}
    fresh = pool.map(run, [case for case in cases if case.name not in done])
    try:
        for case in cases:
            if case.name not in done:
                done[case.name] = next(fresh)
                with open(path, "a") as file:
                    file.write(f"\n{json.dumps(done[case.name])}")
            yield done[case.name]
    finally:
        pool.shutdown(cancel_futures=True)
