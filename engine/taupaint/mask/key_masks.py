"""Key masks, which are painted on single gathers, and what lies between them."""

from bisect import bisect_left
from typing import Any

import numpy as np

from taupaint.arrays import Floats
from taupaint.mask.grid import Grid
from taupaint.mask.mask import Mask

KeyMasks = tuple[tuple[float, Mask], ...]
Blend = tuple[tuple[float, Mask], ...]


def blend_at(key_masks: KeyMasks, key: float) -> Blend:
    """The `(share, mask)` pairs for gather `key`: linear between key masks, constant beyond.

    Where two key masks hold the same kinds of shape with the same numbers of points, the points
    move from one to the other. Otherwise one mask fades into the other. The larger share is first.
    """
    place = bisect_left([at for at, _ in key_masks], key)
    if place == len(key_masks):
        return ((1.0, key_masks[-1][1]),)
    if place == 0 or key_masks[place][0] == key:
        return ((1.0, key_masks[place][1]),)
    (start, before), (end, after) = key_masks[place - 1 : place + 1]
    share = (key - start) / (end - start)
    try:
        return ((1.0, _between(before, after, share)),)
    except ValueError:
        pairs = ((1 - share, before), (share, after))
        return pairs if share <= 0.5 else pairs[::-1]


def raster(blend: Blend, grid: Grid) -> Floats:
    """Factors `[p, tau]` of a blend."""
    if len(blend) == 1:
        return blend[0][1].raster(grid)
    (_, main), (share, other) = blend
    factors = main.raster(grid)
    return factors + np.float32(share) * (other.raster(grid) - factors)


def _between(first: Any, second: Any, share: float) -> Any:
    """The value `share` of the way between two of one structure, or else ValueError."""
    if first == second:
        return first
    if type(first) is not type(second) or isinstance(first, bool | str):
        raise ValueError
    if isinstance(first, float):
        return first + share * (second - first)
    if isinstance(first, tuple):
        return tuple(_between(a, b, share) for a, b in zip(first, second, strict=True))
    names = first.__struct_fields__
    return type(first)(*(_between(getattr(first, n), getattr(second, n), share) for n in names))
