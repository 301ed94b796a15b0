"""Surface multiples of a point source over level layers.

After a Hankel transform each plane wave bounces on its own: the data is D = P / (1 + A P), for
primaries P and an inverse source A. So P = D / (1 - A D), with all orders at once.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import j0, j1, jn_zeros

from taupaint.arrays import Complexes, Floats
from taupaint.cores import kernel
from taupaint.multiples.earth import BEYOND, Earth, product
from taupaint.multiples.spread import Spread, ramp

# The radius of the cylinder whose modes are the wavenumbers, over the length of the spread.
_RADIUS = 2.2
# On a short spread it is wider, so that no echo from its wall comes within the record.
_ECHO, _MOST_CYCLES = 0.72, 900
# A multiple is made of legs shorter than itself. Longer ones add only their errors, which focus
# near the source. So traces within these shares of the spread are made from little more than that.
_APERTURES = (0.3, 0.6)
_OVERLAP = 0.25


class LevelEarth(Earth):
    def __init__(self, spread: Spread) -> None:
        super().__init__(spread)
        radius = max(_RADIUS * spread.x[-1], _ECHO * (spread.x[-1] + spread.times[-1]))
        radius = min(radius, max(_MOST_CYCLES / spread.top, _RADIUS * spread.x[-1]))
        zeros = jn_zeros(0, int(2.06 * spread.top * radius) + 8)
        zeros, last = zeros[:-1], zeros[-1]
        self._k, x = zeros / radius, zeros * radius / last
        inside = x < (1 + BEYOND) * spread.x[-1]
        self.x = x[inside]
        self._norms = 2 / (radius * j1(zeros)) ** 2
        self._bessel = j0(np.outer(self._k, self.x)).astype(np.float32)
        self._areas = (2 * (radius / last / j1(zeros[inside])) ** 2).astype(np.float32)
        self.cosine = np.sqrt(1 - (self._k[:, None] / self.omega).astype(np.complex64) ** 2)
        self.sine = (self._k[:, None] / np.abs(self.omega)).astype(np.float32)

    def load(self, traces: Floats, careful: bool) -> None:
        spectra = self._spectra(self._faded(traces) * self._damping * self._areas[:, None])
        self._fields = []
        for share in _APERTURES if careful else ():
            fade = ramp((share + _OVERLAP - self.x / self.spread.x[-1]) / (0.7 * _OVERLAP))
            count = np.count_nonzero(fade)
            self._fields.append(product(self._bessel[:, :count] * fade[:count], spectra[:count]))
        self.data = product(self._bessel, spectra)
        self._fields.append(self.data)
        self._primaries = self._fields

    def solve(self, inverse_source: Complexes) -> None:
        self._primaries = [_primaries(field, inverse_source) for field in self._fields]

    def multiples(self) -> list[Complexes]:
        return [field - each for field, each in zip(self._fields, self._primaries, strict=True)]

    def change(self, inverse_source: Complexes) -> list[Complexes]:
        return [each * each * inverse_source for each in self._primaries]

    def reader(self, x: Floats) -> Callable[[list[Complexes]], Floats]:
        bessel = self._bessel.T if x is self.x else j0(np.outer(x, self._k))
        bessel = (bessel * self._norms).astype(np.float32)
        within = [ramp((share - x / self.spread.x[-1]) / 0.12) for share in _APERTURES]
        shares = np.diff(np.array([0 * x, *within, 1 + 0 * x], np.float32), axis=0)

        def read(fields: list[Complexes]) -> Floats:
            if len(fields) == 1:
                spectra = product(bessel, fields[0])
            else:
                spectra = np.zeros((len(x), len(self.frequencies)), np.complex64)
                for field, share in zip(fields, shares, strict=True):
                    rows = share > 0
                    spectra[rows] += product(bessel[rows] * share[rows, None], field)
            return np.asarray(self._traces(spectra * self._edge(self.frequencies)) / self._damping)

        return read


@kernel
def _primaries(data: Complexes, inverse_source: Complexes) -> Complexes:
    """D / (1 - A D), held down where a wrong A would make that a pole."""
    out = np.empty_like(data)
    for row in range(len(data)):
        for column in range(data.shape[1]):
            bounce = inverse_source[row, column] * data[row, column]
            rest = np.float32(1) - bounce
            size = max(rest.real**2 + rest.imag**2, np.float32(0.2))
            out[row, column] = data[row, column] * (1 + bounce * np.conj(rest) * (1 / size))
    return out
