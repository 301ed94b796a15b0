"""Surface multiples over layers that all dip alike, from one common-midpoint gather.

Each bounce at the sea surface turns a plane wave by twice the dip. With R(a) = A P(a) for the
angle a to the layers' normal, the multiple of order n is the product of R at a - n dip,
a - (n - 2) dip, ... a + n dip, and it has the slowness sin(a) cos((n + 1) dip) in the gather.
That holds for a line source, so the traces are first scaled by the root of time.
"""

from collections.abc import Callable

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Complexes, Floats
from taupaint.cores import kernel
from taupaint.multiples.earth import BEYOND, Earth, product
from taupaint.multiples.spread import Spread, ramp

STEEPEST = np.radians(8)
_TRIAL_STEP = np.radians(0.125)
_ANGLES_A_CYCLE, _WIDEST = 2.5, 1.45
_MOST_ORDERS = 14
# The search for the dip takes only some of the plane waves within this angle.
_STEEP, _SKIP = 0.8, 6
# The series is inverted by repeated substitution, which these keep from swinging or diverging.
_ROUNDS, _RELAXATION, _LOUDEST = 2, 0.8, 0.7


class DippingEarth(Earth):
    """`dip` is in radians, or None if it is to be found."""

    # Scaling by the root of time leaves out the half integration that makes a line source.
    phase = np.pi / 4

    def __init__(self, spread: Spread, dip: float | None) -> None:
        super().__init__(spread)
        self.dip, self.fits_dip, times = dip or 0.0, dip is None, spread.times
        spacing = 0.485 / spread.top
        self.x = np.arange(0, (1 + BEYOND) * spread.x[-1], spacing)
        self._step = 1 / (_ANGLES_A_CYCLE * spread.top * self.x[-1])
        angles = np.arange(0.0, _WIDEST, self._step).astype(np.float32)[:, None]
        self.cosine, self.sine = np.cos(angles), np.sin(angles)
        # Slant stacks are made at real frequencies, in a record long enough for their shifts.
        real, self._long = self._band(len(times) + int(self.x[-1] / spread.dt))
        self._taper = self._edge(real)
        self._padded = scipy.fft.next_fast_len(4 * len(self.x), real=True)
        self._to_angles = np.outer(2 * real * spacing * self._padded, self.sine).astype(np.float32)
        self._k = np.arange(2 * len(self.x)) * np.pi / (2 * len(self.x) * spacing)
        sines = np.minimum(self._k / (2 * np.pi * real[:, None] + 1e-9), 1)
        self._to_wavenumbers = (np.arcsin(sines) / self._step).astype(np.float32)
        self._root = np.sqrt(np.maximum(times - spread.delay, 0.25 * spread.floor)).astype("f4")
        # Later than this, a plane wave comes up beyond the spread even if it never left the water.
        latest = 1.5 * spread.x[-1] * self.cosine**2 / (self.sine + 1e-6)
        grace = 4 * spread.period
        self._inside = ramp((latest + spread.delay + grace - times) / (0.7 * grace + 0.3 * times))
        self._orders = min(int(times[-1] / spread.floor), _MOST_ORDERS)
        self._multiples = np.zeros((len(angles), len(self.frequencies)), np.complex64)

    def load(self, traces: Floats, careful: bool) -> None:
        spectra = self._long.forward(self._faded(traces) * self._root)
        cosines = np.asarray(scipy.fft.dct(spectra.T, 1, self._padded + 1), np.complex64)
        waves = _resampled(cosines, self._to_angles)
        self._stacks = self._long.inverse(waves.T, 0, len(self._root))
        self.data = self._spectra(self._stacks * self._damping)

    def solve(self, inverse_source: Complexes) -> None:
        self._source, multiples = inverse_source, self._multiples
        for _ in range(_ROUNDS):
            primaries = self.data - multiples
            primaries /= np.maximum(np.abs(primaries * inverse_source) / _LOUDEST, 1)
            made = _series(primaries, inverse_source, self._step, self.dip, self._orders)
            multiples = multiples + np.float32(_RELAXATION) * (made - multiples)
        self._multiples = self._spectra(self._traces(multiples) * self._inside)

    def multiples(self) -> list[Complexes]:
        return [self._multiples]

    def change(self, inverse_source: Complexes) -> list[Complexes]:
        return [-self._first_order(inverse_source, self.dip)]

    def tilt(self) -> list[Complexes]:
        step = self._step / 8
        less, more = (self._first_order(self._source, self.dip + by) for by in (-step, step))
        return [(less - more) / np.float32(2 * step)]

    def _first_order(self, inverse_source: Complexes, dip: float) -> Complexes:
        return _series(self.data - self._multiples, inverse_source, self._step, dip, 1)

    def reader(self, x: Floats) -> Callable[[list[Complexes]], Floats]:
        weights = np.where(self._k > 0, 2, 1) / (2 * len(self._k))
        cosines = (np.cos(np.outer(x, self._k)) * weights).astype(np.float32)

        def read(fields: list[Complexes]) -> Floats:
            stacks = self._traces(fields[0]) * (self._inside / self._damping)
            waves = np.ascontiguousarray(self._long.forward(stacks).T)
            spectra = product(cosines, _resampled(waves, self._to_wavenumbers).T) * self._taper
            return np.asarray(self._long.inverse(spectra, 0, len(self._root)) / self._root)

        return read

    def likeliest_dip(self) -> tuple[float, float, float]:
        """The dip whose peg-legs match the loaded data best, and how many times better than 0.

        The third value is the share of the data that they explain with no filter.
        """
        spread, steep = self.spread, slice(0, int(_STEEP / self._step), _SKIP)
        level = np.square(self._stacks[steep]).mean(axis=0)
        level = np.sqrt(gaussian_filter1d(level, 4 * spread.period / spread.dt))
        level = np.maximum(level, np.where(spread.times < spread.floor, 1, 1e-4) * level.max())
        # One leg is left as recorded, so it is mostly the sea floor; the other is evened out.
        shallow, even = self._spectra(self._stacks), self._spectra(self._stacks / (level + 1e-30))
        width = 0.1 / spread.period / self.frequencies[1]
        size = np.sqrt(gaussian_filter1d(np.mean(np.abs(even[steep]) ** 2, axis=0), width))
        white = (1 / (size + 0.1 * size.max() + 1e-30)).astype(np.float32)
        dips = np.arange(0.0, STEEPEST, _TRIAL_STEP, dtype=np.float64)
        crossed, energies = _peg_legs(shallow * white, even * white, self._step, dips)
        lags = spread.delay + spread.period * np.arange(-2, 2, 0.125)
        matches = np.abs(crossed @ np.exp(2j * np.pi * np.outer(self.frequencies, lags))) ** 2
        scores = matches.max(axis=1) / (energies + 1e-30)
        best, whole = scores.max(), np.square(np.abs(even[steep] * white)).sum() + 1e-30
        return float(dips[scores.argmax()]), float(best / (scores[0] + 1e-30)), float(best / whole)


@kernel
def _cubic(rest: float) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    """Lagrange's weights for the points -1, 0, 1 and 2."""
    ends, middle = rest * (rest - 1) / 6, (rest + 1) * (rest - 2) / 2
    return (
        np.float32(ends * (2 - rest)),
        np.float32(middle * (rest - 1)),
        np.float32(-middle * rest),
        np.float32(ends * (rest + 1)),
    )


@kernel
def _resampled(lines: Complexes, places: Floats) -> Complexes:
    """Each line, which is even about its first point, at its own `places`."""
    out = np.zeros(places.shape, np.complex64)
    for row in range(len(lines)):
        line = lines[row]
        for column in range(places.shape[1]):
            at = int(places[row, column])
            if at + 2 < len(line):
                a, b, c, d = _cubic(places[row, column] - at)
                value = a * line[abs(at - 1)] + b * line[at] + c * line[at + 1] + d * line[at + 2]
                out[row, column] = value
    return out


@kernel
def _row(waves: Complexes, place: float, out: Complexes) -> None:
    """The plane wave at a fractional row, or its mirror image."""
    at = int(abs(place))
    if at + 2 >= len(waves):
        out[:] = 0
        return
    a, b, c, d = _cubic(abs(place) - at)
    pairs, total = waves.view(np.float32), out.view(np.float32)
    first, second, third, fourth = pairs[abs(at - 1)], pairs[at], pairs[at + 1], pairs[at + 2]
    for i in range(len(total)):
        total[i] = a * first[i] + b * second[i] + c * third[i] + d * fourth[i]


@kernel
def _series(
    primaries: Complexes, inverse_source: Complexes, step: float, dip: float, orders: int
) -> Complexes:
    """The multiples of some orders. Rows are `step` radians apart, by slowness in the gather."""
    angles, width = primaries.shape
    left, right = np.empty(width, np.complex64), np.empty(width, np.complex64)
    # The latest product of an even order, and of an odd one: each grows by a leg at both ends.
    products, out = np.zeros((2, angles, width), np.complex64), np.zeros_like(primaries)
    for row in range(angles):
        _row(primaries, np.arcsin(np.sin(row * step) * np.cos(dip)) / step, products[0, row])
    turned = products[0].copy()
    bounces = turned * inverse_source
    for order in range(1, orders + 1):
        made, legs = products[order % 2], turned if order == 1 else bounces
        for row in range(angles):
            _row(legs, row - order * dip / step, left)
            _row(legs, row + order * dip / step, right)
            inner, whole = inverse_source[row] if order == 1 else made[row], made[row]
            for i in range(width):
                whole[i] = inner[i] * left[i] * right[i]
        narrowing = np.cos((order + 1) * dip)
        if narrowing < 0.3:
            break
        weight = np.float32((-1) ** order * np.cos(dip) / narrowing)
        for row in range(angles):
            if np.sin(row * step) < narrowing:
                _row(made, np.arcsin(np.sin(row * step) / narrowing) / step, left)
                total = out[row]
                for i in range(width):
                    total[i] += weight * left[i]
    return out


@kernel
def _peg_legs(
    shallow: Complexes, even: Complexes, step: float, dips: Floats
) -> tuple[Complexes, Floats]:
    """For each dip, the cross-spectrum of first-order multiples with the data, and their energy."""
    width = even.shape[1]
    crossed, energies = np.zeros((len(dips), width), np.complex64), np.zeros(len(dips))
    legs = np.empty((4, width), np.complex64)
    for trial, dip in enumerate(dips):
        for row in range(0, int(_STEEP / step), _SKIP):
            angle = np.arcsin(np.sin(row * step) / np.cos(2 * dip))
            for side in range(2):
                place = np.arcsin(np.sin(angle + (2 * side - 1) * dip) * np.cos(dip)) / step
                _row(shallow, place, legs[side])
                _row(even, place, legs[2 + side])
            for i in range(width):
                both = legs[0, i] * legs[3, i] + legs[1, i] * legs[2, i]
                crossed[trial, i] += both * np.conj(even[row, i])
                energies[trial] += both.real**2 + both.imag**2
    return crossed, energies
