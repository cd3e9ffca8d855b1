"""Run benchmark suites, verify every answer, and write the tables and plots."""

import argparse
import json
import sys
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks import summary
from benchmarks.measure import Record, load_code, run_product
from benchmarks.peer import Peer, memory_share
from benchmarks.plots import plot
from benchmarks.suites import SUITES, Case, Suite, cases


def main() -> int:
    given = _parser().parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    asked = {key: getattr(given, key) for key in ("threads", "time_limit", "gap")}
    overrides = {key: value for key, value in asked.items() if value is not None}
    faults = 0
    for name in SUITES if given.suites == ["all"] else given.suites:
        for algorithm in given.algorithm or [SUITES[name].algorithm]:
            faults += _run_suite(name, replace(SUITES[name], algorithm=algorithm, **overrides), given)
    return int(faults > 0)


def _run_suite(name: str, suite: Suite, given: argparse.Namespace) -> int:
    referee = given.referee or given.data.parent / "referee"
    label = f"{name}-{suite.algorithm}-{suite.threads}x{suite.time_limit:g}s" + (
        "" if given.gap is None else f"-gap{suite.gap:g}"
    )
    peer_file, product_file = given.out / f"{name}-peer-{suite.time_limit:g}s.jsonl", given.out / f"{label}.jsonl"
    peers, done = _load(peer_file), _load(product_file) if given.resume else {}
    records, lines = [], [f"## {label}", "", summary.HEADER]
    print(*lines, sep="\n")
    chosen = cases(suite, given.data, given.only)
    if given.peer:
        missing = [case for case in chosen if case.name not in peers]
        peer = Peer(referee / "peer.py", suite, memory_share(min(given.cores, len(missing)) or 1), given.peer_grace)
        for record in _each(peer.run, missing, given.cores):
            peers[record["name"]] = _append(peer_file, record)
    if given.peer == "only":
        return 0
    product = partial(run_product, suite=suite, referee=referee, parameters=dict(given.set), seed=given.seed)
    fresh = _each(product, [case for case in chosen if case.name not in done], given.cores // suite.threads)
    for case in chosen:
        record = done.get(case.name) or _append(product_file, next(fresh))
        records.append(record)
        lines.append(summary.row(record, peers.get(case.name)))
        notes = [f"FAULT: {fault}" for fault in record["faults"]] + [json.dumps(record["statistics"])] * given.verbose
        print(lines[-1], *notes, flush=True)
    fresh.close()
    if records:
        totals = ["", *summary.totals(records, peers), ""]
        print(*totals, sep="\n")
        (given.out / f"{label}.md").write_text("\n".join(lines + totals))
        plot(label, records, peers, suite.time_limit, given.out / f"{label}.png")
    return sum(len(record["faults"]) for record in records)


def _each(run: Callable[[Case], Record], chosen: list[Case], at_once: int) -> Generator[Record, None, None]:
    with ProcessPoolExecutor(max(at_once, 1), get_context("spawn"), initializer=load_code) as pool:
        yield from pool.map(run, chosen)


def _load(path: Path) -> dict[str, Record]:
    """The latest record of each instance."""
    records = map(json.loads, path.read_text().splitlines()) if path.exists() else ()
    return {record["name"]: record for record in records}


def _append(path: Path, record: Record) -> Record:
    with open(path, "a") as file:
        file.write(json.dumps(record) + "\n")
    return record


def _setting(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="+", choices=[*SUITES, "all"], metavar="SUITE", help=f"{', '.join(SUITES)}, or all")
    add("--data", type=Path, required=True, help="the folder of instances, with one folder a source")
    add("--referee", type=Path, help="the folder of check.py and peer.py; by default `referee` beside the data")
    add("--only", default="", help="a regular expression that the instance's name must contain")
    add("--algorithm", nargs="+", help="each in turn, in place of the suite's own")
    add("--threads", type=int)
    add("--cores", type=int, default=1, help="run as many instances at once as have a core for each thread")
    add("--time-limit", type=float)
    add("--gap", type=float, help="the product's; the peer's stays at 0.0001")
    add("--seed", type=int, default=0)
    add("--set", type=_setting, action="append", default=[], metavar="KEY=VALUE", help="an algorithm parameter")
    add("--peer", nargs="?", const="too", choices=["too", "only"], help="run the peer where it has no stored result")
    add("--peer-grace", type=float, default=300, help="seconds beyond the limit before a run of the peer is given up")
    add("--resume", action="store_true", help="keep the product's stored results too")
    add("--out", type=Path, default=Path("benchmarks/results"))
    add("-v", "--verbose", action="store_true", help="print each solve's statistics")
    return parser


if __name__ == "__main__":
    sys.exit(main())
