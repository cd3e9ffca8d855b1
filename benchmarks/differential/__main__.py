"""Look for false proofs: solve random instances beside the peer, and again rescaled, shuffled and tightened."""

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from benchmarks.differential.trial import KINDS, Trial
from netwright.methods.auto.search import STRICT


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.differential", description=__doc__)
    parser.add_argument("count", type=int, help="how many instances")
    parser.add_argument("--kind", choices=KINDS, default="plain", help="which instances to draw")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--every", type=int, default=1, help="the step between seeds; 10 keeps to one family")
    parser.add_argument("--time-limit", type=float, default=2.0, help="seconds for each solve")
    parser.add_argument("--cores", type=int, default=1)
    given = parser.parse_args()
    os.environ[STRICT] = "1"
    seeds = range(given.first, given.first + given.count * given.every, given.every)
    trials = []
    with ProcessPoolExecutor(given.cores, get_context("spawn")) as pool:
        for trial in pool.map(partial(KINDS[given.kind], seconds=given.time_limit), seeds):
            trials.append(trial)
            for fault in trial.faults:
                print(f"seed {trial.seed}, {trial.family}, {fault}", flush=True)
            if len(trials) % 500 == 0:
                print(f"{len(trials)} instances", file=sys.stderr, flush=True)
    print("\n".join(report(trials)))
    return int(any(trial.faults for trial in trials))


def report(trials: list[Trial]) -> Iterable[str]:
    searches = Counter(search for trial in trials for search in trial.searches)
    unproved = Counter(search for trial in trials for search in trial.unproved)
    yield "| Search | Solves | Unproved where the peer finished |"
    yield "|---|---|---|"
    for search, count in searches.most_common():
        yield f"| `{search}` | {count} | {unproved[search]} |"
    yield f"\nThe peer: {_listed(Counter(trial.peer for trial in trials))}."
    yield f"Checks against the debug solution: {_listed(sum((trial.checks for trial in trials), Counter()))}."
    yield f"Unproved, by seed: {[trial.seed for trial in trials if trial.unproved][:100]}"
    yield f"{sum(bool(trial.faults) for trial in trials)} of {len(trials)} instances had a fault."


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.most_common())


if __name__ == "__main__":
    sys.exit(main())
