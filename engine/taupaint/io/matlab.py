"""The plain variables of a MAT-file, read by scipy once their tags are known to be sound.

scipy indexes a C array with a variable's type code unchecked, so one damaged byte would end the
process.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from numpy.typing import NDArray

from taupaint.errors import TaupaintError

_HEADER = 128
_COMPRESSED = 15
_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_PLAIN_CLASSES = (4, *range(6, 16))
_COMPLEX_OR_LOGICAL = 0x0A00
# Room for a variable's flags, dimensions and name, compressed or not.
_START = 4096


def is_version_4(head: bytes) -> bool:
    """It has no mark, but opens with a variable's type, rows, columns and name."""
    for order, machine in (("<", 0), (">", 1000)) if len(head) > 21 else ():
        kind, rows, columns, imaginary, length = struct.unpack_from(order + "5i", head)
        name = re.fullmatch(rb"[A-Za-z]\w*\0", head[20 : 20 + max(length, 0)])
        known = 0 <= kind - machine <= 52 and kind % 10 <= 2 and imaginary in (0, 1)
        if name and known and min(rows, columns) >= 0:
            return True
    return False


def plain_shapes(stream: Any, path: Path) -> dict[str, tuple[int, ...]]:
    """The shapes of the variables that are real numbers or text."""
    import scipy.io

    header = stream.read(_HEADER)
    if header.startswith(b"MATLAB 7.3") or header.endswith((b"\0\2IM", b"\2\0MI")):
        raise TaupaintError(f"{path} is a version 7.3 MAT-file. Save it again with the option -v7.")
    if is_version_4(header):
        stream.seek(0)
        return {name: shape for name, shape, kind in scipy.io.whosmat(stream) if kind != "sparse"}
    order = "<" if header.endswith(b"IM") else ">"
    plain = [_is_plain(start, order) for start in _starts(stream, order)]
    stream.seek(0)
    listed = scipy.io.whosmat(stream)
    names = [name for name, _, _ in listed]
    return {
        name: shape
        for (name, shape, _), wanted in zip(listed, plain, strict=True)
        if wanted and names.count(name) == 1 and not name.startswith("__")
    }


def load(stream: Any, names: list[str]) -> dict[str, NDArray[Any]]:
    import scipy.io

    stream.seek(0)
    loaded: dict[str, Any] = dict(scipy.io.loadmat(stream, variable_names=names))
    return {name: loaded[name] for name in names if hasattr(loaded.get(name), "dtype")}


def _starts(stream: BinaryIO, order: str) -> Iterator[bytes]:
    """The first bytes of each variable, after its own tag."""
    while tag := stream.read(8):
        kind, size = struct.unpack(order + "II", tag)
        if not size:
            raise ValueError("a variable has no length")
        end, start = stream.tell() + size, stream.read(min(size, _START))
        yield zlib.decompressobj().decompress(start, _START)[8:] if kind == _COMPRESSED else start
        stream.seek(end)


def _is_plain(start: bytes, order: str) -> bool:
    (flags,) = struct.unpack_from(order + "I", start, 8)
    if flags & 0xFF not in _PLAIN_CLASSES or flags & _COMPLEX_OR_LOGICAL:
        return False
    at = 16
    for _ in ("dimensions", "name"):
        kind, size = struct.unpack_from(order + "II", start, at)
        # A short element has its size in the upper half of its type, and its data in the tag.
        at += 8 if kind >> 16 else 8 + size + -size % 8
    (kind,) = struct.unpack_from(order + "I", start, at)
    if kind & 0xFFFF not in _TYPES:
        raise ValueError(f"a variable has the unknown type {kind & 0xFFFF}")
    return True
