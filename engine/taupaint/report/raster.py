"""Traces as PNG pictures inside a page."""

import base64
import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Floats
from taupaint.transforms.paths.base import spacing

# The colours from the low end of each scale to the high end. Light is low, to spare ink.
SCALES = {
    "grey": ("#ffffff", "#000000"),
    "heat": ("#ffffff", "#dbe9f3", "#7fb8d6", "#f2c744", "#d9481f", "#5c0a14"),
}
_EMPTY = "#e9edf2"
# The eye tells no more apart, and the page is a third smaller than with 255.
_LEVELS = 63
_COLUMNS = 1200
_ROWS = 1000


def extent(x: Floats) -> tuple[float, float]:
    """From the left edge of the first trace to the right edge of the last."""
    half = spacing(x) / 2 if np.ptp(x) else 0.5
    return float(x.min() - half), float(x.max() + half)


def picture(values: Floats, x: Floats, low: float, high: float, scale: str) -> str:
    """A data address for `values[trace, time]` over `extent(x)`. Gaps stay empty."""
    order = np.argsort(x, kind="stable")
    ranked, (left, right) = x[order], extent(x)
    step = 2 * (ranked[0] - left)
    even = np.allclose(np.diff(ranked), step, rtol=0.01)
    count = min(len(x) if even else 4 * round((right - left) / step), _COLUMNS)
    places = left + (right - left) * (np.arange(count) + 0.5) / count
    nearest = np.searchsorted((ranked[1:] + ranked[:-1]) / 2, places)
    shares = (np.nan_to_num(peaks(values[order[nearest]], _ROWS)) - low) / ((high - low) or 1.0)
    levels = np.rint(np.clip(shares, 0, 1) * (_LEVELS - 1)).astype(np.uint8)
    levels[np.abs(ranked[nearest] - places) > step] = _LEVELS
    # A browser blurs what it enlarges, so a few traces are each made many pixels wide.
    pixels = np.repeat(levels, max(400 // count, 1), axis=0).T
    return "data:image/png;base64," + base64.b64encode(_png(pixels, _palette(scale))).decode()


def peaks(values: Floats, most: int) -> Floats:
    """At most so many along the last axis, each the strongest of those that it stands for."""
    length = values.shape[-1]
    if length <= most:
        return values
    starts = np.arange(most) * length // most
    high, low = (pick.reduceat(values, starts, axis=-1) for pick in (np.fmax, np.fmin))
    return np.where(high >= -low, high, low)


def _palette(scale: str) -> bytes:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in SCALES[scale]])
    places = np.linspace(0, len(stops) - 1, _LEVELS)
    table = np.array([np.interp(places, range(len(stops)), channel) for channel in stops.T])
    return bytes(np.rint(table.T).astype(np.uint8).tobytes()) + bytes.fromhex(_EMPTY[1:])


def _png(pixels: NDArray[np.uint8], palette: bytes) -> bytes:
    """An 8-bit picture with a palette. An imaging library would outweigh these few lines."""
    height, width = pixels.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": palette,
        b"IDAT": zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),  # No row filters.
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )
