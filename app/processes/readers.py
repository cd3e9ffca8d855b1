"""Processes that read, check and export documents for the API.

Validating a large instance holds the interpreter's lock for seconds, which would stall every other request. In a
process of its own it stalls nothing, and can be given a memory cap.
"""

import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from app.problems import Problem, library_errors
from app.processes.child import Child
from app.settings import MEGABYTE, Settings

T = TypeVar("T")

# Below this, the work takes a few milliseconds, and should not wait behind someone's large upload.
SMALL_BYTES = 32_768
# Half of the web server's threads, so that the rest stay free for quick requests.
_MOST_WAITING = 20
_PATIENCE_SECONDS = 600
# Python seldom returns freed memory to the system; a new process does.
_RECYCLE_BYTES = 400 * MEGABYTE


class Readers:
    def __init__(self, settings: Settings) -> None:
        self._memory_mb = settings.reader_memory_mb
        self._admitted = threading.BoundedSemaphore(_MOST_WAITING)
        self._children: set[Child] = set()
        # Last in, first out, so that the second process starts only when two requests overlap.
        self._idle: queue.LifoQueue[Child | None] = queue.LifoQueue()
        for _ in range(settings.readers):
            self._idle.put(None)

    def start(self) -> None:
        self._idle.put(self._ready(self._idle.get()))

    def run(self, function: Callable[..., T], *arguments: Any, size: int | None = None) -> T:
        """Call a module-level function, and raise the library's errors as problems.

        `size` is that of the documents in bytes; leave it out when they may be packed.
        """
        if size is not None and size < SMALL_BYTES:
            with library_errors():
                return function(*arguments)
        if not self._admitted.acquire(blocking=False):
            raise Problem(429, "busy", "Too many large documents are being read. Try again shortly.", retry_after=2)
        child = self._idle.get()
        try:
            child = self._ready(child)
            result = self._call(child, function, arguments)
            # One that has grown too large is replaced now, so that the next request does not wait for its imports.
            child = self._ready(child)
            return result
        finally:
            self._idle.put(child)
            self._admitted.release()

    def close(self) -> None:
        for child in list(self._children):
            self._discard(child)

    def _ready(self, child: Child | None) -> Child:
        if child in self._children and child.alive:
            return child
        if child:
            self._discard(child)
        child = Child("app.processes.reader_main")
        self._children.add(child)
        return child

    def _call(self, child: Child, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        try:
            child.connection.send((self._memory_mb, function, arguments))
            if not child.connection.poll(_PATIENCE_SECONDS):
                raise EOFError
            result, error = child.connection.recv()
        except (EOFError, OSError):
            # Native code aborts, rather than raise MemoryError, when it meets the cap.
            result, error = None, MemoryError(child.cause_of_death())
        if isinstance(error, MemoryError) or child.resident_bytes() > _RECYCLE_BYTES:
            self._discard(child)
        if isinstance(error, MemoryError):
            detail = f"The document could not be read within {self._memory_mb} MB (NETWRIGHT_READER_MEMORY_MB)."
            raise Problem(413, "too_large", detail) from error
        if error:
            raise error
        return result

    def _discard(self, child: Child) -> None:
        self._children.discard(child)
        child.kill()
