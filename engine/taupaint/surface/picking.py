"""Automatic dispersion curves: which ridges are modes, and in what order."""

import math

import numpy as np
import scipy.fft

from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.surface.components import components
from taupaint.surface.curves import DispersionCurve
from taupaint.surface.image import DispersionImage
from taupaint.surface.ridges import Ridge, ridges
from taupaint.surface.spread import Spread, bins_of

_FREQUENCIES = 200
# The least support of a mode: about a third of an octave of clear evidence.
_LEAST = 0.22
_SOUND = {"m": 338.0, "ft": 1110.0, "km": 0.338}


def pick_dispersion(image: DispersionImage, mode: int = 0) -> DispersionCurve:
    """The dispersion curve of one mode, for as far as the shot gives evidence of it.

    The fundamental is the slowest mode, which need not be the strongest. Picks are made on the
    image's shot within its band and velocities, and are the same whatever its method.

    Args:
        image: What `dispersion` returned.
        mode: 0 for the fundamental, 1 for the next faster mode that the shot shows, and so on.

    Raises:
        TaupaintError: If the shot shows no such mode.

    Example:
        `curve = tp.pick_dispersion(tp.dispersion(shot))`, then `curve(20)` at 20 Hz.
    """
    if not isinstance(mode, int | np.integer) or mode < 0:
        raise TaupaintError(f"The mode must be a whole number from 0, not {mode!r}.")
    curves = pick_modes(image)
    if mode < len(curves):
        return curves[mode]
    if curves:
        raise TaupaintError(
            f"The shot gives no evidence of mode {mode}. The highest found is {len(curves) - 1}."
        )
    raise TaupaintError(
        f"No surface wave can be followed from {image.frequencies[0]:.3g} to "
        f"{image.frequencies[-1]:.3g} Hz and from {image.velocities.min():.4g} to "
        f"{image.velocities.max():.4g} {image.gather.unit}/s. Check the offsets, widen the "
        "ranges, or stack more blows."
    )


def pick_modes(image: DispersionImage) -> tuple[DispersionCurve, ...]:
    """The curves of all modes that a shot shows, from the slowest. There may be none.

    Modes are numbered in order of speed, so one that was not excited shifts those above it.

    Args:
        image: What `dispersion` returned.

    Example:
        `tp.write_dispersion("modes.csv", tp.pick_modes(image), format="csv")`
    """
    if not isinstance(image, DispersionImage):
        raise TaupaintError(
            f"Picking needs the image from dispersion(gather), not a {type(image).__name__}."
        )
    spread, unit = image.spread, image.gather.unit
    band = float(image.frequencies[0]), float(image.frequencies[-1])
    found = find_ridges(spread, band, 1 / image.velocities.max(), 1 / image.velocities.min())
    modes = _ordered([each for each in found if not _is_sound(each, unit)] or found, spread)
    curves: list[DispersionCurve] = []
    for ridge in modes:
        f = image.frequencies
        f = f[(f >= ridge.frequencies[0] - 1e-9) & (f <= ridge.frequencies[-1] + 1e-9)]
        velocities = f / ridge.smoothed(f)
        resolved = _resolved(f, velocities, image.longest_wavelength)
        if resolved.sum() >= 2:
            number = len(curves)
            curves.append(DispersionCurve(f[resolved], velocities[resolved], None, number, unit))
    return tuple(curves)


def _resolved(f: Floats, velocities: Floats, aperture: float) -> Flags:
    """Where the waves fit in the spread, and do not sag as they do too near the source."""
    long = velocities > f * aperture / 3
    fastest_above = np.maximum.accumulate(np.where(f < 2.5 * f[0], velocities, 0)[::-1])[::-1]
    poor = (velocities > f * aperture / 1.2) | (long & (velocities < 0.97 * fastest_above))
    return np.asarray(np.logical_or.accumulate(~poor))


def find_ridges(
    spread: Spread, band: tuple[float, float], fastest: float, slowest: float
) -> list[Ridge]:
    """The ridges that are too long to be chance, between two slownesses."""
    dt, length = spread.gather.dt, spread.balanced.shape[1]
    fine = min(math.ceil(_FREQUENCIES / ((band[1] - band[0]) * dt)), 4 * length)
    period = scipy.fft.next_fast_len(max(fine, length), real=True)
    bins = bins_of(band, period, dt)
    bins = slice(bins.start, bins.stop, max((bins.stop - bins.start) // _FREQUENCIES, 1))
    frequencies, spectra = spread.spectra(_quietened(spread), period, bins)
    if len(frequencies) < 5:
        return []
    found = components(frequencies, spectra, spread.distances, slowest)
    # Frequencies closer than one over the record's length say the same thing twice.
    narrowest = 5 / (length * dt)
    return [
        ridge
        for ridge in ridges(found, fastest, slowest)
        if ridge.support > _LEAST and ridge.support * ridge.frequencies.mean() > narrowest
    ]


def _quietened(spread: Spread) -> Floats:
    """The traces, turned down at times when they hold nothing but their background noise."""
    samples = spread.balanced
    width = int(np.clip(6 / (spread.spectrum.dominant * spread.gather.dt), 3, samples.shape[1]))
    power = scipy.ndimage.uniform_filter1d(samples.astype(float) ** 2, width, axis=1).clip(0)
    floor = np.quantile(power, 0.2, axis=1, keepdims=True)
    gate = np.clip(1 - 1.5 * floor / (power + 1e-30), 0.15, 1)
    return np.asarray(samples * scipy.ndimage.uniform_filter1d(gate, width, axis=1), np.float32)


def _is_sound(ridge: Ridge, unit: str) -> bool:
    """Whether it is the air wave, which on stiff ground is slower than the fundamental."""
    low, high = np.quantile(ridge.velocities, [0.15, 0.85]) / _SOUND.get(unit, math.inf)
    return bool(low > 0.955 and high < 1.045 and high - low < 0.025)


def _ordered(found: list[Ridge], spread: Spread) -> list[Ridge]:
    """The modes among ridges that come best first, from the slowest."""
    modes: list[Ridge] = []
    for ridge in found:
        if ridge.wavenumbers[0] * spread.spacing > 1 and modes:
            continue  # Aliased from end to end, so its velocity is a guess.
        for place, other in enumerate(modes):
            if (whole := _joined(other, ridge, spread.aperture)) is not None:
                modes[place] = whole
                break
        else:
            sides = [_side(ridge, other, spread.aperture) for other in modes]
            if 0 not in sides and (1 in sides or not modes or _may_lead(ridge, modes[0])):
                modes.insert(sides.count(1), ridge)
    # At low frequencies the modes merge into one ridge, which belongs to the fundamental even if
    # it was followed from a stronger mode.
    for place, other in enumerate(modes[1:], 1):
        below = other.frequencies < modes[0].frequencies[0]
        if 5 <= below.sum() <= len(below) - 5:
            whole = _joined(modes[0], other.part(below), spread.aperture)
            if whole is not None:
                modes[0], modes[place] = whole, other.part(~below)
    return modes


def _may_lead(ridge: Ridge, slowest: Ridge) -> bool:
    """Whether a ridge is sure enough to take the place of the fundamental."""
    if ridge.lead > 0.15 and ridge.frequencies[0] < slowest.frequencies[0]:
        return True
    # A strand of a faster mode keeps its distance in wavenumber, so it speeds up with frequency.
    if np.polyfit(np.log(ridge.frequencies), np.log(ridge.velocities), 1)[0] > 0.06:
        return False
    return ridge.support > max(0.4, 0.3 * slowest.support) and ridge.strength > 0.13


def _side(ridge: Ridge, other: Ridge, aperture: float) -> int:
    """1 if `ridge` is a faster mode than `other`, -1 if a slower one, 0 if there is no telling."""
    f = ridge.frequencies
    shared = (f >= other.frequencies[0]) & (f <= other.frequencies[-1])
    if shared.sum() >= 3:
        theirs = np.interp(f[shared], other.frequencies, other.wavenumbers)
        apart = theirs - ridge.wavenumbers[shared]
        # Ground that changes along the line splits one mode into close strands.
        distinct = np.abs(apart) > np.maximum(0.08 * theirs, 1 / aperture)
        return int(np.sign(np.median(apart))) if distinct.mean() > 0.5 else 0
    early, late = sorted((ridge, other), key=lambda each: each.frequencies[0])
    if np.median(late.velocities[:5]) < 1.08 * np.median(early.velocities[-5:]):
        return 0
    return 1 if late is ridge else -1


def _joined(first: Ridge, second: Ridge, aperture: float) -> Ridge | None:
    """One ridge of two, if each heads for the other across the gap between them."""
    early, late = sorted((first, second), key=lambda each: each.frequencies[0])
    end, start = early.frequencies[-1], late.frequencies[0]
    if not 0.93 < start / end < 1.9 or late.frequencies[-1] < 1.1 * end:
        return None
    middle, headings = 0.5 * math.log(start * end), []
    for ridge, edge in ((early, end), (late, start)):
        near = np.argsort(np.abs(ridge.frequencies - edge))
        near = near[: max(5, np.count_nonzero(np.abs(np.log(ridge.frequencies / edge)) < 0.2))]
        line = np.polyfit(np.log(ridge.frequencies[near]), np.log(ridge.wavenumbers[near]), 1)
        at = math.log(ridge.frequencies[near].mean())
        headings.append(math.exp(np.polyval(line, at) + np.clip(line[0], 1, 2) * (middle - at)))
    if abs(headings[0] - headings[1]) > max(0.08 * headings[0], 1.1 / aperture):
        return None
    if np.median(late.velocities[:5]) > 1.06 * np.median(early.velocities[-5:]):
        return None
    new = late.frequencies > end
    return Ridge(
        np.r_[early.frequencies, late.frequencies[new]],
        np.r_[early.wavenumbers, late.wavenumbers[new]],
        np.r_[early.errors, late.errors[new]],
        first.strength,
        early.support + late.support,
        early.lead + late.lead,
    )
