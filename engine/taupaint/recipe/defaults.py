"""A first pass and view that suit the data, so that a panel is useful with no setting touched."""

import numpy as np

from taupaint.gather import Gather
from taupaint.mask import Mask
from taupaint.prepare.gain import Gain
from taupaint.radon.paths import Hyperbolic, Linear, Parabolic, Path
from taupaint.radon.paths.base import count_for
from taupaint.recipe.passes import Pass
from taupaint.recipe.workbench import Display, View
from taupaint.solvers import L2
from taupaint.spectrum import Bandwidth, bandwidth, round_figures

# The strongest of 64 patches of a gather, over the median one.
_UNEVEN = 10
_RAY_PARAMETERS = ("s/km", "s/deg")
_DISTANCES = ("deg", "km")
# The periods of moveout, either way across its aperture, that an aligned section's panel spans.
_ALIGNED_PERIODS = 5
# With fewer traces, flat events cannot be told from chance.
_FEWEST = 8
# Padding is seldom exactly zero once it has been filtered.
_SILENT = 0.004


def default_pass(gather: Gather, kind: str = "cmp") -> Pass:
    """The pass for a gather of a dataset's `kind`.

    A CMP gather gets parabolas if it has had NMO and hyperbolas if not. Shots and sections get
    lines, except that converted phases are parabolas in the ray parameter.
    """
    spectrum = bandwidth(gather)
    negative = float(np.mean(gather.offsets < 0))
    apart = kind == "shot" and 0.15 < negative < 0.85
    family: type[Path] = Parabolic if kind == "cmp" or gather.unit in _RAY_PARAMETERS else Linear
    told = kind == "cmp" and gather.live.sum() >= _FEWEST and gather.times[-1] > 0
    if told and not _is_flat(gather, spectrum):
        family = Hyperbolic
    gain = Gain() if kind == "section" else _gain(gather, spectrum.dominant)
    return Pass(
        suggested_path(family, gather, apart),  # type: ignore[arg-type]
        # Sections and raw records are noisy, and a close fit piles noise up at the panel's edges.
        solver=L2(0.3) if kind == "section" or gain != Gain() else L2(),
        mask=Mask(taper=round_figures(0.5 / spectrum.dominant, 1)),
        band=(spectrum.low, spectrum.high),
        gain=gain,
        sides="apart" if apart else "together",
    )


def default_view(gather: Gather, kind: str = "cmp") -> View:
    """Wiggles for a few traces. Long padding, and a long wait for the shot, start out of sight."""
    times, size = gather.times, np.abs(gather.live_samples).mean(axis=0)
    filled = np.flatnonzero(size > _SILENT * size.max())
    first, last = float(times[0]), float(times[-1])
    if kind == "section" and len(filled) > 1:
        first, last = float(times[filled[0]]), float(times[filled[-1]])
    elif kind == "shot" and first < 0 < last:
        first = 0.0
    margin = 0.05 * (last - first)
    shown = max(first - margin, float(times[0])), min(last + margin, float(times[-1]))
    zoomed = shown[1] - shown[0] < 0.8 * np.ptp(times)
    display = Display()
    if kind == "section":
        # What matters in a record section is mostly far weaker than its main phase.
        few = len(gather.offsets) <= 40
        display = Display("wiggle") if few else Display(colours="seismic", clip=95)
    return View(times=shown if zoomed else None, display=display)


def suggested_path(family: type[Path], gather: Gather, apart: bool) -> Path:
    """The family's own suggestion, for one side's absolute offsets if the sides go `apart`."""
    spectrum = bandwidth(gather)
    if apart:
        negative = gather.offsets < 0
        gather = gather.select(negative if negative.mean() > 0.5 else ~negative)
        gather = gather.replace(offsets=np.abs(gather.offsets))
    section = gather.unit in (*_DISTANCES, *_RAY_PARAMETERS) and np.ptp(np.abs(gather.offsets)) > 0
    if section and family in (Linear, Parabolic) and _is_flat(gather, spectrum):
        return _about_zero(family, gather, spectrum)
    return family.suggest(gather, spectrum)


def _about_zero(family: type[Path], gather: Gather, spectrum: Bandwidth) -> Path:
    """Paths for a section aligned on one phase, whose neighbours slope a little either way."""
    x, moveout = gather.offsets, _ALIGNED_PERIODS / spectrum.dominant
    count = max(count_for(2 * moveout, spectrum), 121)
    if family is Linear:
        most = round_figures(moveout / float(np.ptp(x)), 1)
        return Linear(-most, most, count, round_figures(float(x.mean()), 3))
    far = gather.geometry.far
    most = round_figures(moveout * far**2 / float(np.ptp(x**2)), 1)
    return Parabolic.from_moveout(-most, most, count, far)


def _is_flat(gather: Gather, spectrum: Bandwidth) -> bool:
    """Whether the traces, evened out, stack far better than unrelated ones would."""
    factors = Gain(agc=12 / spectrum.dominant).factors(gather)
    assert factors is not None
    samples = gather.live_samples * factors
    stacked, apart = (float(np.sum(each**2)) for each in (samples.sum(axis=0), samples))
    return stacked >= apart * min(3, 1 + 0.1 * int(gather.live.sum()))


def _gain(gather: Gather, dominant: float) -> Gain:
    """Gain only where the amplitudes are so uneven that a few samples would rule the fit."""
    size = np.abs(gather.live_samples)[np.argsort(gather.offsets)]
    starts = [np.unique(np.linspace(0, n, 8, endpoint=False).astype(int)) for n in size.shape]
    peaks = np.maximum.reduceat(np.maximum.reduceat(size, starts[0]), starts[1], axis=1)
    peaks = peaks[
        peaks > 1e-6 * peaks.max()
    ]  # Mutes, and the silence of a synthetic, do not count.
    if not peaks.size or peaks.max() < _UNEVEN * np.median(peaks):
        return Gain()
    return Gain(agc=round_figures(12 / dominant, 1))
