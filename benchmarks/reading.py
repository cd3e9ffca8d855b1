"""How reading CSV tables scales: `python -m benchmarks.reading [ARCS ...]`.

The targets are 100,000 arcs in under 3 s, and time and memory that stay linear up to ten times that. Each size is
read in a fresh process, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from netwright.formats import read

TARGET_ARCS, TARGET_SECONDS = 100_000, 3.0
# Growth counts as linear while the cost of an arc stays within this factor of that at the smallest size.
LINEAR = 1.5


def write_tables(folder: Path, arcs: int, european: bool) -> None:
    """A node for every ten arcs and a commodity for every twenty, with nearly every cost different."""
    rng, nodes = random.Random(1), max(2, arcs // 10)

    def trip() -> str:
        return ",".join(f"Site {node}" for node in rng.sample(range(nodes), 2))

    tables = {
        "nodes": ["id,lat,lon"]
        + [f"Site {i},{rng.uniform(36, 60):.4f},{rng.uniform(-9, 28):.4f}" for i in range(nodes)],
        "arcs": ["id,from,to,fixed_cost,unit_cost,capacity,transit_time"]
        + [
            f"L{i},{trip()},{rng.uniform(100, 1e5):.2f},{rng.uniform(1, 99):.4f},{rng.randint(9, 9999)},{i % 48}"
            for i in range(arcs)
        ],
        "commodities": ["origin,destination,demand"] + [f"{trip()},{rng.randint(1, 99)}" for _ in range(arcs // 20)],
    }
    for name, lines in tables.items():
        text = "\n".join(lines)
        (folder / f"{name}.csv").write_text(text.replace(",", ";").replace(".", ",") if european else text)


def measure(folder: Path, arcs: int) -> tuple[float, float]:
    """Processor seconds, which a busy machine does not inflate, and megabytes on top of the interpreter's own."""
    before, began = _peak_megabytes(), time.process_time()
    instance = read(folder)
    seconds = time.process_time() - began
    if len(instance.arcs) != arcs:
        raise RuntimeError(f"read {len(instance.arcs)} of {arcs} arcs")
    return seconds, _peak_megabytes() - before


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 300_000, 1_000_000], metavar="ARCS")
    parser.add_argument("--european", action="store_true", help="with semicolons and decimal commas")
    arguments = parser.parse_args()
    print(f"{'arcs':>10} {'CPU s':>8} {'MB':>7} {'µs an arc':>10} {'kB an arc':>10}")
    met, smallest = True, None
    for arcs in sorted(arguments.sizes):
        fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
        with tempfile.TemporaryDirectory() as folder, fresh:
            fresh.submit(write_tables, Path(folder), arcs, arguments.european).result()
            seconds, megabytes = fresh.submit(measure, Path(folder), arcs).result()
        each = (1e6 * seconds / arcs, 1e3 * megabytes / arcs)
        print(f"{arcs:10,} {seconds:8.2f} {megabytes:7.0f} {each[0]:10.1f} {each[1]:10.2f}", flush=True)
        smallest = smallest or each
        met &= all(now <= LINEAR * first for now, first in zip(each, smallest, strict=True))
        met &= arcs > TARGET_ARCS or seconds < TARGET_SECONDS
    print("The targets are met." if met else "A target is missed.")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
