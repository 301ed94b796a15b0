"""Compiled kernels and the one thread pool that runs them.

Kernels are serial and release the GIL, because numba's own `parallel=True` can abort the process
when two threads enter it. Work is cut into blocks whose size never depends on the number of
cores, so results are the same bit for bit however many threads share them.
"""

import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from taupaint import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but the assumption that there is no NaN or infinity.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}
_IMPORT = re.compile(rb"^from (taupaint[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(rb"^(@kernel|from numba)", re.MULTILINE)
_thread = threading.local()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keeping the machine code in the user's cache folder."""
    config: Any = numba.config
    chosen = config.CACHE_DIR
    folder = Path(chosen or platformdirs.user_cache_path("TauPaint") / "kernels")
    if bundle := getattr(sys, "_MEIPASS", None):
        # Frozen code has a relative file name, which would tie its cache to the working directory.
        source = Path(bundle, function.__code__.co_filename)
        function.__code__ = function.__code__.replace(co_filename=str(source))
        # numba stamps it with the executable, so two that shared a folder would evict each other.
        folder /= Path(sys.executable).stem
    elif borrowed := _borrowed(function.__module__):
        # numba checks only a kernel's own file, yet compiles in what it calls from others.
        folder /= hashlib.sha256(b"".join(borrowed)).hexdigest()[:12]
    # numba reads the folder while decorating, so other numba code in the process is unaffected.
    config.CACHE_DIR = str(folder)
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written: compile at each start.
        return cast(Function, numba.njit(**options)(function))
    finally:
        config.CACHE_DIR = chosen


@cache
def _borrowed(module: str) -> tuple[bytes, ...]:
    """The text of each file of kernels that `module` imports from, directly or through another."""
    texts = {module: _source(module)}
    waiting = [module]
    while waiting:
        for name in map(bytes.decode, _IMPORT.findall(texts[waiting.pop()])):
            if name not in texts and _COMPILED.search(text := _source(name)):
                texts[name] = text
                waiting.append(name)
    return tuple(texts.values())[1:]


def _source(module: str) -> bytes:
    try:
        return Path(getattr(sys.modules.get(module), "__file__", None) or "").read_bytes()
    except OSError:
        return b""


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
    """Holds BLAS to one thread while anyone is inside; its setting belongs to the whole process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._limit = ExitStack()
        self._controller: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self._controller is None:
                import scipy.linalg  # noqa: F401 - its BLAS must be loaded to be found
                from threadpoolctl import ThreadpoolController

                self._controller = ThreadpoolController()
            if self._inside == 0:
                self._limit.enter_context(self._controller.limit(limits=1, user_api="blas"))
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if self._inside == 0:
                self._limit.close()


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
