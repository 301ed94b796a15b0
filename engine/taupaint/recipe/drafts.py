"""Masks and models in the midst of a gesture, each made from the one before.

A move of the brush changes a small patch of the mask. So only its rows are tapered again, and the
model of the change is added to the last model. On time-invariant paths a small patch is shifted in
time by cubic interpolation, which is good to about 1 % at the usual frequencies. That is why only
drafts are made this way.
"""

from collections.abc import Hashable

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel
from taupaint.mask import Grid, Mask, Stroke, controls
from taupaint.mask.mask import retapered, tapered
from taupaint.radon.separable import SeparableOperator
from taupaint.solvers.panel import Panel

# Up to this share of the panel, a patch is quicker to shift in time than in frequency.
_SMALL = 0.05


class Drafter:
    """Each `slot` remembers its own last result."""

    def __init__(self) -> None:
        self._masks: dict[Hashable, tuple[Grid, Mask, Flags, Floats]] = {}
        self._models: dict[Hashable, tuple[Panel, Floats, Floats]] = {}

    def raster(self, slot: Hashable, blend: controls.Blend, grid: Grid) -> Floats:
        if len(blend) > 1:
            return controls.raster(blend, grid)
        mask, last = blend[0][1], self._masks.get(slot)
        if last is None or (last[0], last[1].taper) != (grid, mask.taper):
            cells = mask.cells(grid)
            factors = tapered(cells, mask.taper, grid)
        else:
            if (added := _extension(last[1], mask)) is None:
                cells = mask.cells(grid)
            else:
                added.paint(cells := last[2].copy(), grid)
            factors = retapered(cells, mask.taper, grid, *last[2:])
        self._masks[slot] = grid, mask, cells, factors
        return factors

    def forward(self, slot: Hashable, panel: Panel, factors: Floats) -> Floats:
        last = self._models.get(slot)
        pair = panel.operator
        if last is None or last[0] is not panel:
            samples = pair.forward(panel.values * factors)
        else:
            spans = _spans(factors, last[1])
            if isinstance(pair, SeparableOperator) and np.diff(spans).sum() < _SMALL * factors.size:
                samples, slopes = last[2].copy(), pair.p / pair.geometry.dt
                patch = panel.values, factors, last[1], spans
                _add_patch(*patch, slopes, pair.moveout, pair.lead, samples)
            else:  # Operators skip the rows that are empty.
                samples = last[2] + pair.forward(panel.values * (factors - last[1]))
        self._models[slot] = panel, factors, samples
        return samples


def _extension(old: Mask, new: Mask) -> Stroke | None:
    """The new end of the last stroke, if nothing else has changed."""
    if not (old.shapes and new.shapes) or old.shapes[:-1] != new.shapes[:-1]:
        return None
    before, after = old.shapes[-1], new.shapes[-1]
    if not (isinstance(before, Stroke) and isinstance(after, Stroke)):
        return None
    count = len(before.points)
    same = (after.points[:count], after.radius, after.erase) == (
        before.points,
        before.radius,
        before.erase,
    )
    return Stroke(after.points[count - 1 :], after.radius, after.erase) if same else None


@kernel
def _spans(new: Floats, old: Floats) -> Integers:
    """For each row, the start and stop of the columns that differ."""
    spans = np.zeros((len(new), 2), np.int64)
    for row in range(len(new)):
        one, other, count = new[row], old[row], 0
        for at in range(len(one)):
            count += one[at] != other[at]
        if count:
            start, stop = 0, len(one)
            while one[start] == other[start]:
                start += 1
            while one[stop - 1] == other[stop - 1]:
                stop -= 1
            spans[row, 0], spans[row, 1] = start, stop
    return spans


@kernel
def _add_patch(
    values: Floats,
    new: Floats,
    old: Floats,
    spans: Integers,
    slopes: Floats,
    moveout: Floats,
    lead: int,
    samples: Floats,
) -> None:
    """Add the model of `values * (new - old)`. A path's delay is `slope * moveout` samples."""
    for row in range(len(values)):
        start, stop = spans[row]
        if start == stop:
            continue
        line = np.zeros(stop - start + 6, np.float32)
        line[3:-3] = values[row, start:stop] * (new[row, start:stop] - old[row, start:stop])
        for trace in range(len(samples)):
            delay = slopes[row] * moveout[trace]
            u = delay - np.floor(delay)
            a, d = np.float32(-0.5 * u * u * (1 - u)), np.float32(-0.5 * u * (1 - u) ** 2)
            b, c = (
                np.float32(u * (0.5 + u * (2 - 1.5 * u))),
                np.float32(1 + u * u * (1.5 * u - 2.5)),
            )
            origin = start - lead + int(np.floor(delay)) - 1
            first, last = max(-origin, 0), min(len(line) - 3, samples.shape[1] - origin)
            if first < last:
                out, taps = samples[trace, origin + first : origin + last], line[first:]
                for at in range(len(out)):
                    out[at] += a * taps[at] + b * taps[at + 1] + c * taps[at + 2] + d * taps[at + 3]
