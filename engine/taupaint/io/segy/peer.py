"""What segyio does: it creates each new SEG-Y file, and checks every output before it is named.

Our own code stays in these places. The versions are those of segyio 1.9.14.

- Reading, since segyio misreads or refuses: 24-bit samples, unnormalised IBM floats, IEEE floats
  labelled IBM, intervals that disagree (it says 4 ms) or exceed 32,767 µs, extra trace headers,
  trailers, text headers that end in a stanza, a last trace cut short, SU above 32,767 samples.
- Writing traces, since segyio takes a header word at a time, where we write a gather at once.
  `python -m tests.benchmarks files` times both.
- New SU files, which segyio cannot create.
- Paths that it cannot open: those that are not UTF-8, or on Windows not ASCII.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import segyio

from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io.segy.layout import Layout, header_at
from taupaint.io.segy.words import BINARY, ENDIAN, HEADER, PREAMBLE, TEXT, WORDS, Word


class _Census(NamedTuple):
    """What is confirmed of an output. The intervals are header words, in microseconds."""

    traces: int
    length: int
    interval: int
    binary_interval: int

    def __str__(self) -> str:
        intervals = [each for each in dict.fromkeys(self[2:]) if each] or [0]
        listed = " and ".join(map(str, intervals))
        return f"{self.traces:,} traces of {self.length:,} samples at {listed} µs"


def source_of(file: segyio.SegyFile) -> tuple[Path, str | None]:
    """The path of a file that segyio has open, and the gather key, if it was given one."""
    with suppress(OSError):  # It is closed, and so has nothing left to write.
        file.flush()
    lines = file._il, file._xl
    if file.unstructured or lines == (WORDS["iline"].byte, WORDS["xline"].byte):
        return Path(file._filename), None
    return Path(file._filename), ",".join(map(str, lines[: 1 + (len(file.offsets) > 1)]))


def create(path: Path, text: str, binary: dict[Word, int]) -> None:
    """Begin a big-endian SEG-Y file with its text header and the words of its binary header."""
    if not _can_open(path):
        preamble = np.zeros(PREAMBLE, np.uint8)
        preamble[:TEXT] = list(text.encode("cp037", "replace"))
        for word, value in binary.items():
            word.of(preamble, ">")[...] = value
        path.write_bytes(preamble.data)
        return
    spec = segyio.spec()
    spec.format, spec.tracecount = binary[BINARY["format"]], 1
    spec.samples = np.arange(binary[BINARY["ns"]])
    with segyio.create(path, spec) as file:
        file.text[0] = text.encode("ascii", "replace")
        file.bin.update({word.byte: value for word, value in binary.items()})


def counts_samples(layout: Layout) -> bool:
    """Whether segyio is sure to find the true sample count in the headers."""
    if layout.su:
        return layout.length <= 32767
    short, long, version = layout.binary("ns"), layout.binary("long_ns"), layout.preamble[3500:3502]
    if long and max(version) >= 2:  # It takes the long count for big-endian, whatever the file is.
        return bool(layout.order == ">" and long == layout.length and version[0] == 2)
    return bool(short == layout.length)


def reads(layout: Layout, size: int) -> bool:
    """Whether segyio reads a file of this layout and `size` whole and rightly."""
    plain = layout.header == HEADER and size == layout.start + layout.count * layout.stride
    labelled = layout.su or layout.binary("format") == layout.format.code
    known = layout.format.code == 5 if layout.su else layout.format.width != 3
    placed = layout.su or layout.start == PREAMBLE + TEXT * layout.binary("texts")
    return plain and labelled and known and placed and counts_samples(layout)


def confirm(path: Path, target: FileName, layout: Layout, size: int, interval: int) -> None:
    """Refuse to let `path` become `target` unless it is `size` bytes of `layout`.

    `interval` is what the first trace header should say. If segyio cannot read such a file, its
    size and that header are checked instead.
    """
    wanted = _Census(layout.count, layout.length, interval, layout.binary("dt"))
    if reads(layout, size) and _can_open(path):
        try:
            found = _census(path, layout)
        except (OSError, RuntimeError, IndexError, ValueError) as error:
            raise _mismatch(target, wanted, f"segyio cannot read it ({error})") from error
        if found != wanted:
            raise _mismatch(target, wanted, f"segyio finds {found}")
        return
    with path.open("rb") as stream:
        said = int(WORDS["dt"].of(header_at(stream, layout.start), layout.order))
        written = stream.seek(0, os.SEEK_END)
    if (written, said) != (size, interval):
        raise _mismatch(target, wanted, f"it has {written:,} of {size:,} bytes, at {said} µs")


def _census(path: Path, layout: Layout) -> _Census:
    peer = segyio.su if layout.su else segyio
    with peer.open(path, ignore_geometry=True, endian=ENDIAN[layout.order]) as file:
        intervals = file.header[0][segyio.su.dt], 0 if layout.su else file.bin[segyio.su.hdt]
        return _Census(file.tracecount, len(file.samples), *(each % 65536 for each in intervals))


def _mismatch(target: FileName, wanted: _Census, found: str) -> TaupaintError:
    return TaupaintError(
        f"{os.fspath(target)} was not written: it should hold {wanted}, but {found}. The input "
        "and any earlier output are as they were. Check the disk, and try again."
    )


def _can_open(path: Path) -> bool:
    name = str(path)
    unicode = sys.platform != "win32" and name.encode(errors="replace") == os.fsencode(name)
    return name.isascii() or unicode
