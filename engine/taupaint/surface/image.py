"""The image of a shot in frequency and phase velocity."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from taupaint import limits
from taupaint.arrays import Complexes, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, real_array, require_gather
from taupaint.spectrum import round_figures
from taupaint.surface.planes import PlaneWaves
from taupaint.surface.spread import METRES, Spread, bins_of
from taupaint.transforms.base import checked_band

Method = Literal["phase_shift", "slant_stack", "sparse"]

_FEWEST_FREQUENCIES = 120
# In m/s: no shallow rock carries a faster surface wave.
_ROCK = 3500.0


@dataclass(frozen=True, eq=False)
class DispersionImage:
    """How strong each plane wave is in a shot. `dispersion` makes it.

    Attributes:
        values: `values[velocity, frequency]`, from 0 to 1. For phase shift, 1 means that all
            traces agree in phase. The other methods are scaled to 1 at each frequency.
        velocities: Phase velocities, in the gather's offset unit per second.
        frequencies: In hertz.
        method: How it was made.
        band: The `(low, high)` in hertz that was asked for, or found.
    """

    values: Floats
    velocities: Floats
    frequencies: Floats
    method: Method
    spread: Spread
    period: int
    band: tuple[float, float]
    panel: Complexes | None = None

    @property
    def gather(self) -> Gather:
        """The shot."""
        return self.spread.gather

    @property
    def longest_wavelength(self) -> float:
        """The length of the spread. Longer waves are not resolved."""
        return self.spread.aperture

    @property
    def shortest_wavelength(self) -> float:
        """The spacing of the traces. A shorter wave has an alias that is faster than itself."""
        return self.spread.spacing

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed."""
        text = (
            "The waves travel towards smaller offsets, so the source is taken to be at the far "
            "end of the spread."
        )
        return (text,) if self.spread.backward else ()

    def peak_near(self, frequency: float, low: float, high: float) -> float:
        """The velocity of the greatest value between two velocities, at the nearest frequency."""
        column = self.values[:, np.abs(self.frequencies - frequency).argmin()].astype(float)
        rows = np.flatnonzero((self.velocities >= low) & (self.velocities <= high))
        if not len(rows):
            return 0.5 * (low + high)
        row = int(rows[column[rows].argmax()])
        place = float(row)
        if rows[0] < row < rows[-1]:
            before, top, after = column[row - 1 : row + 2]
            place += 0.5 * (before - after) / min(before - 2 * top + after, -1e-12)
        return float(np.interp(place, np.arange(len(column)), self.velocities))

    def model(self, factors: ArrayLike = 1.0) -> Gather:
        """The traces that a sparse image stands for. Dead traces come back as zeros.

        Args:
            factors: What to keep of each cell, as `factors[velocity, frequency]`.

        Example:
            `slow = image.model(image.velocities[:, None] < 250)`
        """
        if self.panel is None:
            raise TaupaintError('Only an image made with method="sparse" can go back to traces.')
        try:
            kept = np.broadcast_to(real_array("factors", factors), self.values.shape)
        except ValueError:
            raise TaupaintError(
                f"The factors must have the image's shape, {self.values.shape}."
            ) from None
        spread, gather = self.spread, self.gather
        waves = PlaneWaves(self.frequencies, spread.distances, 1 / self.velocities)
        first = round(self.frequencies[0] * self.period * gather.dt)
        spectra = np.pad(waves.spread(self.panel * kept.T).T, ((0, 0), (first, 0)))
        samples = np.zeros_like(gather.samples)
        traces = scipy.fft.irfft(spectra, self.period)[:, : samples.shape[1]]
        samples[spread.rows] = traces * spread.sizes
        return gather.replace(samples=samples)


def dispersion(
    gather: Gather,
    velocities: ArrayLike | None = None,
    band: tuple[float, float] | None = None,
    method: Method = "phase_shift",
) -> DispersionImage:
    """The image of a shot's surface waves in frequency and phase velocity.

    Offsets count as distances from the source, so forward, reverse and split spreads all serve.

    Args:
        gather: The shot.
        velocities: The phase velocities to try, in the offset unit per second, at any spacing.
            Two values are taken as the ends of a range. By default they surround the speed at
            which the shot's energy travels.
        band: `(low, high)` in hertz. By default, the band that the shot holds.
        method: "phase_shift" stacks spectra of unit size (Park, Miller and Xia 1998).
            "slant_stack" stacks traces of equal RMS. "sparse" inverts them for few plane waves,
            which is sharper and can go back to traces through `DispersionImage.model`.

    Example:
        `image = tp.dispersion(shot, np.arange(80, 600), (5, 80))`
    """
    require_gather("A dispersion image", gather)
    if method not in get_args(Method):
        raise TaupaintError(
            f"There is no method {method!r}. Choose from {', '.join(get_args(Method))}."
        )
    spread = Spread.of(gather)
    low, high = checked_band(band, gather.dt) or default_band(spread)
    high = min(high, 0.5 / gather.dt)
    tried = _velocities(spread, default_range(spread) if velocities is None else velocities, high)
    length = gather.samples.shape[1]
    fine = min(math.ceil(_FEWEST_FREQUENCIES / ((high - low) * gather.dt)), 16 * length)
    period = length if fine <= length else scipy.fft.next_fast_len(fine, real=True)
    bins = bins_of((low, high), period, gather.dt)
    if bins.stop - bins.start < 2:
        raise TaupaintError(
            f"A record of {length * gather.dt:g} s cannot resolve the band from {low:g} to "
            f"{high:g} Hz. Widen the band."
        )
    size = max(bins.stop - bins.start, len(spread.rows))
    limits.require_size(
        "The image", len(tried), size, limits.PANEL_SAMPLES // 4, "Try fewer velocities."
    )
    frequencies, spectra = spread.spectra(spread.balanced, period, bins)
    waves = PlaneWaves(frequencies, spread.distances, 1 / tried)
    panel = waves.sparse(spectra) if method == "sparse" else None
    if method == "phase_shift":
        values = np.abs(waves.stack(spectra / (np.abs(spectra) + 1e-20))) / len(spread.rows)
    else:
        values = np.abs(waves.stack(spectra) if panel is None else panel)
        values /= values.max(axis=1, keepdims=True) + 1e-20
    return DispersionImage(
        values.T.clip(0, 1), tried, frequencies, method, spread, period, (low, high), panel
    )


def default_band(spread: Spread) -> tuple[float, float]:
    """The shot's band and a little more, since a ridge stays coherent where it is faint."""
    spectrum, gather = spread.spectrum, spread.gather
    lowest = round_figures(1 / (gather.dt * gather.samples.shape[1]), 1)
    high = min(round_figures(1.25 * spectrum.high), 0.5 / gather.dt)
    return min(max(spectrum.low, lowest), 0.25 * high), high


def default_range(spread: Spread) -> tuple[float, float]:
    """Velocities round that of the energy, which is the group velocity of the strongest mode."""
    speed, metres = 1 / abs(spread.group_slowness), METRES.get(spread.gather.unit, 0.0)
    if metres <= 1 and _ROCK < speed * metres < 3 * _ROCK:
        # That energy is the first arrivals of a reflection shot, whose surface waves are slower.
        return round_figures(_ROCK / 20 / metres, 1), round_figures(_ROCK / metres)
    return round_figures(0.35 * speed, 1), round_figures(5 * speed, 2)


def velocity_grid(spread: Spread, low: float, high: float, frequency: float) -> Floats:
    """Velocities in even ratios, close enough to show the narrowest ridge up to `frequency`."""
    shortest = max(low / frequency, 0.5 * spread.spacing)
    count = 2 * math.log(high / low) * spread.aperture / shortest
    return np.geomspace(low, high, int(np.clip(count, 256, 1024)))


def _velocities(spread: Spread, given: ArrayLike, frequency: float) -> Floats:
    values = real_array("velocities", given).astype(np.float64)
    if values.ndim != 1 or len(values) < 2 or not (np.isfinite(values) & (values > 0)).all():
        raise TaupaintError("The velocities must be a list of two or more numbers above zero.")
    steps = np.diff(values)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise TaupaintError("The velocities must be in order, with none repeated.")
    if len(values) == 2:
        return velocity_grid(spread, values.min(), values.max(), frequency)
    return values
