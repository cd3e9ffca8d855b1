"""Run benchmark suites, verify every answer, and write the tables and plots.

`quick` needs no data. `full` is every public suite that is in the folder of --data. Both run `auto` beside the peer.
"""

import argparse
import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks import plots, summary
from benchmarks.measure import Record, load_code, run_product
from benchmarks.peer import Peer, memory_share
from benchmarks.quick import QUICK, write_instances
from benchmarks.store import completed, stored
from benchmarks.suites import FULL, SUITES, Case, Suite, cases
from netwright.warmup import warm_up

_TIERS = {"quick": QUICK, "full": FULL}


def main() -> int:
    parser = _parser()
    given = parser.parse_args()
    is_tier = given.suites[0] in _TIERS
    if len(given.suites) > 1 and {*given.suites} & {*_TIERS, "all"}:
        parser.error("quick, full and all stand alone")
    named = SUITES if given.suites == ["all"] else {name: (SUITES | QUICK).get(name) for name in given.suites}
    suites: dict[str, Any] = _TIERS.get(given.suites[0], named)
    if not given.data and suites.keys() - QUICK.keys():
        parser.error("the public suites need --data, the folder of their instances")
    given.peer = given.peer or ("too" if is_tier or given.peer_script else None)
    given.cores = given.cores or (min(os.cpu_count() or 1, 2) if is_tier else 1)
    given.out.mkdir(parents=True, exist_ok=True)
    warm_up(print)
    asked = {
        key: value for key in ("threads", "time_limit", "gap", "peers") if (value := getattr(given, key)) is not None
    }
    results = {}
    for name, suite in suites.items():
        for algorithm in given.algorithm or [suite.algorithm]:
            if result := _run_suite(name, replace(suite, algorithm=algorithm, **asked), given):
                results[name if len(given.algorithm or "a") == 1 else f"{name}, {algorithm}"] = result
    if len(results) > 1:
        title = given.suites[0] if is_tier else "overview"
        print(table := "\n".join(summary.overview(results)))
        (given.out / f"{title}.md").write_text(table + "\n")
        plots.overview(results, given.out / f"{title}.png")
    return int(any(record["faults"] for result in results.values() for record in result.records))


def _run_suite(name: str, suite: Suite, given: argparse.Namespace) -> summary.Result | None:
    data = given.out / "instances" if name in QUICK else given.data
    if name in QUICK:
        write_instances(name, data)
    if not (chosen := cases(suite, data, given.only)[:: given.every]):
        print(f"{name}: no instances in {data / suite.folder}\n")
        return None
    label = _label(name, suite, given)
    lines = [f"## {label}", "", summary.HEADER]
    print(*lines, sep="\n", flush=True)
    peers = _run_peer(name, suite, chosen, given)
    if given.peer == "only":
        return None
    referee = given.referee or data.parent / "referee"
    product = partial(run_product, suite=suite, referee=referee, parameters=dict(given.set), seed=given.seed)
    pool = ProcessPoolExecutor(max(given.cores // suite.threads, 1), get_context("spawn"), initializer=load_code)
    records = []
    for record in completed(given.out / f"{label}.jsonl", chosen, product, pool, given.resume):
        record["faults"] += summary.contradictions(record, peers.get(record["name"]))
        records.append(record)
        lines.append(summary.row(record, peers.get(record["name"])))
        notes = [f"FAULT: {fault}" for fault in record["faults"]] + [json.dumps(record["statistics"])] * given.verbose
        print(lines[-1], *notes, flush=True)
    totals = ["", *summary.totals(records, peers), ""]
    print(*totals, sep="\n")
    (given.out / f"{label}.md").write_text("\n".join(lines + totals))
    plots.plot(label, records, peers, suite.time_limit, given.out / f"{label}.png")
    return summary.Result(records, peers)


def _run_peer(name: str, suite: Suite, chosen: list[Case], given: argparse.Namespace) -> dict[str, Record]:
    """Its results do not depend on Netwright's code, so those that are stored always count."""
    path = given.out / f"{name}-{'script' if given.peer_script else 'peer'}-{suite.time_limit:g}s.jsonl"
    if not given.peer:
        return stored(path)
    grace = given.peer_grace or max(2 * suite.time_limit, 20)
    peer = Peer(given.peer_script, suite, memory_share(min(given.cores, len(chosen))), grace)
    return {each["name"]: each for each in completed(path, chosen, peer.run, ThreadPoolExecutor(given.cores), True)}


def _label(name: str, suite: Suite, given: argparse.Namespace) -> str:
    """It names all that the results depend on, so that a resumed run mixes no settings."""
    parts = [name, suite.algorithm, f"{suite.threads}x{suite.time_limit:g}s"]
    parts += [f"gap{suite.gap:g}"] * (given.gap is not None) + [f"seed{given.seed}"] * bool(given.seed)
    return "-".join(parts + [f"{key}={value}" for key, value in sorted(given.set)])


def _setting(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add, names = parser.add_argument, [*_TIERS, "all", *QUICK, *SUITES]
    add("suites", nargs="+", choices=names, metavar="SUITE", help=", ".join(names))
    add("--data", type=Path, help="the folder of public instances, with one folder a source")
    add("--referee", type=Path, help="a folder with a second checker, check.py; by default `referee` beside the data")
    add("--only", default="", help="a regular expression that the instance's name must contain")
    add("--every", type=int, default=1, metavar="N", help="only every Nth instance of a suite, from its first")
    add("--algorithm", nargs="+", help="each in turn, in place of the suite's own")
    add("--threads", type=int)
    add("--cores", type=int, help="run as many instances at once as have a core for each thread; 2 in a tier, else 1")
    add("--time-limit", type=float)
    add("--gap", type=float, help="the product's; the peer's stays at 0.0001")
    add("--seed", type=int, default=0)
    add("--set", type=_setting, action="append", default=[], metavar="KEY=VALUE", help="an algorithm parameter")
    add("--peer", nargs="?", const="too", choices=["too", "only"], help="run the peer where it has no stored result")
    add("--peer-script", type=Path, help="a program to run as the peer, in place of benchmarks/textbook.py")
    add("--peers", nargs="+", metavar="VARIANT", help="only these of the peer's, such as highs-strong or scip-benders")
    add("--peer-grace", type=float, help="seconds that the peer may overrun: twice the limit, and at least 20")
    add("--resume", action="store_true", help="keep the product's stored results too")
    add("--out", type=Path, default=Path("benchmarks/results"))
    add("-v", "--verbose", action="store_true", help="print each solve's statistics")
    return parser


if __name__ == "__main__":
    sys.exit(main())
