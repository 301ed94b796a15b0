"""A check that ObsPy's miniSEED library leaves out.

It unpacks as many uncompressed samples as a record's header claims, even from beyond the record,
which gives other records' bytes as samples or ends the process.
"""

import re
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress

_HEAD = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]")
_SHORTEST = 64
_FOREIGN = ">" if sys.byteorder == "little" else "<"
_LAYOUT_BLOCKETTE = 1000
# Bytes in a sample, by encoding. The Steim encodings are unpacked within the record's frames.
_WIDTHS = {0: 1, 1: 2, 2: 3, 3: 4, 4: 4, 5: 8, 12: 3, 13: 2, 14: 2, 16: 2, 30: 2, 32: 2}


def check_records(content: bytes) -> None:
    """Raise ValueError if a record claims more samples than it has room for."""
    for start in range(0, len(content) - 48, _SHORTEST):
        if _HEAD.match(content, start):
            # The byte order is the machine's if that makes the date valid.
            year, day = struct.unpack_from("=HH", content, start + 20)
            order = "=" if 1900 <= year <= 2100 and 1 <= day <= 366 else _FOREIGN
            count, first, blockette = struct.unpack_from(order + "H12xHH", content, start + 30)
            for encoding, power in _layouts(content, start, blockette, order):
                if count * _WIDTHS.get(encoding, 0) > max(2**power - first, 0):
                    raise ValueError(f"the record at byte {start} has no room for {count} samples")


def _layouts(content: bytes, start: int, at: int, order: str) -> Iterator[tuple[int, int]]:
    """The encoding and the length, as a power of two, that a record's blockettes state."""
    with suppress(struct.error):
        while at:
            kind, following, encoding, power = struct.unpack_from(
                order + "HHBxB", content, start + at
            )
            if kind == _LAYOUT_BLOCKETTE:
                yield encoding, power
            at = following if following > at else 0
