"""Evidence that a recipe helped one gather: four measures, before and after on one scale."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint import blemishes, progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.prepare.nmo import NmoSettings, stack_trace
from taupaint.qc.proof_semblance import Semblances, has_moveout, semblances
from taupaint.qc.spectra import amplitude_spectrum
from taupaint.recipe import Recipe, Result
from taupaint.recipe.suggestions import suggested_gain
from taupaint.spectrum import bandwidth
from taupaint.units import Vertical
from taupaint.velocity import Velocity
from taupaint.velocity.picking import pick_gather
from taupaint.velocity.spectra import is_corrected

_STRETCH_MUTE = 1.5
_DEEPEST_DB = -60.0


@dataclass(frozen=True, eq=False)
class Stacks:
    """The stack of the input and of the output, on the gather's times.

    `velocity` is that of the NMO, if there was any, and `remark` says where it came from.
    """

    before: Floats
    after: Floats
    velocity: Velocity | None
    remark: str

    @property
    def removed(self) -> Floats:
        return self.before - self.after


@dataclass(frozen=True, eq=False)
class Spectra:
    """RMS amplitude over the traces, in decibels from the input's peak and no lower than -60.

    `frequencies` are in hertz. For showing, they times `scale` are what `caption` says.
    """

    frequencies: Floats
    before: Floats
    after: Floats
    removed: Floats
    caption: str
    scale: float

    @property
    def floor(self) -> float:
        """A bottom for the axis, in decibels."""
        return float(np.clip(min(self.before.min(), self.after.min()), -50, -20))


@dataclass(frozen=True, eq=False)
class Autocorrelations:
    """`[trace, lag]`, with lags from zero in steps of the sample interval.

    Each is over its own value at zero lag, so that a mere loss of energy looks like no gain.
    `limit` is an end for a colour scale that shows the side lobes.
    """

    before: Floats
    after: Floats
    limit: float


@dataclass(frozen=True, eq=False)
class Proof:
    """What `proof` returns.

    Attributes:
        before: The input as it was measured: without bias and wild samples, and with the gain.
        after: The output, with the very same gain.
        gained: Whether there was any gain.
        semblance: None if the gather has too few live offsets to measure any moveout.
        stack: One trace before and one after.
        spectrum: Of the input, the output and what was removed.
        autocorrelation: Of each trace. Multiples are side lobes at the period of their layer.
    """

    before: Gather
    after: Gather
    gained: bool
    semblance: Semblances | None
    stack: Stacks
    spectrum: Spectra
    autocorrelation: Autocorrelations


def proof(result: Result, recipe: Recipe | None = None, kind: str = "cmp") -> Proof:
    """Semblance, stack, spectrum and autocorrelation of a gather, before and after a recipe.

    Every choice (gain, velocities scanned, NMO, scale) is made once and serves both. A gather that
    has had NMO, or a record section, is stacked as it is, and its semblance is along residual
    moveout or slowness. Any other is stacked with the recipe's velocities, or else with automatic
    picks on the output.

    Args:
        result: From `Recipe.apply`.
        recipe: The recipe, for its velocities and its semblance settings.
        kind: The dataset's: "cmp", "shot" or "section".

    Example:
        >>> import taupaint as tp
        >>> from taupaint.synthetic import cases
        >>> gather, recipe = cases.example().gather(), tp.Recipe([tp.Bandpass(5, 10, 30, 40)])
        >>> evidence = proof(recipe.apply(gather), recipe)
        >>> lost = evidence.spectrum.before - evidence.spectrum.after  # In dB, by frequency.
    """
    recipe = recipe or Recipe(())
    before, after, gained = _comparable(result, kind)
    correction = recipe.correction(before.key, before.unit)
    moves = has_moveout(before)
    flat = kind == "section" or before.vertical != "s" or before.times[-1] <= 0
    flat = flat or bool(moves and kind == "cmp" and not correction and is_corrected(before))
    progress.report("Semblance")
    scans = semblances(before, after, result, recipe.semblance, flat, kind) if moves else None
    progress.report("Stack")
    if correction is not None:
        velocity, remark = correction[0], "NMO by the picks"
    elif scans and not flat and (picked := _picked(after, scans.x)) is not None:
        velocity, remark = picked, "automatic NMO"
    else:
        velocity, remark = None, "already flat" if flat and kind == "cmp" else "no NMO"
    pair = [before, after]
    if velocity is not None:
        nmo = correction[1] if correction else NmoSettings()
        nmo = nmo.replace(stretch_mute=nmo.stretch_mute or _STRETCH_MUTE)
        shift = nmo.shift(before.geometry, velocity)
        pair = [each.replace(samples=shift.apply(each.samples)) for each in pair]
    stack = Stacks(stack_trace(pair[0]), stack_trace(pair[1]), velocity, remark)
    return Proof(
        before, after, gained, scans, stack, _spectra(before, after), _correlations(before, after)
    )


def _comparable(result: Result, kind: str) -> tuple[Gather, Gather, bool]:
    source = result.steps[0].input if result.steps else result.filtered
    before, after = blemishes.cleaned(source), blemishes.cleaned(result.filtered)
    # A later step's gain knows nothing of what the earlier ones took away, and would blow it up.
    gain = result.steps[0].gain if result.steps else None
    if gain is None and kind != "section" and before.live_samples.any():
        gain = suggested_gain(before).factors(before)
    before, after = (
        each.replace(samples=(each.live_samples * (1 if gain is None else gain)).astype(np.float32))
        for each in (before, after)
    )
    return before, after, gain is not None


def _picked(gather: Gather, velocities: Floats) -> Velocity | None:
    try:
        return pick_gather(gather, float(velocities[0]), float(velocities[-1]), None, 1.0)
    except TaupaintError:  # It holds no reflection to pick.
        return None


def _spectra(before: Gather, after: Gather) -> Spectra:
    after = after.replace(weights=before.weights)
    removed = before.replace(samples=before.samples - after.samples)
    spectra = [amplitude_spectrum(each) for each in (before, after, removed)]
    frequencies = spectra[0].frequencies
    shown = frequencies <= 1.3 * bandwidth(before).high
    width = int(shown.sum()) // 300 * 2 + 1
    powers = np.array(
        [scipy.ndimage.uniform_filter1d(each.amplitudes**2, width)[shown] for each in spectra]
    )
    shares = np.maximum(powers / (powers[0].max() or 1.0), 10 ** (_DEEPEST_DB / 10))
    axis, (first, second, third) = Vertical.of(before), 10 * np.log10(shares)
    hertz = {"s": "Hz", "µs": "MHz", "ns": "GHz"}.get(axis.unit, f"1/{axis.unit}")
    return Spectra(frequencies[shown], first, second, third, f"Frequency ({hertz})", 1 / axis.scale)


def _correlations(before: Gather, after: Gather) -> Autocorrelations:
    length = before.samples.shape[1]
    size = scipy.fft.next_fast_len(2 * length, real=True)
    pair = []
    for gather in (before, after):
        scaled = gather.samples / (np.abs(gather.samples).max() or 1)
        power = np.abs(scipy.fft.rfft(scaled, size)) ** 2
        lags = scipy.fft.irfft(power, size)[:, : length // 2 + 1]
        pair.append(np.divide(lags, lags[:, :1], out=np.zeros_like(lags), where=lags[:, :1] > 0))
    return Autocorrelations(pair[0], pair[1], max(float(np.quantile(abs(pair[0]), 0.97)), 0.05))
