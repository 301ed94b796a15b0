"""The sample formats of SEG-Y revision 2, to and from floating point."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.io.segy.words import Bytes, Order


class Format(NamedTuple):
    code: int
    name: str
    kind: str
    width: int

    @property
    def integer(self) -> bool:
        return self.kind in "iu"

    @property
    def label(self) -> str:
        kinds = {"b": "IBM float", "f": "IEEE float", "i": "integer", "u": "unsigned integer"}
        return f"{8 * self.width}-bit {kinds[self.kind]}"


IBM = Format(1, "ibm", "b", 4)
IEEE = Format(5, "float32", "f", 4)
FORMATS = (
    IBM,
    Format(2, "int32", "i", 4),
    Format(3, "int16", "i", 2),
    IEEE,
    Format(6, "float64", "f", 8),
    Format(7, "int24", "i", 3),
    Format(8, "int8", "i", 1),
    Format(9, "int64", "i", 8),
    Format(10, "uint32", "u", 4),
    Format(11, "uint16", "u", 2),
    Format(12, "uint64", "u", 8),
    Format(15, "uint24", "u", 3),
    Format(16, "uint8", "u", 1),
)
_IBM_SCALES = np.outer([1, -1], np.ldexp(1.0, 4 * np.arange(128) - 280)).ravel()
BY_CODE = {each.code: each for each in FORMATS}
BY_NAME = {each.name: each for each in FORMATS}


def decode(raw: Bytes, form: Format, order: Order) -> Floats:
    """`samples[trace, time]` from `raw[trace, byte]`: float64 if so stored, else float32."""
    if form == IBM:
        return _from_ibm(raw.view(order + "u4"))
    if form.width == 3:  # segyio reads these wrongly. Each is made the top of a 32-bit integer.
        wide = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
        wide[..., slice(0, 3) if order == ">" else slice(1, 4)] = raw.reshape(len(raw), -1, 3)
        return np.asarray(wide.view(f"{order}{form.kind}4")[..., 0] >> 8, np.float32)
    stored = raw.view(f"{order}{form.kind}{form.width}")
    return stored.astype(np.float64 if form.name == "float64" else np.float32)


def encode(samples: Floats, form: Format, order: Order) -> Bytes:
    """`raw[trace, byte]` in one of the floating-point formats."""
    try:
        with np.errstate(over="raise", invalid="ignore"):
            stored = samples.astype("f4" if form == IBM else f"{order}f{form.width}", order="C")
    except FloatingPointError:
        raise TaupaintError(
            f"Some samples are too large for {form.label}. Export to .npz or .mat."
        ) from None
    if form == IBM:
        stored = _to_ibm(stored).astype(order + "u4")
    return stored.view(np.uint8)


def unnormalised(words: NDArray[Any]) -> NDArray[np.bool_]:
    """Which words, read as IBM floats, have a fraction whose first hexadecimal digit is zero."""
    flags: NDArray[np.bool_] = (words & 0x00F00000) == 0
    return flags


def _from_ibm(stored: NDArray[Any]) -> Floats:
    """Exact for unnormalised words too, which segyio misreads. Too large becomes infinity."""
    words = stored.astype(np.uint32)
    sizes: Floats = _IBM_SCALES.take(words >> 24)
    words &= 0xFFFFFF
    sizes *= words.view(np.int32)
    with np.errstate(over="ignore", under="ignore"):
        return sizes.astype(np.float32)


def _to_ibm(samples: Floats) -> NDArray[np.uint32]:
    """The nearest sign * fraction / 2^24 * 16^(exponent - 64)."""
    if not np.isfinite(samples).all():
        raise TaupaintError("IBM floats cannot hold NaN or infinity. Export to .su or .npz.")
    mantissa, power = np.frexp(np.abs(samples))
    exponent = (power + 3) >> 2
    # Rounding cannot carry: a fraction that loses bits starts with a zero bit.
    fraction = np.rint(np.ldexp(mantissa, 24 + power - 4 * exponent)).astype(np.uint32)
    words: NDArray[np.uint32] = fraction | (exponent + 64).astype(np.uint32) << 24
    words |= samples.view(np.uint32) & 0x80000000
    words[fraction == 0] = 0
    return words
