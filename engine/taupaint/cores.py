"""Compiled kernels and the one thread pool that runs them.

Kernels are serial and release the GIL, because numba's own `parallel=True` can abort the process
when two threads enter it. Work is cut into blocks whose size never depends on the number of
cores, so results are the same bit for bit however many threads share them.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar, cast

import numba

from taupaint import kernels, progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but the assumption that there is no NaN or infinity.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}
_thread = threading.local()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, unless its machine code is at hand. See `kernels`."""
    options: Any = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(nogil=True, **options)(function)
    kernels.keep(compiled, function)
    return cast(Function, compiled)


def core_count() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), thread_name_prefix="taupaint-core")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep `for_blocks` on the calling thread, for callers that fill the cores themselves."""
    before = getattr(_thread, "alone", False)
    _thread.alone = True
    try:
        yield
    finally:
        _thread.alone = before


class _SerialBlas:
    """Holds BLAS to one thread while anyone is inside, and then puts its setting back.

    Most builds have one setting for the process, which the last thread to leave puts back. MKL
    and OpenMP builds have one for each thread.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._before: list[tuple[Any, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            shared, own = _blas_libraries()
            if self._inside == 0:
                self._before = _set_threads([(library, 1) for library in shared])
            self._inside += 1
            vars(_thread).setdefault("blas", []).append(_set_threads([(each, 1) for each in own]))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            _set_threads(_thread.blas.pop())
            self._inside -= 1
            if self._inside == 0:
                _set_threads(self._before)


@cache
def _blas_libraries() -> tuple[list[Any], list[Any]]:
    """Those with one setting for the process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401 - its BLAS must be loaded to be found
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    own = [
        library
        for library in found
        if library.internal_api == "mkl"
        or (library.internal_api == "openblas" and library.threading_layer == "openmp")
    ]
    return [library for library in found if library not in own], own


def _set_threads(counts: list[tuple[Any, int]]) -> list[tuple[Any, int]]:
    """Give each library its count of threads, and return the counts that they had."""
    before = [(library, library.num_threads) for library, _ in counts]
    for library, count in counts:
        library.set_num_threads(count)
        # Otherwise threadpoolctl would ignore every other thread for as long as this one lives.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
    return before


serial_blas = _SerialBlas()


def for_blocks(
    work: Callable[[int, int], object], count: int, size: int, *, blas: bool = False
) -> None:
    """Call `work(start, stop)` on all cores for each block of `size` in `range(count)`.

    Pass `blas=True` if `work` multiplies or factors matrices. Nested calls run serially. The
    calling thread takes its share, and checks between blocks whether it has been stopped.
    """
    starts = iter(range(0, count, size))

    def drain() -> None:
        with one_core():
            try:
                for start in starts:
                    progress.check()
                    work(start, min(start + size, count))
            finally:
                for _ in starts:  # After a failure, leave nothing for the other threads.
                    pass

    threads = 1 if getattr(_thread, "alone", False) else min(core_count(), -(-count // size))
    with serial_blas if blas else nullcontext():
        others = [_pool().submit(drain) for _ in range(threads - 1)]
        try:
            drain()
        finally:
            failures = [other.exception() for other in others if not other.cancel()]
    for failure in failures:
        if failure is not None:
            raise failure
