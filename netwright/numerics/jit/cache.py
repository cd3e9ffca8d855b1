"""The on-disk cache of compiled kernels, keyed on what they are made of.

Numba's own cache goes by a file's path and date. It misses an edit to a callee in another file, recompiles for
every copy of the package, and fails at import where nothing is writable. Here a kernel's folder is named by its
fingerprint.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching
from numba.core.runtime import rtsys

from netwright.numerics.jit.cache_files import KernelFiles, cache_places
from netwright.numerics.jit.fingerprint import fingerprint


def cache_folder() -> Path | None:
    """Where kernels are saved, or failing that read; None if they must be compiled in every process."""
    places = cache_places()
    return places.writable or next(filter(os.path.isdir, places.readable), None)


class _Locator(caching._CacheLocator):
    """Numba asks for one when a kernel is defined, which is too early for its fingerprint. It names no file."""

    def __init__(self, path: str) -> None:
        self._py_file = path

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(path)

    def get_cache_path(self) -> str:
        return ""

    def get_source_stamp(self) -> str:
        return ""

    def get_disambiguator(self) -> str:
        return ""


class _Entries(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar[list[type]] = [_Locator]


class KernelCache(caching.FunctionCache):
    _impl_class = _Entries

    def __init__(self, kernel: Any) -> None:
        super().__init__(kernel.py_func)
        self._kernel = kernel

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Numba would first import all that it can compile, which takes half a second. Running needs only its runtime.
        rtsys.initialize(target_context)
        key = self._index_key(signature, target_context.codegen())
        for place in cache_places().readable:
            if (stored := self._files(place, signature).load(key)) is not None:
                return self._impl.rebuild(target_context, stored)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        place = cache_places().writable
        if place is not None and self._impl.check_cachable(compiled):
            # A full disk costs the next process a compilation, and this one nothing.
            with suppress(OSError):
                self._files(place, signature).save(
                    self._index_key(signature, compiled.codegen), self._impl.reduce(compiled)
                )

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()

    def _files(self, place: Path, signature: Any) -> KernelFiles:
        stamp = fingerprint(self._kernel, signature)
        return KernelFiles(str(place / f"{self._kernel.__module__}-{stamp}"), self._impl.filename_base, stamp)
