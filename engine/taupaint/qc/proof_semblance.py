"""Semblance before and after, along whichever curves the gather's events follow."""

from dataclasses import dataclass

import numpy as np
import scipy

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.recipe import Result
from taupaint.recipe.suggestions import suggested_path
from taupaint.spectrum import bandwidth, round_figures
from taupaint.transforms.paths import Linear, Parabolic, RadonPath
from taupaint.velocity import SemblanceSettings

_SLOPES = 101
_TRACES = 200


@dataclass(frozen=True, eq=False)
class Semblances:
    """`before[x, time]` and `after`, from 0 to 1, on the gather's times.

    `x` is in `unit`, and `name` says what it is: velocity, residual moveout or slowness. `limit`
    is a top for the colour scale of both.
    """

    before: Floats
    after: Floats
    x: Floats
    name: str
    unit: str
    limit: float


def has_moveout(gather: Gather) -> bool:
    """Whether enough offsets hold data for a curve through them to mean anything."""
    return len(np.unique(np.abs(gather.offsets[gather.live_samples.any(axis=1)]))) > 2


def semblances(
    before: Gather,
    after: Gather,
    result: Result,
    settings: SemblanceSettings,
    flat: bool,
    kind: str,
) -> Semblances:
    """Along hyperbolas, or if the events are nearly `flat`, along the paths of the panel."""
    x: Floats
    if flat:
        path = _flat_path(before, result, kind)
        p = np.linspace(path.p_min, path.p_max, _SLOPES)
        window = 1 / bandwidth(before).dominant
        pair = [_along(each, path, p, window) for each in (before, after)]
        axis = path.axes(before.geometry.far or 1.0, before.unit)[0]
        x, name, unit = axis.scale * p, axis.name, axis.unit
    else:
        settings = (_for_shot(settings, before) if kind == "shot" else settings).resolved(before)
        spectrum = settings.spectrum(before)
        left = settings.spectrum(after).values if has_moveout(after) else 0 * spectrum.values
        pair = [spectrum.values, left]
        x, name, unit = spectrum.velocities, "Velocity", f"{before.unit}/s"
    # Early on, the stretch mute leaves so few traces that they agree by chance.
    late = slice(0 if flat else pair[0].shape[1] // 12, None, 3)
    limit = max(float(np.quantile(each[:, late], 0.999)) for each in pair)
    return Semblances(pair[0], pair[1], x, name, unit, float(f"{max(limit, 0.05):.1g}"))


def _for_shot(settings: SemblanceSettings, gather: Gather) -> SemblanceSettings:
    """Ground roll would set the range, so it goes on to where reflections have little moveout."""
    if settings.v_min is not None or settings.v_max is not None:
        return settings
    low, high = settings.limits(gather)
    # A quarter of the way down the record, this velocity bends the far trace by two periods.
    fastest = gather.geometry.far / np.sqrt(gather.times[-1] / bandwidth(gather).dominant)
    high = max(high, round_figures(float(fastest)))
    return settings.replace(v_min=max(low, high / 8), v_max=high)


def _flat_path(gather: Gather, result: Result, kind: str) -> RadonPath:
    for done in reversed(result.passes):
        path = done.panels[0].path
        whole = len(done.panels) == 1 and done.prepared.shift is None
        if whole and path.time_invariant and path.count > 1:
            return path
    return suggested_path(Parabolic if kind == "cmp" else Linear, gather, False)


def _along(gather: Gather, path: RadonPath, slopes: Floats, window: float) -> Floats:
    """The share of the energy along each path that its mean explains, over `window` seconds."""
    rows = np.flatnonzero(gather.live)
    rows = rows[:: len(rows) // _TRACES + 1]
    samples, length = gather.samples[rows].astype(np.float64), gather.samples.shape[1]
    padded = np.pad(samples / (np.abs(samples).max() or 1), ((0, 0), (length, length)))
    starts = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)
    width = max(round(window / gather.dt), 1) | 1
    power, energy = np.empty((2, len(slopes), length))
    for row, p in enumerate(slopes.tolist()):
        progress.check()
        delays = np.nan_to_num(path.times(0.0, p, gather.offsets[rows]) / gather.dt, nan=length)
        shifts = np.clip(np.rint(delays), -length, length).astype(np.intp)
        moved = starts[np.arange(len(rows)), length + shifts]
        # A few traces agree by chance, so where most are muted they count as more.
        fold = np.maximum(np.count_nonzero(moved, axis=0), len(rows) / 3)
        power[row], energy[row] = moved.sum(axis=0) ** 2, fold * np.einsum("xt,xt->t", moved, moved)
    power, energy = (scipy.ndimage.uniform_filter1d(each, width) for each in (power, energy))
    return np.asarray(np.clip(power / (energy + 1e-6 * energy.max() + 1e-30), 0, 1), np.float32)
