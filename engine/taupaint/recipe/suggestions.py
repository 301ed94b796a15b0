"""The paths, gain and band that suit a gather."""

from typing import Any

import numpy as np

from taupaint import blemishes
from taupaint.gather import Gather
from taupaint.io.receivers import RAY_UNITS
from taupaint.mask import Mask
from taupaint.prepare.gain import Gain
from taupaint.solvers import L2
from taupaint.spectrum import Bandwidth, bandwidth, round_figures
from taupaint.transforms.paths import Hyperbolic, Linear, Parabolic, RadonPath

# Offsets in these units mark a seismologist's record section.
SECTION_UNITS = ("deg", "km", *RAY_UNITS)
# The strongest of 64 patches of a gather, over the median one.
_UNEVEN = 10
# With fewer traces, flat events cannot be told from chance.
_FEWEST = 8
# Over many more traces than these, ground roll is not straight enough to focus on a panel.
_LAND_WINDOW = 32


def first_settings(gather: Gather, kind: str) -> dict[str, Any]:
    """The arguments of a first `Pass` for a "cmp", "shot" or "section".

    A CMP gather gets parabolas if it has had NMO and hyperbolas if not. Shots and sections get
    lines, except that converted phases are parabolas in the ray parameter. Shots go by absolute
    offset, so that one mask serves a split spread, and the reverse shot that may come next. A
    long land spread goes in windows of traces, so that its ground roll shows.
    """
    gather = blemishes.cleaned(gather)
    spectrum, apart = bandwidth(gather), kind == "shot"
    family: type[RadonPath] = Parabolic if kind == "cmp" or gather.unit in RAY_UNITS else Linear
    told = kind == "cmp" and gather.live.sum() >= _FEWEST and gather.times[-1] > 0
    if told and not _is_flat(gather, spectrum):
        family = Hyperbolic
    gain = Gain() if kind == "section" else suggested_gain(gather)
    near = _under_ground_roll(gather, spectrum) if apart and family is Linear else None
    return {
        "path": suggested_path(family, near or gather, apart),
        "window": near and _LAND_WINDOW,
        # Sections and raw records are noisy, and a close fit piles noise up at the panel's edges.
        "solver": L2(0.3) if kind == "section" or gain != Gain() else L2(),
        "mask": Mask(taper=round_figures(0.5 / spectrum.dominant, 1)),
        "band": (spectrum.low, spectrum.high),
        "gain": gain,
        "sides": "apart" if apart else "together",
    }


def suggested_path(family: type[RadonPath], gather: Gather, apart: bool) -> RadonPath:
    """The family's own suggestion, for one side's absolute offsets if the sides go `apart`."""
    gather = blemishes.cleaned(gather)
    spectrum = bandwidth(gather)
    if apart:
        negative = gather.offsets < 0
        gather = gather.select(negative if negative.mean() > 0.5 else ~negative)
        gather = gather.replace(offsets=np.abs(gather.offsets))
    section = gather.unit in SECTION_UNITS and np.ptp(np.abs(gather.offsets)) > 0
    if section and _is_flat(gather, spectrum):
        return family.suggest_aligned(gather, spectrum)
    return family.suggest(gather, spectrum)


def _under_ground_roll(gather: Gather, spectrum: Bandwidth) -> Gather | None:
    """The nearest traces of a long spread, if they are lower in pitch than the far ones.

    The earth takes high frequencies from far traces, so only surface waves make the near lower.
    """
    negative = gather.offsets < 0
    rows = np.flatnonzero(gather.live & (negative == (negative.mean() > 0.5)))
    if len(rows) < 3 * _LAND_WINDOW:
        return None
    rows = rows[np.argsort(np.abs(gather.offsets[rows]))]
    near, far = gather.select(rows[:_LAND_WINDOW]), gather.select(rows[-_LAND_WINDOW:])
    pitches = []
    for part in (near, far):
        factors = Gain(agc=12 / spectrum.dominant).factors(part)
        assert factors is not None
        power = np.sum(np.abs(np.fft.rfft(part.samples * factors)) ** 2, axis=0) + 1e-30
        pitches.append(np.average(np.arange(len(power)), weights=power))
    return near if pitches[0] < 0.93 * pitches[1] else None


def _is_flat(gather: Gather, spectrum: Bandwidth) -> bool:
    """Whether the traces, evened out, stack far better than unrelated ones would."""
    factors = Gain(agc=12 / spectrum.dominant).factors(gather)
    assert factors is not None
    samples = gather.live_samples * factors
    stacked, apart = (float(np.sum(each**2)) for each in (samples.sum(axis=0), samples))
    return stacked >= apart * min(3, 1 + 0.1 * int(gather.live.sum()))


def suggested_gain(gather: Gather) -> Gain:
    """Gain only where the amplitudes are so uneven that a few samples would rule the fit."""
    size = np.abs(gather.live_samples)[np.argsort(gather.offsets)]
    starts = [np.unique(np.linspace(0, n, 8, endpoint=False).astype(int)) for n in size.shape]
    peaks = np.maximum.reduceat(np.maximum.reduceat(size, starts[0]), starts[1], axis=1)
    # Mutes, and the silence of a synthetic, do not count.
    peaks = peaks[peaks > 1e-6 * np.quantile(peaks, 0.95)]
    if not peaks.size or peaks.max() < _UNEVEN * np.median(peaks):
        return Gain()
    return Gain(agc=round_figures(12 / bandwidth(gather).dominant, 1))
