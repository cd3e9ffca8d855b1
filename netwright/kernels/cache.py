"""The on-disk cache of compiled kernels, keyed on source text.

Numba's own cache goes by a file's path and date. It misses an edit to a callee in another file, recompiles for
every copy of the package, and fails at import where nothing is writable. Here a module's folder is named by a
hash of its text, of every kernel module that it imports, and of the modules that lay out the kernels' arguments.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, ClassVar

import numba
from numba.core import caching
from numba.core.runtime import rtsys

_IMPORT = re.compile(r"^from netwright\.kernels\.(\w+) import", re.MULTILINE)
_LAYOUTS = ("arrays", "network", "design", "design_rows")


@cache
def cache_folder() -> Path | None:
    """The first writable place for compiled kernels; None if they must be compiled in every process."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    places = [os.environ.get("NETWRIGHT_KERNEL_CACHE"), os.path.join(user_cache, "netwright", "kernels")]
    # No shared temporary folder: cached kernels are code, and another user could have put it there.
    for place in filter(None, [*places, os.path.join(os.path.dirname(__file__), "__pycache__")]):
        try:
            os.makedirs(place, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
        except OSError:
            continue
        return Path(place)
    return None


@cache
def source_key(module: str) -> str:
    text = _text("kernels", module)
    imported = [source_key(name) for name in sorted(set(_IMPORT.findall(text)))]
    layouts = [_text("model", name) for name in _LAYOUTS]
    return hashlib.sha256("\n".join([numba.__version__, text, *imported, *layouts]).encode()).hexdigest()[:16]


@cache
def _text(package: str, module: str) -> str:
    return resources.files(f"netwright.{package}").joinpath(f"{module}.py").read_text(encoding="utf-8")


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], path: str) -> None:
        self._py_file = path
        self._module = function.__module__.rpartition(".")[2]
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(function, path)

    def get_cache_path(self) -> str:
        return os.path.join(cache_folder() or "", f"{self._module}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return source_key(self._module)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Entries(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar[list[type]] = [_Locator]


class SourceKeyedCache(caching.FunctionCache):
    _impl_class = _Entries

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Numba would first import all that it can compile, which takes half a second. Running needs only its runtime.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from filelock import FileLock  # only a process that compiles pays for this import

        # Two processes saving different signatures at once would give them the same file number.
        try:
            os.makedirs(self.cache_path, exist_ok=True)
            with FileLock(os.path.join(self.cache_path, "lock")):
                super().save_overload(signature, compiled)
        except OSError:
            pass  # a full disk costs the next process a compilation, and this one nothing
