"""Compile every kernel ahead of the first solve.

An algorithm's package has a module `warmup`, whose `exercise()` calls each of its kernels on a tiny instance.
"""

from collections.abc import Callable
from importlib import import_module

from netwright.methods.catalog import ALGORITHMS
from netwright.numerics.jit.decorators import on_compile, require_compiler


def warm_up(report: Callable[[str], None] | None = None) -> None:
    """Compile the kernels, or load those that are cached. `report` hears what is being compiled."""
    require_compiler()
    for name in reversed(ALGORITHMS):
        pending = [f"Compiling the kernels of {name}. This happens once."] if report else []

        def tell(pending: list[str] = pending) -> None:
            if pending and report:
                report(pending.pop())

        with on_compile(tell):
            import_module(f"{ALGORITHMS[name].package}.warmup").exercise()
