"""A hash of all that goes into a kernel's machine code: its bytecode, and every constant and kernel that it names.

An edit to a comment, or to the Python beside a kernel, leaves the hash as it is. So a new release compiles only the
kernels that it changed.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher


def fingerprint(kernel: Dispatcher, signature: tuple[Any, ...]) -> str:
    """Call it once the kernel's module is loaded whole, since a kernel may name what is defined below it."""
    reached: dict[Dispatcher, str] = {}
    waiting = [kernel]
    while waiting:
        current = waiting.pop()
        if current not in reached:
            reached[current], callees = _description(current)
            waiting += callees
    parts = [numba.__version__, _field_names(signature), *reached.values()]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _field_names(kind: Any) -> tuple[Any, ...]:
    """Numba takes two versions of a named tuple for one type, though their fields may have changed places."""
    parts = kind if isinstance(kind, tuple | numba.types.BaseTuple) else ()
    return (getattr(kind, "fields", None), *map(_field_names, parts))


@cache
def _description(kernel: Dispatcher) -> tuple[str, list[Dispatcher]]:
    """The kernel's own part of the hash, and the kernels that it calls."""
    function: Any = kernel.py_func
    names = sorted(set(_names(function.__code__)))
    values = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, module in list(values.items()):
        if isinstance(module, ModuleType) and _is_ours(module.__name__):
            values |= {f"{name}.{member}": vars(module)[member] for member in names if member in vars(module)}
    values |= {f"cell {index}": cell.cell_contents for index, cell in enumerate(function.__closure__ or ())}
    parts = (function.__code__, function.__defaults__, *kernel.targetoptions.items(), *values.items())
    return _text(parts), [value for value in values.values() if isinstance(value, Dispatcher)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _text(value: Any) -> str:
    """The same in every process, so with no address and no order of a set."""
    if isinstance(value, CodeType):
        return _text((value.co_code, value.co_names, value.co_varnames, value.co_consts))
    if isinstance(value, tuple):
        return repr([getattr(value, "_fields", None), *map(_text, value)])
    if isinstance(value, frozenset):
        return repr(sorted(map(_text, value)))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.tolist()))
    if isinstance(value, type) and issubclass(value, tuple):
        return repr((value.__module__, value.__name__, vars(value)["_fields"], vars(value)["_field_defaults"]))
    if isinstance(value, Dispatcher):
        return f"{value.__module__}.{value.py_func.__name__}"
    if isinstance(value, ModuleType):
        return value.__name__
    if callable(value):
        # Ours are the intrinsics, which write machine code in plain Python.
        home = getattr(value, "__module__", None) or ""
        return f"{_file_hash(home) if _is_ours(home) else home}.{getattr(value, '__name__', '')}"
    return repr(value)


def _is_ours(module: str) -> bool:
    return module.startswith("netwright.")


@cache
def _file_hash(module: str) -> str:
    return hashlib.sha256(Path(sys.modules[module].__file__ or "").read_bytes()).hexdigest()
