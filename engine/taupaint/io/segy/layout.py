"""Where the traces of a SEG-Y or SU file lie."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from taupaint.arrays import Integers
from taupaint.io.segy import samples
from taupaint.io.segy.words import (
    BINARY,
    HEADER,
    Bytes,
    Order,
)


@dataclass(frozen=True)
class Layout:
    """Traces of `length` samples, each after `header` bytes, from byte `start` up to `end`.

    If files were joined, `joins` lists the traces before which the `start` bytes come again.
    """

    order: Order
    format: samples.Format
    length: int
    start: int
    end: int
    header: int = HEADER
    preamble: bytes = b""
    joins: tuple[int, ...] = ()

    @property
    def su(self) -> bool:
        return not self.preamble

    @property
    def stride(self) -> int:
        return self.header + self.length * self.format.width

    @property
    def count(self) -> int:
        return max(self._room, 0) // self.stride

    @property
    def spare(self) -> int:
        """Bytes after the last whole trace."""
        return self._room % self.stride

    @property
    def _room(self) -> int:
        return self.end - self.start * (1 + len(self.joins))

    def position(self, row: int) -> int:
        """Where the header of a trace begins."""
        return self.start * (1 + bisect_right(self.joins, row)) + row * self.stride

    def stretches(self, rows: Integers) -> Iterator[tuple[int, slice]]:
        """Each stretch of traces that lie end to end: its position, and its place in `rows`."""
        spaced = rows + np.searchsorted(self.joins, rows, "right") if self.joins else rows
        for _, part in runs(spaced):
            yield self.position(int(rows[part.start])), part

    def holding(self, count: int) -> "Layout":
        """The layout of a file with just so many whole traces, end to end."""
        return replace(self, end=self.start + count * self.stride, joins=())

    @property
    def revision_2(self) -> bool:
        # Some little-endian writers swap the two bytes as if they were one number.
        version = tuple(self.preamble[3500:3502])
        return version in ((2, 0), (2, 1)) or (self.order == "<" and version in ((0, 2), (1, 2)))

    def binary(self, name: str) -> Any:
        """A word of the binary header, or zero if there is none."""
        if self.su:
            return 0
        return BINARY[name].of(np.frombuffer(self.preamble, np.uint8), self.order).item()


def runs(rows: Integers) -> Iterator[tuple[int, slice]]:
    """Each stretch of consecutive traces: its first row in the file, and its place in `rows`."""
    cuts = [0, *(np.flatnonzero(np.diff(rows) != 1) + 1).tolist(), len(rows)]
    for start, stop in pairwise(cuts):
        yield int(rows[start]), slice(start, stop)


def read_at(stream: BinaryIO, position: int, size: int) -> bytes:
    stream.seek(position)
    return stream.read(size)


def header_at(stream: BinaryIO, position: int) -> Bytes:
    return np.frombuffer(read_at(stream, position, HEADER).ljust(HEADER, b"\0"), np.uint8)


def spread(count: int, most: int) -> list[int]:
    """Up to `most` of `range(count)`: the first few, and the rest from all over."""
    if count <= most:
        return list(range(count))
    return sorted({0, 1, 2, 3, *np.linspace(0, count - 1, most - 4).astype(int).tolist()})
