"""Surface multiples of a point source over level layers.

After a Hankel transform each plane wave bounces on its own: the data is D = P / (1 + A P), for
primaries P and an inverse source A. So P = D / (1 - A D), with all orders at once.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.special import j0, j1

from taupaint.arrays import Complexes, Floats
from taupaint.cores import kernel
from taupaint.multiples.earth import BEYOND, Earth, product
from taupaint.multiples.sharing import on_cores
from taupaint.multiples.spread import Spread, ramp

# The radius of the cylinder whose modes are the wavenumbers, over the length of the spread.
_RADIUS = 2.2
# On a short spread it is wider, so that no echo from its wall comes within the record.
_ECHO, _MOST_CYCLES = 0.72, 900
# A multiple is made of legs shorter than itself. Longer ones add only their errors, which focus
# near the source. So traces within these shares of the spread are made from little more than that.
_APERTURES = (0.3, 0.6)
_OVERLAP = 0.25
_BANDS = 10


class LevelEarth(Earth):
    """Only waves that travel in water can bounce, and they are about half of all.

    So the table has bands of frequency one under another, each with the wavenumbers that it needs.
    """

    def __init__(self, spread: Spread) -> None:
        super().__init__(spread)
        radius = max(_RADIUS * spread.x[-1], _ECHO * (spread.x[-1] + spread.times[-1]))
        radius = min(radius, max(_MOST_CYCLES / spread.top, _RADIUS * spread.x[-1]))
        zeros = _bessel_zeros(int(2.06 * spread.top * radius) + 8)
        zeros, last = zeros[:-1], zeros[-1]
        self._k, x = zeros / radius, zeros * radius / last
        inside = x < (1 + BEYOND) * spread.x[-1]
        self.x = x[inside]
        self._norms = 2 / (radius * j1(zeros)) ** 2
        self._bessel = j0(np.outer(self._k, self.x)).astype(np.float32)
        self._areas = (2 * (radius / last / j1(zeros[inside])) ** 2).astype(np.float32)
        self._width = -(-len(self.omega) // _BANDS)
        self._counts = np.searchsorted(self._k, abs(self._in_bands(self.omega)[:, -1])).clip(1)
        self._bands = [slice(*ends) for ends in pairwise([0, *np.cumsum(self._counts)])]
        k = np.concatenate([self._k[:count] for count in self._counts]).astype(np.float32)
        sine = k[:, None] * self.at_waves(1 / self.omega)
        self.cosine, self.sine = np.sqrt(1 - sine * sine), np.abs(sine)

    def at_waves(self, values: Complexes) -> Complexes:
        return np.repeat(self._in_bands(values).astype(np.complex64), self._counts, axis=0)

    def by_frequency(self, table: Floats) -> Floats:
        return np.concatenate([table[rows].sum(axis=0) for rows in self._bands])[: len(self.omega)]

    def _in_bands(self, values: Complexes) -> Complexes:
        """`[..., frequency]` as `[..., band, frequency]`. The last value fills the last band."""
        places = np.arange(_BANDS * self._width).reshape(_BANDS, -1)
        return values.take(places, axis=-1, mode="clip")

    def load(self, traces: Floats, careful: bool) -> None:
        spectra = self._spectra(self._faded(traces) * self._damping * self._areas[:, None])
        spectra = np.ascontiguousarray(self._in_bands(spectra).swapaxes(0, 1))

        def field(share: float) -> Complexes:
            fade = ramp((share + _OVERLAP - self.x / self.spread.x[-1]) / (0.7 * _OVERLAP))
            used = np.count_nonzero(fade)
            bessel = self._bessel[:, :used] * fade[:used]
            bands = zip(self._counts, spectra, strict=True)
            return np.concatenate([product(bessel[:count], band[:used]) for count, band in bands])

        self._fields = on_cores(field, [*_APERTURES, np.inf] if careful else [np.inf])
        self.data = self._fields[-1]
        self._multiples = [np.zeros_like(each) for each in self._fields]
        self._squares = [each * each for each in self._fields]

    def solve(self, inverse_source: Complexes) -> None:
        def split(tables: tuple[Complexes, ...]) -> None:
            _split(*(each.ravel().view(np.float32) for each in (inverse_source, *tables)))

        on_cores(split, list(zip(self._fields, self._multiples, self._squares, strict=True)))

    def multiples(self) -> list[Complexes]:
        return self._multiples

    def change(self, inverse_source: Complexes) -> list[Complexes]:
        return [each * inverse_source for each in self._squares]

    def reader(self, x: Floats) -> Callable[[list[Complexes]], Floats]:
        bessel = self._bessel.T if x is self.x else j0(np.outer(x, self._k))
        bessel = np.ascontiguousarray(bessel * self._norms, np.float32)
        within = [ramp((share - x / self.spread.x[-1]) / 0.12) for share in _APERTURES]
        shares = np.diff(np.array([0 * x, *within, 1 + 0 * x], np.float32), axis=0)
        apertures = [(share > 0, (bessel * share[:, None])[share > 0]) for share in shares]
        edge, gain = self._edge(self.frequencies), 1 / self._damping

        def transformed(matrix: Floats, field: Complexes) -> Complexes:
            bands = zip(self._counts, self._bands, strict=True)
            spectra = [product(matrix[:, :count], field[rows]) for count, rows in bands]
            return np.concatenate(spectra, axis=1)[:, : len(edge)]

        def read(fields: list[Complexes]) -> Floats:
            if len(fields) == 1:
                spectra = transformed(bessel, fields[0])
            else:
                spectra = np.zeros((len(x), len(edge)), np.complex64)
                for field, (rows, matrix) in zip(fields, apertures, strict=True):
                    spectra[rows] += transformed(matrix, field)
            return np.asarray(self._traces(spectra * edge) * gain)

        return read


def _bessel_zeros(count: int) -> Floats:
    """Those of J0, by Newton's method from their asymptote. SciPy's take a hundred times longer."""
    zeros = np.pi * (np.arange(count) + 0.75)
    for _ in range(3):
        zeros += j0(zeros) / j1(zeros)
    return zeros


@kernel
def _split(inverse_source: Floats, data: Floats, multiples: Floats, squares: Floats) -> None:
    """The multiples, and the square of the primaries D / (1 - A D). All are pairs of parts.

    They are held down where a wrong A would make a pole.
    """
    one, least = np.float32(1), np.float32(0.2)
    for at in range(len(data) // 2):
        re, im = 2 * at, 2 * at + 1
        wave = np.complex64(complex(data[re], data[im]))
        bounce = np.complex64(complex(inverse_source[re], inverse_source[im])) * wave
        rest = one - bounce
        ratio = wave * bounce * rest.conjugate()
        scale = -one / max(rest.real * rest.real + rest.imag * rest.imag, least)
        multiples[re], multiples[im] = scale * ratio.real, scale * ratio.imag
        real, imaginary = wave.real - scale * ratio.real, wave.imag - scale * ratio.imag
        squares[re], squares[im] = real * real - imaginary * imaginary, (real + real) * imaginary
