"""The `kernel` decorator, and the time that compiling has taken.

Kernels are serial and release the GIL, to be run from Python threads: numba's own threading layers are not safe
under both fork and threads. None uses `fastmath`, which assumes that there are no infinities.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher

from netwright.errors import Unsupported
from netwright.numerics.jit.cache import KernelCache, cache_folder
from netwright.numerics.jit.pipelines import BodyPipeline, EntryPipeline

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, or load from the cache. Call it with the same array types every time."""
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns arrays. It counts no references, which makes calls to it cheap."""
    return _cached(function, _nrt=False)


def _cached(function: Function, **own: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = dict(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **own, nopython=True, boundscheck=None)
    return cast(Function, _Kernel(function, targetoptions=options))


class _Cached(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        super().__init__(function, **settings)
        if cache_folder() is not None:
            self._cache = KernelCache(self)


class _Body(_Cached):
    def get_call_template(self, types: Any, keywords: Any) -> Any:
        # Left alone, numba compiles a callee once more for every constant that is passed to it.
        return super().get_call_template(tuple(map(numba.types.unliteral, types)), keywords)


class _Kernel(_Cached):
    """What Python calls. Another kernel that names it gets its body."""

    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        super().__init__(function, pipeline_class=partial(EntryPipeline, self._body_for), **settings)

    def _body_for(self, types: Any) -> Any:
        self._body.compile(types)
        return self._body.overloads[types]

    @cached_property
    def _body(self) -> _Body:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Body(self.py_func, targetoptions=options, pipeline_class=BodyPipeline)

    @property
    def _numba_type_(self) -> Any:
        return self._body._numba_type_


def inline(function: Function) -> Function:
    """A small part of other kernels, pasted into each; a call would count references on every array passed."""
    return numba.njit(inline="always", error_model="numpy")(function)


def require_compiler() -> None:
    """As plain Python, kernels would lack their SIMD values, their records and the wrapping of their integers."""
    if numba.config.DISABLE_JIT:
        raise Unsupported(
            "Netwright cannot solve while NUMBA_DISABLE_JIT is set, since its methods are compiled. Unset it."
        )


class _CompilerTime(event.Listener):
    """Numba holds its compiler lock both to compile and to load from the cache."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._since = 0.0
        self._seconds = 0.0

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            if self._holders == 0:
                self._since = time.perf_counter()
            self._holders += 1

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders == 0:
                self._seconds += time.perf_counter() - self._since

    def now(self) -> float:
        with self._lock:
            return (self._since if self._holders else time.perf_counter()) - self._seconds


class _CompileNotice(event.Listener):
    def __init__(self) -> None:
        self.callbacks: list[Callable[[], None]] = []

    def on_start(self, _: event.Event) -> None:
        for callback in tuple(self.callbacks):
            callback()

    def on_end(self, _: event.Event) -> None:
        pass


_compiler_time, _compile_notice = _CompilerTime(), _CompileNotice()
event.register("numba:compiler_lock", _compiler_time)
event.register("numba:compile", _compile_notice)


def running_time() -> float:
    """A clock in seconds that stands still while kernels are compiled or loaded."""
    return _compiler_time.now()


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back whenever a kernel is compiled rather than loaded."""
    _compile_notice.callbacks.append(callback)
    try:
        yield
    finally:
        _compile_notice.callbacks.remove(callback)
