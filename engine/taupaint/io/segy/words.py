"""Header words, by the Seismic Unix names and the byte positions that segyio gives them."""

import re
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import segyio
from numpy.typing import NDArray

from taupaint.errors import TaupaintError

Bytes = NDArray[np.uint8]
Order = Literal[">", "<"]
HEADER = 240
TEXT = 3200
PREAMBLE = 3600
SCALARS = (1, 10, 100, 1000, 10000, -1, -10, -100, -1000, -10000)
# The coordinates and elevations to which each scalar applies.
PLACES = {"scalco": ("sx", "sy", "gx", "gy"), "scalel": ("selev", "gelev")}


class Word(NamedTuple):
    """A number of numpy type `type` at `byte`, counted from 1 as the standard does."""

    byte: int
    type: str

    def of(self, headers: Bytes, order: Order) -> NDArray[Any]:
        """A writable view of this word in each of `headers[..., byte]`."""
        kind = np.dtype(order + self.type)
        return headers[..., self.byte - 1 : self.byte - 1 + kind.itemsize].view(kind)[..., 0]


def _standard_words() -> dict[str, Word]:
    named = vars(segyio.su.words).items()
    starts = sorted((at, name) for name, at in named if isinstance(at, int) and at <= HEADER)
    return {
        name: Word(at, f"{'u' if name in ('ns', 'dt') else 'i'}{end - at}")
        for (at, name), (end, _) in pairwise([*starts, (HEADER + 1, "")])
    }


WORDS = _standard_words()
_SU_FLOATS = ("d1", "f1", "d2", "f2", "ungpow", "unscale")
SU_WORDS = {name: Word(181 + 4 * i, "f4") for i, name in enumerate(_SU_FLOATS)}
SU_WORDS |= {"ntr": Word(205, "i4"), "mark": Word(209, "i2")}
BINS = WORDS["iline"], WORDS["xline"]
# SU has no words for the inline and the crossline. These bytes are unassigned there.
SU_BINS = Word(213, "i4"), Word(217, "i4")
ENDIAN: dict[Order, Literal["big", "little"]] = {">": "big", "<": "little"}
BINARY = {
    "fold": Word(3213, "u2"),
    "auxiliary": Word(3215, "u2"),
    "dt": Word(3217, "u2"),
    "ns": Word(3221, "u2"),
    "format": Word(3225, "u2"),
    "cdp_fold": Word(3227, "u2"),
    "sorting": Word(3229, "u2"),
    "feet": Word(3255, "u2"),
    "long_ns": Word(3269, "i4"),
    "long_dt": Word(3273, "f8"),
    "major": Word(3501, "u1"),
    "minor": Word(3502, "u1"),
    "fixed": Word(3503, "i2"),
    "texts": Word(3505, "i2"),
    "extras": Word(3507, "i2"),
    "long_extras": Word(3507, "i4"),  # Revision 2.0 gave the count four bytes, and 2.1 two.
    "traces": Word(3513, "u8"),
    "start": Word(3521, "u8"),
    "trailers": Word(3529, "i4"),
}
_AT = {word.byte: word for word in WORDS.values()}
_NAMES = {
    **{name.lower(): _AT[at] for name, at in segyio.tracefield.keys.items() if at in _AT},
    **WORDS,
    **SU_WORDS,
    "cmp": WORDS["cdp"],
    "shot": WORDS["fldr"],
    "ffid": WORDS["fldr"],
    "inline": WORDS["iline"],
    "crossline": WORDS["xline"],
}


def find_word(given: str | int) -> Word:
    """The word called "cdp" or "FieldRecord", at byte 21, or at "233:i2" with that type."""
    text = str(given).strip().lower()
    if text in _NAMES:
        return _NAMES[text]
    if match := re.fullmatch(r"([0-9]{1,3})(?::([iu][124]|f[48]))?", text):
        byte = int(match[1])
        word = Word(byte, match[2]) if match[2] else _AT.get(byte, Word(byte, "i4"))
        if 1 <= byte <= HEADER + 1 - int(word.type[1]):
            return word
    raise TaupaintError(
        f"There is no trace header word {given!r}. Give a name such as cdp, fldr or offset, "
        "a byte from 1 to 237, or a byte and a type such as 233:i2 or 233:f4."
    )


def word_name(word: Word) -> str:
    names = (name for name, known in (WORDS | SU_WORDS).items() if known == word)
    return next(names, f"byte {word.byte}")


def spelt(word: Word) -> str:
    """As `find_word` takes it."""
    name = word_name(word)
    return name if name in _NAMES else f"{word.byte}:{word.type}"


def scaled(values: NDArray[Any], scalars: NDArray[Any]) -> NDArray[np.float64]:
    """Apply SEG-Y scalars: positive multiplies, negative divides, and zero is one."""
    factors = scalars.astype(np.float64)
    result: NDArray[np.float64] = values * np.maximum(factors, 1) / np.maximum(-factors, 1)
    return result


def sound_scalars(scalars: NDArray[Any]) -> NDArray[Any]:
    """With 1 in place of any that is not a power of ten."""
    return np.where(np.isin(scalars, SCALARS), scalars, 1)


def swapped(headers: Bytes, su: bool) -> Bytes:
    """Trace headers in the other byte order. Unassigned bytes are taken as words of four."""
    starts = [word.byte - 1 for word in WORDS.values() if word.byte < 181 or not su]
    starts += [*range(180, 212, 4), 210, *range(212, HEADER, 4)] * su
    bytes_ = [np.arange(start, stop)[::-1] for start, stop in pairwise([*starts, HEADER])]
    return np.ascontiguousarray(headers[:, np.concatenate(bytes_)])


def su_note(order: Order) -> str:
    """Says which byte order an SU file was written in, since the file itself cannot."""
    reader = "built with XDR, as it is by default" if order == ">" else "built without XDR"
    return f"The SU output is {ENDIAN[order]}-endian, for a Seismic Unix {reader}."
