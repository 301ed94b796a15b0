"""Compiled kernels and the one thread pool that runs them.

Kernels are serial and release the GIL, because numba's own `parallel=True` can abort the process
when two threads enter it. Work is cut into blocks whose size never depends on the number of
cores, so results are the same bit for bit however many threads share them.
"""

import hashlib
import os
import pickle
import re
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching

from taupaint import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but the assumption that there is no NaN or infinity.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}
_IMPORT = re.compile(rb"^from (taupaint[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(rb"^(@kernel|from numba)", re.MULTILINE)
_thread = threading.local()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keeping the machine code in the user's cache folder.

    The cache only saves time. If it is damaged, full or unwritable, the kernel is compiled afresh.
    """
    config: Any = numba.config
    chosen = config.CACHE_DIR
    folder = Path(chosen or platformdirs.user_cache_path("TauPaint") / "kernels")
    borrowed = ""
    if bundle := getattr(sys, "_MEIPASS", None):
        # Frozen code has a relative file name, which would tie its cache to the working directory.
        source = Path(bundle, function.__code__.co_filename)
        function.__code__ = function.__code__.replace(co_filename=str(source))
        # numba stamps it with the executable, so two that shared a folder would evict each other.
        folder /= Path(sys.executable).stem
    else:
        # numba checks only a kernel's own file, yet compiles in what it calls from others.
        borrowed = hashlib.sha256(b"".join(_borrowed(function.__module__))).hexdigest()
    compiled: Any = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    # numba reads the folder only here, so other numba code in the process is unaffected.
    config.CACHE_DIR = str(folder)
    try:
        with suppress(RuntimeError, OSError):  # No folder can be written: compile at each start.
            compiled._cache = _KernelCache(function, borrowed)
    finally:
        config.CACHE_DIR = chosen
    return cast(Function, compiled)


class _KernelCache(caching.FunctionCache):
    """numba's cache, but one that cannot fail."""

    def __init__(self, function: Callable[..., Any], borrowed: str) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file: Any = _KernelFiles(  # type: ignore[no-untyped-call]
            self.cache_path,
            self._impl.filename_base,
            (self._impl.locator.get_source_stamp(), borrowed),
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


class _KernelFiles(caching.IndexDataCacheFile):
    """A file for each signature and processor, named after them and sealed with a checksum.

    numba numbers its files through an index. Two machines that fill one folder at once can take the
    same number, and then run each other's instructions. It also runs damaged code unchecked.
    """

    def load(self, key: Any) -> Any:
        path = self._path(key)
        seal, _, content = path.read_bytes().partition(b"\n")
        if seal != self._seal(key, content):
            return None
        caching._cache_log("[cache] data loaded from %r", str(path))
        return pickle.loads(content)

    def save(self, key: Any, data: Any) -> None:
        path, content = self._path(key), self._dump(data)  # type: ignore[no-untyped-call]
        with self._open_for_write(str(path)) as stream:
            stream.write(self._seal(key, content) + b"\n" + content)
        caching._cache_log("[cache] data saved to %r", str(path))

    def _path(self, key: Any) -> Path:
        variant = hashlib.sha256(repr((key, self._version)).encode()).hexdigest()[:16]
        return Path(self._index_path).with_suffix(f".{variant}.nbc")

    def _seal(self, key: Any, content: bytes) -> bytes:
        origin = repr((key, self._version, self._source_stamp)).encode()
        return hashlib.sha256(origin + content).hexdigest().encode()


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
