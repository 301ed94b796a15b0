"""Measures a land shot's dips: how slow its signal is, and what lies beyond that."""

from dataclasses import dataclass

import numpy as np
import scipy

from taupaint.arrays import Floats
from taupaint.prepare.gain import Gain
from taupaint.surface.planes import PlaneWaves
from taupaint.surface.ridges import Ridge
from taupaint.surface.spread import Spread, bins_of

WINDOW = 16
# Most ground roll takes less than this many times as long as the slowest signal.
_CROSSINGS = 4


def _window_powers(
    spread: Spread, samples: Floats, band: tuple[float, float], slownesses: Floats, size: int
) -> tuple[Floats, Floats]:
    """Frequencies, and `power[window, frequency, slowness]` in tapered windows of traces."""
    count, length = samples.shape
    size = min(size, count)
    f, spectra = spread.spectra(samples, length, bins_of(band, length, spread.gather.dt))
    taper = np.hanning(size + 2)[1:-1].astype(np.float32)
    starts = np.unique(np.linspace(0, count - size, min(2 * count // size, 12)).astype(int))
    powers = []
    for start in starts:
        waves = PlaneWaves(f, spread.distances[start : start + size], slownesses)
        powers.append(np.abs(waves.stack(spectra[:, start : start + size] * taper)) ** 2)
    return f, np.array(powers)


def _levelled(spread: Spread, seconds: float) -> Floats:
    """The spread's traces under AGC."""
    gather = spread.gather.replace(samples=spread.balanced, offsets=spread.distances, weights=None)
    factors = Gain(agc=seconds).factors(gather)
    assert factors is not None
    return gather.samples * factors


def signal_edge(spread: Spread, slowest: float) -> float:
    """The greatest slowness, up to `slowest`, of the events that hold the highest frequencies.

    Surface waves die out first as frequency rises, so these are reflections and first arrivals.
    """
    spectrum, p = spread.spectrum, np.linspace(-2 * slowest, 2 * slowest, 161)
    samples = _levelled(spread, 8 / spectrum.dominant)
    band = 0.5 * (spectrum.dominant + 0.5 * spectrum.high), spectrum.high
    _, powers = _window_powers(spread, samples, band, p, 3 * WINDOW // 2)
    # An alias moves with frequency, and so is smeared.
    dips = (powers / np.sqrt(powers.mean(axis=2, keepdims=True) + 1e-30)).mean(axis=1)
    floor = np.median(dips, axis=1, keepdims=True)
    clear = dips > np.maximum(2 * floor, 0.08 * dips.max(axis=1, keepdims=True))
    edges = [p[each & (p <= slowest)].max(initial=0.0) for each in clear]
    return float(np.quantile(edges, 0.8))


def is_body_wave(ridge: Ridge, spread: Spread) -> bool:
    """Whether a ridge is as rich in high frequencies as the whole record, like a first arrival."""
    near, length = slice(3 * WINDOW // 2), spread.balanced.shape[1]
    bins = bins_of((0.0, spread.spectrum.high), length, spread.gather.dt)
    f, levelled = spread.spectra(_levelled(spread, 8 / spread.spectrum.dominant), length, bins)
    usual = np.average(f, weights=np.mean(np.abs(levelled) ** 2, axis=1))
    k = np.interp(f, ridge.frequencies, ridge.wavenumbers)
    turned = spread.spectra(spread.balanced[near], length, bins)[1] * np.exp(
        2j * np.pi * np.outer(k, spread.distances[near])
    )
    on = (f >= ridge.frequencies[0]) & (f <= ridge.frequencies[-1])
    power = np.abs(turned.sum(axis=1)) ** 2 * on + 1e-30
    return bool(np.average(f, weights=power) > 0.8 * usual)


@dataclass(frozen=True, eq=False)
class SlowEnergy:
    """Power at each frequency, under AGC: `fast` events, and slower ones `outward` and `inward`.

    All three are means over wavenumber, and `room` is the share of wavenumbers that are slow.
    """

    frequencies: Floats
    fast: Floats
    outward: Floats
    inward: Floats
    room: Floats

    @classmethod
    def of(cls, spread: Spread, cut: float, agc: float, early: bool = False) -> "SlowEnergy":
        """Of the nearer traces, where ground roll is, with slownesses beyond `cut` as slow.

        `early` leaves out the times when it has passed them, which in a long record drown it.
        """
        near = min(len(spread.rows), max(len(spread.rows) // 3, 2 * WINDOW))
        passed = max(_CROSSINGS * cut * spread.distances[near - 1], 2 * agc) if early else np.inf
        times = spread.gather.times
        samples = _levelled(spread, agc)[:near, times < max(times[0], 0) + passed]
        length, size = samples.shape[1], min(WINDOW, near)
        band = 0.0, spread.spectrum.high
        f, spectra = spread.spectra(samples, length, bins_of(band, length, spread.gather.dt))
        k = np.linspace(-0.5, 0.5, 4 * size, endpoint=False) / spread.spacing
        taper, power = np.hanning(size + 2)[1:-1], np.zeros((len(f), len(k)))
        for start in range(0, near - size + 1, max(size // 2, 1)):
            turns = np.exp(2j * np.pi * np.outer(spread.distances[start : start + size], k))
            power += np.abs((spectra[:, start : start + size] * taper) @ turns) ** 2
        power = scipy.ndimage.uniform_filter1d(power, max(len(f) // 40, 3), axis=0).clip(0)
        edge = f[:, None] * cut + 1 / (size * spread.spacing)
        zones = np.abs(k) <= edge, k > edge, k < -edge
        means = [(power * zone).sum(axis=1) / np.maximum(zone.sum(axis=1), 1) for zone in zones]
        return cls(f, means[0], means[1], means[2], 1 - zones[0].mean(axis=1))

    @property
    def slow(self) -> Floats:
        return 0.5 * (self.outward + self.inward)

    @property
    def total(self) -> float:
        return float(self.slow @ self.room + self.fast @ (1 - self.room)) + 1e-30

    @property
    def outward_share(self) -> float:
        """The share of all energy that is slow and clearly runs away from the source."""
        excess = (self.outward - 1.3 * self.inward).clip(0) * (self.outward > 0.4 * self.fast)
        return float(0.5 * excess @ self.room / self.total)

    def frequency_below(self, share: float) -> float:
        """The frequency under which lies a share of the slow energy that rivals the fast."""
        rivalry = np.minimum(self.slow / (self.fast + 1e-30), 1) ** 2
        energy = np.cumsum(self.slow * self.room * rivalry)
        return float(self.frequencies[np.searchsorted(energy, share * energy[-1])])
