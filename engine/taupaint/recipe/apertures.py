"""How much of the spread is left at each time, which says how well moveout separates there."""

import dataclasses
from weakref import WeakKeyDictionary

import numpy as np

from taupaint.mask import Grid, Margin
from taupaint.mask.grid import Aperture
from taupaint.mask.key_masks import Blend
from taupaint.recipe.parts import Part
from taupaint.recipe.prepared import Prepared

# With fewer offsets, any mask takes a large share of every event.
FEWEST_OFFSETS = 6
_KNOTS = 100

# Each move of the brush asks again.
_known: WeakKeyDictionary[Prepared, list[Aperture]] = WeakKeyDictionary()


def with_apertures(grids: tuple[Grid, ...], masks: Blend, prepared: Prepared) -> tuple[Grid, ...]:
    """The grid of each part, with its aperture if a shape needs that.

    Other grids stay equal from gather to gather, so that their masks are rasterised only once.
    """
    if not any(isinstance(shape, Margin) for _, mask in masks for shape in mask.shapes):
        return grids
    if prepared not in _known:
        _known[prepared] = [_aperture(prepared, part) for part in prepared.parts]
    return tuple(
        dataclasses.replace(grid, aperture=aperture)
        for grid, aperture in zip(grids, _known[prepared], strict=True)
    )


def _aperture(prepared: Prepared, part: Part) -> Aperture:
    gather, known = part.gather, prepared.known(part)
    columns = np.unique(np.linspace(0, len(gather.times) - 1, _KNOTS).astype(int))
    live = gather.live[:, None] & (
        np.ones(len(columns), bool) if known is None else known[:, columns]
    )
    squares = (gather.offsets[:, None] / (gather.geometry.far or 1.0)) ** 2
    spans = np.where(live, squares, 0).max(axis=0) - np.where(live, squares, 1).min(axis=0)
    counts = np.array([len(np.unique(squares[rows])) for rows in live.T])
    shares = np.where(counts >= FEWEST_OFFSETS, spans, 0.0)
    return Aperture(gather.key, tuple(gather.times[columns].tolist()), tuple(shares.tolist()))
