"""A marine gather as the prediction works on it: free of its units, order and sample interval."""

import math

import numpy as np
import scipy.fft

from taupaint.arrays import Complexes, Floats
from taupaint.gather import Gather
from taupaint.multiples.ringing import Ringing, ringing_in
from taupaint.simd.fft import fast_length
from taupaint.simd.real import RealFft
from taupaint.spectrum import bandwidth
from taupaint.velocity.scan import dominant_period
from taupaint.velocity.seafloor import SeaFloor

FINE = 8
_ABOVE_BAND = 1.4
_TAP = 0.45
# Work grows as the square of the cycles along the cable, and in step with those in the record.
_MOST_CYCLES_ALONG, _MOST_CYCLES_DOWN = 600, 2000


def ramp(share: Floats) -> Floats:
    """A raised cosine from 0, at a share of 0 or less, to 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(share, 0, 1).astype(np.float32)) ** 2)


class Spread:
    """Traces `samples` at rising distances `x`, each given as the seconds that water takes.

    They start at time zero, to within the part of a sample that has gone into `delay`, the lag of
    the wavelet. `floor` is the two-way time of the sea floor, and `top` the highest frequency.
    The source's ringing is taken out, as short wavelets are better interpolated and told apart.
    `rings`, from 0 to 1, is how plainly it rang. `tap` is the spacing of the lags of filters.

    Args:
        gather: Its live traces in order of distance, as `velocity.scan.usable` gives them.
        floor: Its sea floor.
    """

    def __init__(self, gather: Gather, floor: SeaFloor) -> None:
        self.period = dominant_period(gather)
        self.water, self.floor = floor.water, floor.time
        x = gather.offsets / floor.water
        self.top = min(
            _ABOVE_BAND * bandwidth(gather).high,
            0.5 / gather.dt,
            _MOST_CYCLES_ALONG / x[-1],
            _MOST_CYCLES_DOWN / gather.times[-1],
        )
        self._step = max(int(0.4 / (self.top * gather.dt)), 1)
        self._before = round(gather.t0 / gather.dt)
        self._length = len(gather.times)
        self.delay = floor.delay - (gather.t0 - self._before * gather.dt)
        self.dt = gather.dt * self._step
        self.x, samples = _thinned(x, gather.samples, 0.5 / self.top)
        samples = np.pad(samples[:, max(-self._before, 0) :], ((0, 0), (max(self._before, 0), 0)))
        self.samples = _resampled(samples, 1, self._step)
        self.times = self.dt * np.arange(self.samples.shape[1])
        self._fft = _whole(len(self.times) + round(40 * self.period / self.dt))
        self._omega = 2 * np.pi * scipy.fft.rfftfreq(self._fft.period, self.dt)
        self._undone = np.ones(self._fft.count, np.complex64)
        self._coarse = coarse = _whole(len(self.times) + 32)
        self._fine = RealFft(FINE * coarse.period, slice(0, coarse.count))
        self.tap = _TAP / self.top
        self.find_ringing(self.samples)

    def find_ringing(self, traces: Floats) -> Complexes:
        """`deconvolve` by what the spectra of `traces` show, in place of all undone so far."""
        recorded, high = self.filtered(traces, 1 / self._undone), self.top / _ABOVE_BAND
        found = ringing_in(recorded, self.dt, self.period, high, self.tap)
        self.rings = found.certainty
        return self._undo(found.undoing(self._omega) / self._undone)

    def deconvolve(self, ringing: Ringing) -> Complexes:
        """Undo this in `samples`, and give the response that did it, for `filtered`."""
        return self._undo(ringing.undoing(self._omega))

    def _undo(self, response: Complexes) -> Complexes:
        response = response.astype(np.complex64)
        self.samples = self.filtered(self.samples, response)
        self._undone *= response
        return response

    def filtered(self, traces: Floats, response: Complexes) -> Floats:
        return self._fft.inverse(self._fft.forward(traces) * response, 0, len(self.times))

    def oversampled(self, traces: Floats) -> Floats:
        """`traces` at `FINE` points a sample."""
        spectra = self._coarse.forward(traces.astype(np.float32, copy=False))
        return self._fine.inverse(spectra * np.float32(FINE), 0, FINE * len(self.times))

    def restored(self, traces: Floats) -> Floats:
        """`traces` on the gather's own times, and with its own wavelet."""
        traces = _resampled(self.filtered(traces, 1 / self._undone), self._step, 1)
        traces = np.pad(traces[:, max(self._before, 0) :], ((0, 0), (max(-self._before, 0), 0)))
        return traces[:, : self._length]

    def after_first_multiple(self, x: Floats, times: Floats | None = None) -> Floats:
        """1 from where a multiple can arrive, were it even to run along a fast sea floor."""
        return self._after(2 * self.floor, x / 1.6, self.times if times is None else times)

    def after_sea_floor(self, x: Floats) -> Floats:
        """1 from the first reflection, or the refraction that overtakes it."""
        return self._after(self.floor, x / 1.8, self.times)

    def _after(self, time: float, x: Floats, times: Floats) -> Floats:
        early = min(2.5, 0.7 * self.floor / self.period + 0.5)
        starts = (np.hypot(time, x) / self.period - early).astype(np.float32)
        return ramp((times / self.period).astype(np.float32) - starts[:, None])


def _whole(least: int) -> RealFft:
    """The transform of all frequencies, in a period of `least` or more."""
    size = fast_length(least)
    return RealFft(size, slice(0, size // 2 + 1))


def _thinned(x: Floats, samples: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Traces at least `spacing` apart. Those that all but coincide, as in a split spread, merge."""
    firsts = [0]
    for row in range(1, len(x)):
        if x[row] - x[firsts[-1]] > spacing:
            firsts.append(row)
    groups = [slice(row, np.searchsorted(x, x[row] + 0.1 * spacing, "right")) for row in firsts]
    merged = np.array([samples[rows].mean(axis=0) for rows in groups])
    return np.array([x[rows].mean() for rows in groups]), merged


def _resampled(traces: Floats, up: int, down: int) -> Floats:
    if up == down:
        return traces
    length = math.ceil(traces.shape[1] / down)
    size = scipy.fft.next_fast_len(length + 32, real=True)
    spectra = scipy.fft.rfft(traces, size * down)
    return np.asarray(scipy.fft.irfft(spectra, size * up)[:, : length * up] * (up / down))
