"""Where compiled kernels are kept: those that ship with the package, and the user's own.

Compiling them all takes a minute, so building the package does it once, for a processor that
nearly every machine can stand for. A kernel that was not shipped for this source, these versions
and this processor is compiled on first use, into the user's cache folder.
"""

import hashlib
import os
import pickle
import platform
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite  # type: ignore[import-untyped]
import numba
import platformdirs
from numba.core import caching

SHIPPED = Path(__file__).parent / "compiled"
# A process with this variable set writes the kernels that it compiles to that folder, for shipping.
SHIP_TO = "TAUPAINT_SHIP_TO"

_LEVEL_3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
_IMPORT = re.compile(rb"^from (taupaint[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(rb"^(@kernel|from numba)", re.MULTILINE)


@cache
def portable_processor() -> dict[str, str] | None:
    """numba's variables for the processor of shipped kernels; None if this one is too old."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return {"NUMBA_CPU_NAME": "generic"}
    from numba.core.codegen import get_host_cpu_features

    features = get_host_cpu_features().split(",")
    if not all(f"+{name}" in features for name in _LEVEL_3):
        return None
    return {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2"}


def keep(compiled: Any, function: Callable[..., Any]) -> None:
    """Give a numba function its cache, which only saves time and cannot fail."""
    config: Any = numba.config
    chosen = config.CACHE_DIR
    folder = Path(chosen or platformdirs.user_cache_path("TauPaint") / "kernels")
    if bundle := getattr(sys, "_MEIPASS", None):
        # Frozen code has a relative file name, which would tie its cache to the working directory.
        source = Path(bundle, function.__code__.co_filename)
        function.__code__ = function.__code__.replace(co_filename=str(source))
        # numba stamps it with the executable, so two that shared a folder would evict each other.
        folder /= Path(sys.executable).stem
    # numba checks only a kernel's own file, yet compiles in what it calls from others.
    sources = "" if bundle else _digest(function.__module__)
    # numba reads the folder only here, so other numba code in the process is unaffected.
    config.CACHE_DIR = str(folder)
    try:
        with suppress(RuntimeError, OSError):  # No folder can be written: compile at each start.
            compiled._cache = _KernelCache(function, sources)
    finally:
        config.CACHE_DIR = chosen


class _KernelCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], sources: str) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        stamp = self._impl.locator.get_source_stamp(), sources
        self._cache_file: Any = _KernelFiles(self.cache_path, self._impl.filename_base, stamp)  # type: ignore[no-untyped-call]
        self._cache_file.name = f"{function.__module__}.{function.__qualname__}"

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

    name: str

    def load(self, key: Any) -> Any:
        if folder := os.environ.get(SHIP_TO):
            return self._load_shipped(Path(folder), key)
        # Whoever names a processor wants code for that one.
        if not os.environ.get("NUMBA_CPU_NAME") and portable_processor() is not None:
            with suppress(OSError):
                if (data := self._load_shipped(SHIPPED, key)) is not None:
                    return data
        return _unsealed(self._path(key), self._origin(key))

    def save(self, key: Any, data: Any) -> None:
        path, origin = self._path(key), self._origin(key)
        if folder := os.environ.get(SHIP_TO):
            path, origin = Path(folder, self._shipped_name(key)), self._source_stamp[1].encode()
        content = self._dump(data)  # type: ignore[no-untyped-call]
        with self._open_for_write(str(path)) as stream:
            stream.write(b"\n".join([origin, _hashed(origin + content).encode(), content]))
        caching._cache_log("[cache] data saved to %r", str(path))

    def _load_shipped(self, folder: Path, key: Any) -> Any:
        # Frozen source cannot have been edited, and has no digest to compare.
        return _unsealed(folder / self._shipped_name(key), self._source_stamp[1].encode())

    def _shipped_name(self, key: Any) -> str:
        signature, _, code = key
        system = sys.implementation.cache_tag, sys.platform, platform.machine()
        variant = signature, code, system, self._version, llvmlite.__version__
        return f"{self.name.removeprefix('taupaint.')}.{_hashed(repr(variant).encode())[:16]}.nbc"

    def _path(self, key: Any) -> Path:
        variant = _hashed(repr((key, self._version)).encode())[:16]
        return Path(self._index_path).with_suffix(f".{variant}.nbc")

    def _origin(self, key: Any) -> bytes:
        return _hashed(repr((key, self._version, self._source_stamp)).encode()).encode()


def _unsealed(path: Path, wanted: bytes) -> Any:
    """The file's kernel if it is whole and of the `wanted` origin, or of any if that is empty."""
    origin, _, rest = path.read_bytes().partition(b"\n")
    seal, _, content = rest.partition(b"\n")
    if (wanted and origin != wanted) or seal != _hashed(origin + content).encode():
        return None
    caching._cache_log("[cache] data loaded from %r", str(path))
    return pickle.loads(content)


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def _digest(module: str) -> str:
    """Of `module`, and each file of kernels that it imports from, directly or not."""
    texts = {module: _source(module)}
    waiting = [module]
    while waiting:
        for name in map(bytes.decode, _IMPORT.findall(texts[waiting.pop()])):
            if name not in texts and _COMPILED.search(text := _source(name)):
                texts[name] = text
                waiting.append(name)
    return _hashed(b"".join(texts.values()))


def _source(module: str) -> bytes:
    try:
        return Path(getattr(sys.modules.get(module), "__file__", None) or "").read_bytes()
    except OSError:
        return b""
