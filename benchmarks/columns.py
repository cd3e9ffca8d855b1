"""What handling a large instance costs, beside `json.loads` of its file: `python -m benchmarks.columns [--sweep]`.

The instance is a distribution study of 120,000 arcs. Each figure is the least processor time of several runs. For CSV
files, see `benchmarks.reading`.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import netwright
from netwright.generators.distribution import DistributionParameters, generate_distribution

# As multiples of the time that `json.loads` takes.
TARGETS = {"read": 3.0, "verify": 1.0, "scale demand": 0.2}
# As a share of the time that solving each point from cold takes.
SWEEP_TARGET = 0.5
DEMAND_FACTORS = [0.90, 0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99]


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    times = []
    for _ in range(runs):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def scaled(instance: netwright.Instance, factor: float) -> netwright.Instance:
    return netwright.Scenario.model_validate({"demand_factor": factor}).apply(instance)


def handling(instance: netwright.Instance, solution: netwright.Solution, folder: Path) -> bool:
    path = folder / "study.json"
    netwright.write(instance, path)
    text = path.read_text()
    unit = seconds(lambda: json.loads(text))
    print(f"{len(instance.arcs):,} arcs and {len(solution.routes):,} routes; json.loads takes {unit:.3f} s")
    works: dict[str, Callable[[], object]] = {
        "read": lambda: netwright.read(path),
        "verify": lambda: netwright.verify(instance, solution),
        "scale demand": lambda: scaled(instance, 1.1),
        "write": lambda: netwright.write(instance, path),
        "result tables": lambda: solution.tables(instance),
    }
    met = True
    for name, work in works.items():
        ratio = seconds(work) / unit
        target = f", target {TARGETS[name]:g}" if name in TARGETS else ""
        print(f"{name:15}{ratio * unit:7.3f} s {ratio:6.2f} times{target}")
        met &= ratio <= TARGETS.get(name, ratio)
    return met


def sweeping(instance: netwright.Instance) -> bool:
    def solve_each() -> None:
        for factor in DEMAND_FACTORS:
            netwright.solve(scaled(instance, factor), gap=0.01, threads=1)

    cold = seconds(solve_each, runs=1)
    swept = seconds(lambda: netwright.sweep(instance, vary={"demand": DEMAND_FACTORS}, gap=0.01, threads=1), runs=1)
    print(f"ten cold solves {cold:.1f} s, their sweep {swept:.1f} s: {swept / cold:.2f} times, target {SWEEP_TARGET}")
    return swept <= SWEEP_TARGET * cold


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=6000, help="each has 20 arcs")
    parser.add_argument("--sweep", action="store_true", help="also time a sweep of ten points, to a gap of 1%%")
    arguments = parser.parse_args()
    instance = generate_distribution(DistributionParameters(depots=60, customers=arguments.customers))
    solution = netwright.solve(instance, gap=0.5, threads=1)
    with tempfile.TemporaryDirectory() as folder:
        met = handling(instance, solution, Path(folder))
    if arguments.sweep:
        met &= sweeping(instance)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
