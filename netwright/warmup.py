"""Compile every kernel ahead of the first solve.

An algorithm's package has a module `warmup`, whose `exercise()` calls each of its kernels on a tiny instance.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from multiprocessing import get_context

from netwright.methods.catalog import ALGORITHMS
from netwright.numerics.jit.decorators import on_compile, require_compiler

# Those that share the fewest kernels come first, so that two processes seldom compile the same.
_FIRST = {"plans": "netwright.engine.staged", "dicut": ALGORITHMS["dicut"].package}


def warm_up(report: Callable[[str], None] | None = None, processes: int = 1) -> None:
    """Compile the kernels, or load those that are cached. `report` hears what is being compiled.

    Several processes only fill the cache, and `report` is then called in them.
    """
    require_compiler()
    packages = _FIRST | {name: ALGORITHMS[name].package for name in reversed(ALGORITHMS)}
    names = {package: name for name, package in packages.items()}
    exercise = partial(_exercise, report)
    if processes == 1:
        for package, name in names.items():
            exercise(name, package)
        return
    with ProcessPoolExecutor(min(processes, len(names)), get_context("spawn")) as pool:
        list(pool.map(exercise, names.values(), names))


def _exercise(report: Callable[[str], None] | None, name: str, package: str) -> None:
    pending = [f"Compiling the kernels of {name}. This happens once."]

    def tell() -> None:
        if pending and report:
            report(pending.pop())

    with on_compile(tell):
        import_module(f"{package}.warmup").exercise()
