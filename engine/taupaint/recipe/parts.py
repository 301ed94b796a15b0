"""Cutting a gather into the parts that are transformed: its sides, and windows of traces."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.gather import Gather


@dataclass(frozen=True, eq=False)
class Part:
    """The traces `rows` of a gather, as a gather of their own.

    `sign` is that of its side, whose offsets are made positive, or 0 for the whole spread. A
    window has a `centre`, the offset at which its panel's tau is the time, and `shares`, the
    weight of its model on each of its traces.
    """

    sign: int
    rows: Integers
    gather: Gather
    centre: float | None = None
    shares: Floats | None = None


def parts_of(gather: Gather, apart: bool, window: int | None) -> tuple[Part, ...]:
    """The positive side first, and each side's windows in order of offset."""
    sides = _sides(gather, apart)
    return sides if window is None else tuple(w for side in sides for w in _windows(side, window))


def shares_at(parts: tuple[Part, ...], offsets: Floats) -> Floats:
    """`[part, offset]`: the weight of each part's model at any offsets. They add up to 1."""
    shares = np.zeros((len(parts), len(offsets)))
    signs = {part.sign for part in parts}
    for sign in signs:
        own = [number for number, part in enumerate(parts) if part.sign == sign]
        served = (offsets < 0) == (sign < 0) if len(signs) > 1 else np.ones(len(offsets), bool)
        centres = [parts[number].centre or 0.0 for number in own]
        shares[own] = _blend(np.abs(offsets) if sign else offsets, centres) * served
    return shares


def part_at(parts: tuple[Part, ...], offset: float | None) -> int:
    """The index of the part that counts most at an offset; with None, the first."""
    return 0 if offset is None else int(shares_at(parts, np.array([offset]))[:, 0].argmax())


def _sides(gather: Gather, apart: bool) -> tuple[Part, ...]:
    halves = {1: gather.offsets >= 0, -1: gather.offsets < 0} if apart else {}
    usable = {
        sign: chosen
        for sign, chosen in halves.items()
        if len(np.unique(gather.offsets[chosen & gather.live])) >= 2
    }
    sides = []
    for sign, chosen in usable.items():
        # A side too small for a transform of its own joins the other.
        rows = np.flatnonzero(chosen | (len(usable) == 1))
        side = gather.select(rows)
        sides.append(Part(sign, rows, side.replace(offsets=abs(side.offsets))))
    return tuple(sides) or (Part(0, np.arange(len(gather.offsets)), gather),)


def _windows(side: Part, size: int) -> list[Part]:
    """Windows of `size` different offsets that hold data, which overlap by half or more."""
    gather, x = side.gather, side.gather.offsets
    filled = np.unique(x[gather.live & gather.samples.any(axis=1)])
    if len(filled) < 2:
        return [side]
    size = min(size, len(filled))
    count = -(-(len(filled) - size) // (size // 2)) + 1
    starts = np.linspace(0, len(filled) - size, count).round().astype(int)
    lows, highs = filled[starts], filled[starts + size - 1]
    # By rank, so that on an uneven spread too each centre lies within the next window.
    centres = np.interp(starts + (size - 1) / 2, np.arange(len(filled)), filled).tolist()
    windows = []
    for low, high, centre, shares in zip(lows, highs, centres, _blend(x, centres), strict=True):
        rows = np.flatnonzero((shares > 0) | ((x >= low) & (x <= high)))
        weights = shares[rows].astype(np.float32)
        windows.append(Part(side.sign, side.rows[rows], gather.select(rows), centre, weights))
    return windows


def _blend(x: Floats, centres: list[float]) -> Floats:
    """Weights `[centre, x]` that pass from each centre to the next along a cosine."""
    place = np.interp(x, centres, np.arange(len(centres)))
    away = np.abs(place - np.arange(len(centres))[:, None])
    return np.where(away < 1, np.cos(np.pi / 2 * away) ** 2, 0.0)
