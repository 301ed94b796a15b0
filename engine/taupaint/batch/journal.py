"""The journal of a run: what it is, then a line of JSON for each gather that has been written."""

import hashlib
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

import taupaint
from taupaint import files
from taupaint.batch.job import Role, checksum
from taupaint.batch.report import Figures
from taupaint.batch.workfile import WorkFile
from taupaint.io import Dataset
from taupaint.io.stamp import Stamp
from taupaint.recipe import Recipe

# Raised when the lines change their meaning, or the same recipe its result.
FORMAT = 3
_SAMPLED_BYTES = 16 << 20
_BLOCK = 64 << 10
_DIFFERENCES = {
    "format": "the version of TauPaint has changed",
    "version": "the version of TauPaint has changed",
    "recipe": "the recipe has changed",
    "input": "the input has changed",
    "options": "the reading options have changed",
    "gathers": "the choice of gathers has changed",
    "outputs": "the outputs asked for, or their form, have changed",
}


class Identity(msgspec.Struct, frozen=True):
    """Digests of everything that decides a run's bytes."""

    version: str
    recipe: str
    input: str
    options: str
    gathers: str
    outputs: str
    format: int = 1

    def difference(self, other: "Identity") -> str | None:
        changed = (n for n in _DIFFERENCES if getattr(self, n) != getattr(other, n))
        return _DIFFERENCES.get(next(changed, ""))


class Entry(msgspec.Struct, frozen=True, array_like=True):
    """A finished gather. `places` has `(position, size, checksum)` for each output."""

    figures: Figures
    source: int
    changed: bool
    places: tuple[tuple[int, int, int], ...]


@dataclass(frozen=True)
class Seen:
    """A digest of the input's times and inodes, when all above was known to match its content."""

    stamps: str


# "synced": all above is on the disk. "sealed": that too, and outputs may have got their names.
Mark = Literal["synced", "sealed"]
_LINE: msgspec.json.Decoder[Entry | Mark | Seen] = msgspec.json.Decoder(Entry | Mark | Seen)


def identity(
    recipe: Recipe, data: Dataset, indices: Sequence[int], outputs: dict[Role, Path], form: object
) -> Identity:
    """Names and times are left out of it, so that work can be moved, or lie on a network share."""
    contents = [_sampled(Stamp.of(path), _SAMPLED_BYTES // len(data.paths)) for path in data.paths]
    return Identity(
        taupaint.__version__,
        _digest((recipe.steps, recipe.picks, recipe.killed, recipe.regrid)),
        _digest((data.keys.tolist(), contents or checksum(data, 0, data[0]))),
        _digest(data.options),
        _digest(np.asarray(indices, np.int64).data),
        _digest(({role: path.suffix.lower() for role, path in outputs.items()}, form)),
        FORMAT,
    )


def _sampled(stamp: Stamp, budget: int) -> tuple[int, int]:
    """A file's size, and a checksum of all of it, or of `budget` bytes spread from end to end."""
    blocks, value = max(budget // _BLOCK, 2), 0
    starts: Sequence[int] = range(0, stamp.size, _BLOCK)
    if len(starts) > blocks:
        starts = [(stamp.size - _BLOCK) * block // (blocks - 1) for block in range(blocks)]
    with stamp.reading() as stream:
        for start in starts:
            stream.seek(start)
            value = zlib.crc32(stream.read(_BLOCK), value)
    return stamp.size, value


def seen(data: Dataset) -> Seen:
    """What the file system says of the input. If that changes, the content has to be compared."""
    stamps = []
    for path in data.paths:
        try:
            status = path.stat()
        except OSError as error:
            raise files.refusal("read", path, error) from error
        stamps.append((status.st_mtime_ns, status.st_ctime_ns, status.st_ino))
    return Seen(_digest(repr(stamps)))


def _digest(value: object) -> str:
    return hashlib.sha256(msgspec.msgpack.encode(value)).hexdigest()[:32]


def read_identity(path: Path) -> Identity | None:
    try:
        with path.open("rb") as stream:
            line = stream.readline(4096)
        return msgspec.json.decode(line, type=Identity) if line.endswith(b"\n") else None
    except (OSError, ValueError, msgspec.DecodeError):
        return None


class Journal:
    """`entries` are by index. `unsure` are those that a power cut may have kept from the disk."""

    def __init__(self, file: WorkFile) -> None:
        self.file = file
        self.entries: dict[int, Entry] = {}
        self.unsure: set[int] = set()
        self.sealed = False
        self.seen: Seen | None = None
        self._end = 0

    def begin(self, identity: Identity, seen: Seen) -> None:
        self.file.truncate(0)
        self._append(identity, seen)
        self.seen = seen

    def load(self) -> None:
        """Read on from the identity, up to the first line that is torn."""
        first, *lines, _ = self.file.read(0, self.file.size).split(b"\n")
        self._end = len(first) + 1
        for line in lines:
            try:
                item = _LINE.decode(line)
            except (ValueError, msgspec.DecodeError):
                break
            self._end += len(line) + 1
            self._take(item)
        self.file.truncate(self._end)

    def add(self, item: Entry | Mark | Seen) -> None:
        self._append(item)
        self._take(item)

    def _take(self, item: Entry | Mark | Seen) -> None:
        if isinstance(item, Seen):
            self.seen = item
            return
        self.sealed = item == "sealed"
        if isinstance(item, Entry):
            self.entries[item.figures.index] = item
            self.unsure.add(item.figures.index)
        else:
            self.unsure.clear()

    def _append(self, *items: object) -> None:
        line = b"".join(msgspec.json.encode(item) + b"\n" for item in items)
        self.file.write(self._end, line)
        self._end += len(line)
