"""Where compiled kernels are kept, and the files that hold them. Whatever cannot be read is compiled again."""

import hashlib
import os
import pickle
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from numba.core import caching

_CHECKSUM_LENGTH = 16


class Places(NamedTuple):
    """`writable` is None if kernels that are in no `readable` folder must be compiled in every process."""

    readable: list[Path]
    writable: Path | None


@cache
def cache_places() -> Places:
    """The first writable folder, and those passed over on the way: a read-only image may have its kernels in one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    wanted = [os.environ.get("NETWRIGHT_KERNEL_CACHE"), os.path.join(user_cache, "netwright", "kernels")]
    readable = []
    # No shared temporary folder: cached kernels are code, and another user could have put it there.
    for place in map(Path, filter(None, [*wanted, os.path.join(os.path.dirname(__file__), "__pycache__")])):
        readable.append(place)
        try:
            place.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
        except OSError:
            continue
        return Places(readable, place)
    return Places(readable, None)


class KernelFiles(caching.IndexDataCacheFile):
    """One kernel's index, and a file of machine code for each of its signatures.

    Damaged machine code would load, and then crash the process or compute nonsense. So a file is named by its
    checksum, where numba would number it.
    """

    def load(self, key: Any) -> Any:
        name = self._load_index().get(key)
        if name is None:
            return None
        try:
            content, label = Path(self._data_path(name)).read_bytes(), name.split(".")[-2]
            return pickle.loads(content) if label == _checksum(content) else None
        except Exception:
            return None

    def save(self, key: Any, compiled: Any) -> None:
        from filelock import FileLock  # only a process that compiles pays for this import

        content = self._dump(compiled)
        name = f"{self._index_name.removesuffix('.nbi')}.{_checksum(content)}.nbc"
        os.makedirs(self._cache_path, exist_ok=True)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(content)
        # Of two processes that save different signatures at once, one would drop the other's from the index.
        with FileLock(os.path.join(self._cache_path, "lock")):
            self._save_index(self._load_index() | {key: name})

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # unpickling garbage can raise anything
            return {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_CHECKSUM_LENGTH]
