"""How long the command takes as a whole process: its help, a small solve, and a first solve that must compile.

python -m benchmarks.startup [FILE...] [--cold]
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.stack import run_netwright

_EXAMPLES = Path(__file__).parents[1] / "examples"
_KINDS = ("europe", "parcels", "intermodal", "hazmat", "heating")
_RUNS = 5


def seconds(*arguments: str, **settings: str) -> float:
    began = time.perf_counter()
    run_netwright(arguments, settings).check_returncode()
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", metavar="FILE", help="by default, an example of each kind")
    parser.add_argument("--cold", action="store_true", help="also solve each with no kernel compiled")
    given = parser.parse_args()
    print(f"--help: {median(seconds('--help') for _ in range(_RUNS)):.2f} s")
    for file in given.files or [str(_EXAMPLES / f"{name}.json") for name in _KINDS]:
        print(f"{Path(file).name}: {median(seconds('solve', file) for _ in range(_RUNS)):.2f} s", flush=True)
        if given.cold:
            with tempfile.TemporaryDirectory() as cache:
                print(f"  with an empty cache: {seconds('solve', file, kernel_cache=cache):.0f} s", flush=True)


if __name__ == "__main__":
    main()
