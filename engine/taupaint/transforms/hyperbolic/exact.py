"""The direct sum over frequencies and offsets (Hu et al. 2013, equation 3), for checking."""

import math

import numpy as np

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.cores import for_blocks
from taupaint.transforms.butterfly.phases import turn
from taupaint.transforms.butterfly.sizing import crowded, raw_energy, spread_points
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.layout import Layout

_POINTS = 2048


class DirectSum:
    """Sums at chosen points `(tau, p)` of the panel.

    With `f = coarse + fine`, the phase factor is a product of two, which makes each sum a matrix
    product and needs only twice the square root of the number of frequencies in sines.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, band = layout, layout.passband
        self._weights = band.weights.astype(np.complex64)
        side = math.isqrt(len(band.frequencies)) + 1
        self._coarse, self._fine = band.frequencies[::side], np.arange(side) / band.duration

    def spread(self, tau: Floats, p: Floats, amplitudes: Floats, distances: Floats) -> Floats:
        """Traces at `distances`, modelled from spikes at the points."""
        sums = np.zeros((len(distances), len(self._coarse), len(self._fine)), np.complex64)

        def trace(row: int, _: int) -> None:
            for first in range(0, len(tau), _POINTS):
                progress.check()
                part = slice(first, first + _POINTS)
                coarse, fine = self._factors(tau[part], p[part], distances[row])
                sums[row] += (coarse * amplitudes[part, None]).T @ fine

        for_blocks(trace, len(distances), 1, blas=True)
        spectra = sums.reshape(len(distances), -1)[:, : len(self._weights)]
        return self._layout.passband.synthesise(spectra, self._weights)

    def stack(self, rows: Floats, tau: Floats, p: Floats) -> Floats:
        """The stack at the points, of one row for each distance."""
        spectra = np.zeros((len(rows), len(self._coarse) * len(self._fine)), np.complex64)
        spectra[:, : len(self._weights)] = self._layout.passband.analyse(rows, self._weights)
        values = np.zeros(len(tau))

        def points(start: int, stop: int) -> None:
            for spectrum, distance in zip(spectra, self._layout.distances, strict=True):
                progress.check()
                coarse, fine = self._factors(tau[start:stop], p[start:stop], distance)
                coarse *= fine @ spectrum.reshape(len(self._coarse), -1).T
                values[start:stop] += coarse.real.sum(axis=1)

        for_blocks(points, len(tau), _POINTS, blas=True)
        return values.astype(np.float32)

    def _factors(self, tau: Floats, p: Floats, distance: float) -> tuple[Complexes, Complexes]:
        times = self._layout.curve(tau, p, distance)[:, None]
        return turn(times * self._coarse), turn(times * self._fine)


class ExactOperator(HyperbolicOperator):
    """Costs one product for each trace, slowness, tau and frequency."""

    method = "exact"

    @property
    def summary(self) -> str:
        return "Exact sum over frequencies"

    def _spread(self, values: Floats) -> Floats:
        p, tau = np.nonzero(values)
        return DirectSum(self.layout).spread(
            self.tau[tau], self.p[p], values[p, tau], self.layout.distances
        )

    def _stack(self, rows: Floats) -> Floats:
        tau, p = np.meshgrid(self.tau, self.p)
        return DirectSum(self.layout).stack(rows, tau.ravel(), p.ravel()).reshape(tau.shape)


def measured_errors(
    operator: HyperbolicOperator, points: int = 768, traces: int = 32
) -> tuple[float, float]:
    """`error` and `raw_error`, from `forward` of random spikes and direct sums on some traces.

    They hold for `adjoint` too, being Frobenius norms of the difference between the matrices: a
    plain one, and one with the rows weighted as a gather with no gain fades.
    """
    layout, random = operator.layout, np.random.default_rng(0)
    places = spread_points(points)
    tau, weights = crowded(len(layout.tau), places[0])
    values = np.zeros(operator.panel_shape, np.float32)
    spikes = (np.sqrt(weights) * random.choice((-1, 1), points)).astype(np.float32)
    p = (places[1] * len(layout.p)).astype(np.intp)
    np.add.at(values, (p, tau), spikes)
    ranks, weights = crowded(len(layout.rows), (np.arange(traces) + 0.5) / traces)
    chosen = np.argsort(layout.rows, kind="stable")[ranks]
    wanted = DirectSum(layout).spread(
        layout.tau[tau], layout.p[p], spikes, layout.distances[layout.rows[chosen]]
    )
    squares = np.square([operator.forward(values)[chosen] - wanted, wanted], dtype=np.float64)
    by_time = raw_energy(layout.geometry.times / layout.latest)
    by_trace = weights * raw_energy(ranks / len(layout.rows))
    even = np.einsum("nxt,x->n", squares, weights)
    raw = np.einsum("nxt,x,t->n", squares, by_trace, by_time)
    return math.sqrt(even[0] / even[1]), math.sqrt(raw[0] / raw[1])


def stack_error(operator: HyperbolicOperator, samples: Floats, points: int = 500) -> float:
    """The relative RMS error of `adjoint` on given samples, at random points of the panel."""
    layout, random = operator.layout, np.random.default_rng(0)
    p, tau = (random.integers(0, size, points) for size in operator.panel_shape)
    wanted = DirectSum(layout).stack(operator.merged(samples), layout.tau[tau], layout.p[p])
    miss = operator.adjoint(samples)[p, tau] - wanted
    return float(np.linalg.norm(miss) / (np.linalg.norm(wanted) or 1.0))
