"""The one pass over a file's trace headers, and its cache."""

import hashlib
import mmap
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from taupaint import files, progress
from taupaint.errors import TaupaintError
from taupaint.io.segy.layout import Layout, read_at
from taupaint.io.segy.words import HEADER, SU_BINS, SU_WORDS, WORDS, Bytes, Word
from taupaint.io.stamp import Stamp

Columns = dict[Word, NDArray[Any]]

NAMES = (
    "fldr", "ep", "cdp", "trid", "offset", "scalco", "sx", "sy", "gx", "gy", "counit",
    "delrt", "ns", "dt", "trwf", "cdpx", "cdpy", "iline", "xline", "sctrh",
)  # fmt: skip
CACHE_FROM_BYTES = 64 << 20
WINDOW_BYTES = 32 << 20
_CACHE_BYTES = 1 << 30


def read_columns(
    stream: BinaryIO, stamp: Stamp, layout: Layout, count: int, more: Iterable[Word]
) -> Columns:
    """The words of `NAMES` and `more` for the first `count` traces."""
    local = (SU_WORDS["d1"], SU_WORDS["f1"], *SU_BINS) if layout.su else ()
    words = list(dict.fromkeys([*(WORDS[name] for name in NAMES), *local, *more]))
    if count < layout.count or stamp.size < CACHE_FROM_BYTES:
        return _scan(stream, stamp, layout, count, words)
    name = hashlib.sha256(bytes(stamp.path)).hexdigest()[:32]
    cache = files.user_folder("cache") / "indexes" / f"{name}.npz"
    state = _state(stream, stamp, layout)
    columns = _load(cache, state)
    if missing := [word for word in words if word not in columns]:
        columns |= _scan(stream, stamp, layout, count, missing)
        _save(cache, state, columns)
    return columns


def _scan(stream: BinaryIO, stamp: Stamp, layout: Layout, count: int, words: list[Word]) -> Columns:
    columns = {word: np.empty(count, word.type) for word in words}
    step = max(WINDOW_BYTES // layout.stride, 1)
    cuts = sorted({*range(0, count, step), *(row for row in layout.joins if row < count), count})
    for first, stop in pairwise(cuts):
        progress.report("Reading trace headers", first, count)
        stamp.require_unchanged(stream)
        headers = _headers(stream, layout, first, stop - first)
        for word, column in columns.items():
            column[first:stop] = word.of(headers, layout.order)
    progress.report("Reading trace headers", count, count)
    return columns


def _headers(stream: BinaryIO, layout: Layout, first: int, count: int) -> Bytes:
    """Mapping one window at a time copies no samples, and keeps none in memory."""
    start, size = layout.position(first), (count - 1) * layout.stride + HEADER
    skip = start % mmap.ALLOCATIONGRANULARITY
    try:
        window = mmap.mmap(
            stream.fileno(), skip + size, access=mmap.ACCESS_READ, offset=start - skip
        )
    except (OSError, ValueError):  # Some file systems cannot map.
        raw = read_at(stream, start, size).ljust(size, b"\0")
        return np.ndarray((count, HEADER), np.uint8, raw, 0, (layout.stride, 1)).copy()
    with window:
        return np.ndarray((count, HEADER), np.uint8, window, skip, (layout.stride, 1)).copy()


def _state(stream: BinaryIO, stamp: Stamp, layout: Layout) -> str:
    """Differs once the file does, even if its size and time of modification were put back."""
    status = stamp.path.stat()
    facts = (stamp, status.st_ctime_ns, status.st_ino, layout.order, layout.start, layout.stride)
    ends = read_at(stream, 0, 1 << 16) + read_at(stream, max(stamp.size - (1 << 16), 0), 1 << 16)
    return hashlib.sha256(ascii((*facts, layout.count, layout.joins)).encode() + ends).hexdigest()


def _load(cache: Path, state: str) -> Columns:
    """Nothing, if the cache is stale or damaged. The zip format's checksums show damage."""
    faults = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)
    with suppress(*faults), cache.open("rb") as stream, np.load(stream) as saved:
        if saved["state"] == state:
            count = int(saved["count"])
            return {
                Word(int(name[3:]), name[:2]): np.broadcast_to(saved[name], count)
                for name in saved["words"].tolist()
            }
    return {}


def _save(cache: Path, state: str, columns: Columns) -> None:
    """A cache that cannot be written only costs time, so that is no error."""
    arrays: dict[str, Any] = {
        f"{word.type}_{word.byte}": column[:1] if (column == column[0]).all() else column
        for word, column in columns.items()
    }
    count = len(columns[WORDS["cdp"]])
    with suppress(OSError, TaupaintError):
        cache.parent.mkdir(parents=True, exist_ok=True)
        with files.replacing(cache) as partial, partial.open("wb") as stream:
            np.savez(stream, state=state, count=count, words=list(arrays), **arrays)
        total = 0
        for other in sorted(cache.parent.glob("*.npz"), key=lambda file: -file.stat().st_mtime):
            total += other.stat().st_size
            if total > _CACHE_BYTES and other != cache:
                other.unlink()
