"""A source's bubble or resonance, as the ripple that it leaves on the spectrum of every trace."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Complexes, Floats
from taupaint.blemishes import cleaned, unmuted
from taupaint.gather import Gather
from taupaint.multiples.findings import Findings

# In periods: shorter lags belong to the pulse itself.
_SHORTEST, _LONGEST = 0.5, 12.0
# Of the polynomial that stands for the spectrum of the pulse.
_TERMS = 6
# A bubble's broad pulses make a resonance in this band, over the dominant frequency. It falls by e
# in about so many periods, and must be this much surer than an echo.
_BUBBLE_BAND, _BUBBLE_DECAY, _BUBBLE_DOUBT = (0.2, 0.7), 2.8, 1.2
# The echo that layers leave in the mean by chance. Weaker ones are not believed.
_CHANCE = 0.04
# Between these sizes of ripple the source plainly rings, and its weak echoes are believed too.
_PLAIN = (0.05, 0.12)


@dataclass(frozen=True, eq=False)
class Ringing:
    """The `cepstrum`, at some `lags` in seconds, of the causal filter that undoes it."""

    lags: Floats
    cepstrum: Floats

    @property
    def certainty(self) -> float:
        """From 0 to 1, how plainly its ripple is more than layers leave by chance."""
        return float(np.interp(np.sqrt(np.sum(self.cepstrum**2) / 2), _PLAIN, (0, 1)))

    @property
    def delay(self) -> float:
        """The typical lag of its echoes, in seconds."""
        return float(np.average(self.lags, weights=self.cepstrum**2))

    def undoing(self, omega: Floats | Complexes) -> Complexes:
        return np.asarray(np.exp(np.exp(-1j * np.outer(omega, self.lags)) @ self.cepstrum))


def resonant(lags: Floats, band: tuple[float, float], decays: tuple[float, ...]) -> Floats:
    """Cepstra `[lag, resonance]` of peaks of one neper across a band: cosines, and then sines.

    The even `lags` and the `decays` are in periods, and `band` is in cycles a period.
    """
    peaks = [(each, decay) for decay in decays for each in np.arange(*band, 0.18 / decay)]
    cycles, decay = np.array(peaks).T
    size = 2 * (lags[1] - lags[0]) / decay * np.clip(4 * (1 - lags / lags[-1]), 0, 1)[:, None]
    waves = size * np.exp(np.outer(lags, 2j * np.pi * cycles - 1 / decay))
    return np.hstack([waves.real, waves.imag])


def resonance_variances(heights: Floats) -> Floats:
    """For each column of `resonant`, the energy of its resonance, whatever the phase."""
    return np.tile(np.square(heights).reshape(2, -1).sum(axis=0), 2)


def ringing_in(samples: Floats, dt: float, period: float, high: float, step: float) -> Ringing:
    """From the mean log spectrum up to `high` hertz, on lags `step` seconds apart.

    The lags between reflections change from trace to trace and average out; the source's stay.
    They are taken to be a few sharp echoes, and a few resonances at low frequency.
    """
    size = max(samples.shape[1], round(6 * _LONGEST * period / dt))
    frequencies = scipy.fft.rfftfreq(size, dt)
    band = (frequencies > 0.2 / period) & (frequencies < high)
    spectra, frequencies = np.abs(scipy.fft.rfft(samples, size))[:, band], frequencies[band]
    lags = step * np.arange(1, round(_LONGEST * period / step))
    if len(frequencies) < 20 or len(lags) < 2:
        return Ringing(lags, 0 * lags)
    logs = np.log(spectra + 1e-6 * spectra.max() + 1e-30).mean(axis=0)
    pulse = np.linalg.qr(np.vander(np.log(frequencies * period), _TERMS))[0]
    echoes = np.eye(len(lags))[:, lags >= _SHORTEST * period - step / 2]
    shapes = np.hstack([echoes, resonant(lags / period, _BUBBLE_BAND, (_BUBBLE_DECAY,))])
    sharp = np.arange(shapes.shape[1]) < echoes.shape[1]
    ripples = np.cos(2 * np.pi * np.outer(frequencies, lags)) @ shapes
    ripples -= pulse @ (pulse.T @ ripples)
    normal, right = ripples.T @ ripples, ripples.T @ logs
    variances, chance = np.where(sharp, 0.01, 0.2), _CHANCE
    for _ in range(8):
        doubt = np.where(sharp, 1, _BUBBLE_DOUBT) * 0.5 * len(frequencies) * chance**2
        sizes = np.linalg.solve(normal + np.diag(doubt / (variances + 1e-9)), right)
        variances[sharp] = gaussian_filter1d(sizes[sharp] ** 2, 0.6)
        variances[~sharp] = resonance_variances(sizes[~sharp])
        chance = float(np.interp(np.std(ripples @ sizes), _PLAIN, (_CHANCE, _CHANCE / 5)))
    return Ringing(lags, -shapes @ sizes)


def plain_ringing(gather: Gather, findings: Findings) -> Ringing | None:
    """That of a raw marine gather, if its source plainly rings."""
    period, high = findings.period, findings.band.high
    if findings.floor is None or not (samples := cleaned(gather).live_samples).any():
        return None
    live = samples[samples.any(axis=1)]
    ringing = ringing_in(live / np.abs(live).max(), gather.dt, period, high, 1 / (3 * high))
    return None if ringing.certainty < 1 else ringing


def without_ringing(gather: Gather, findings: Findings) -> Gather:
    """The gather as a short pulse would have made it.

    A bubble's echoes are late for their moveout, so they would pass for multiples.
    """
    if (ringing := plain_ringing(gather, findings)) is None:
        return gather
    samples, length = cleaned(gather).live_samples, len(gather.times)
    size = scipy.fft.next_fast_len(2 * length, real=True)
    response = ringing.undoing(2 * np.pi * scipy.fft.rfftfreq(size, gather.dt))
    undone = scipy.fft.irfft(scipy.fft.rfft(samples, size) * response, size)[:, :length]
    return gather.with_live((undone * unmuted(samples)).astype(samples.dtype))
