"""A first solve of a large problem: while a method's kernels compile, another process compiles the simplex.

Most methods come to the simplex late, and it is a third of what they compile. By then they find it in the cache.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from netwright.numerics.jit.cache_files import cache_places
from netwright.numerics.jit.decorators import on_compile


@contextmanager
def simplex_compiled_ahead() -> Iterator[None]:
    """The process starts with the first kernel that has to be compiled, and does not outlast the block."""

    @cache
    def start() -> None:
        # In a program that embeds Python, `sys.executable` is that program.
        if cache_places().writable is None or not Path(sys.executable or "").name.startswith("python"):
            return
        command = [sys.executable, "-P", "-m", __name__]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        null = subprocess.DEVNULL
        with suppress(OSError):
            process = subprocess.Popen(command, env=environment, stdin=null, stdout=null, stderr=null)
            stack.callback(process.wait)
            stack.callback(process.kill)

    with ExitStack() as stack, on_compile(start):
        yield


def _solve_an_lp() -> None:
    from netwright.numerics.lp.simplex.program import SimplexProgram
    from netwright.numerics.lp.sparse import Sparse

    one = np.ones(1)
    first = np.zeros(1, np.int64)
    program = SimplexProgram()
    program.add_columns(one, 0 * one, one, Sparse.empty(1))
    program.add_rows(one, one, Sparse.of(1, first, first, one))
    program._run(np.inf, primal=False)


if __name__ == "__main__":
    _solve_an_lp()
