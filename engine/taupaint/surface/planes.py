"""Plane waves at any slownesses, one frequency at a time: `d(x) = sum of m(p) exp(-2 pi i f p x)`.

A dispersion image is even in velocity or its logarithm, never in slowness, so the Radon operators'
recurrence along p does not serve. These kernels step the phase along frequency instead.
"""

import numpy as np
import scipy

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.cores import for_blocks, kernel

_LANES = 64
_REWEIGHTINGS = 6
_STEPS = 12


class PlaneWaves:
    """The operator between `spectra[frequency, trace]` and `panel[frequency, slowness]`.

    `frequencies` must be evenly spaced.
    """

    def __init__(self, frequencies: Floats, distances: Floats, slownesses: Floats) -> None:
        self.frequencies, self.distances, self.slownesses = frequencies, distances, slownesses
        df = float(frequencies[1] - frequencies[0]) if len(frequencies) > 1 else 0.0
        delays = np.outer(distances, slownesses)
        self._start, self._step = _turns(frequencies[0] * delays), _turns(df * delays)
        self._across: tuple[Floats, Floats] | None = None

    def stack(self, spectra: Complexes) -> Complexes:
        """The adjoint: the sum over traces along each slowness."""
        return _apply(spectra, self._start, self._step)

    def spread(self, panel: Complexes) -> Complexes:
        """The spectra that a panel models."""
        if self._across is None:
            sign = np.array([1, -1], np.float32)[:, None, None]
            start, step = (sign * each.transpose(0, 2, 1) for each in (self._start, self._step))
            self._across = np.ascontiguousarray(start), np.ascontiguousarray(step)
        return _apply(panel, *self._across)

    def sparse(self, spectra: Complexes, damping: float = 0.02) -> Complexes:
        """A panel of few strong waves that models `spectra`, by reweighted least squares.

        Each round solves `(L W L* + damping) y = d` and sets `m = W L* y`. The weights `W` are the
        last panel's power, smoothed along frequency: a mode keeps its velocity from one frequency
        to the next better than its aliases do, so it draws their energy to itself.
        """
        spectra = spectra.astype(np.complex64)
        panel, solution = self.stack(spectra), np.zeros_like(spectra)
        reach = max(len(self.frequencies) // 25, 1) | 1
        for done in range(_REWEIGHTINGS):
            progress.report("Sparse image", done, _REWEIGHTINGS)
            power = _shares(np.abs(panel) ** 2)
            weights = _shares(
                np.sqrt(power * scipy.ndimage.uniform_filter1d(power, reach, 0).clip(0)) + 1e-6
            )
            solution = self._solved(spectra, weights, damping, solution)
            panel = weights * self.stack(solution)
        return panel

    def _solved(self, right: Complexes, weights: Floats, damping: float, y: Complexes) -> Complexes:
        """Conjugate gradients, on all frequencies side by side."""

        def normal(values: Complexes) -> Complexes:
            return self.spread(weights * self.stack(values)) + np.float32(damping) * values

        def dot(first: Complexes, second: Complexes) -> Floats:
            return np.asarray(np.vecdot(first, second).real[:, None])

        down = residual = right - normal(y)
        size, floor = dot(residual, residual), 1e-12 * dot(right, right) + 1e-30
        for _ in range(_STEPS):
            bent = normal(down)
            length = size / (dot(down, bent) + floor)
            y, residual = y + length * down, residual - length * bent
            size, before = dot(residual, residual), size
            down = residual + size / (before + floor) * down
        return y


def _shares(power: Floats) -> Floats:
    return np.asarray(power / (power.sum(axis=1, keepdims=True) + 1e-30), np.float32)


def _turns(cycles: Floats) -> Floats:
    """Cosines and sines. Whole turns come off first, so that single precision is enough."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.stack([np.cos(angle), np.sin(angle)])


def _apply(given: Complexes, start: Floats, step: Floats) -> Complexes:
    given = np.ascontiguousarray(given, np.complex64)
    out = np.empty((len(given), start.shape[2]), np.complex64)
    lanes = _LANES * max(1, 2_000_000 // (given.size * _LANES))
    for_blocks(lambda a, b: _sum_rows(given, start, step, a, b, out), out.shape[1], lanes)
    return out


@kernel
def _sum_rows(
    given: Complexes, start: Floats, step: Floats, first: int, last: int, out: Complexes
) -> None:
    """`out[f, j] = sum over i of given[f, i] start[i, j] step[i, j]^f`, for j in a range."""
    rows = given.shape[1]
    state, total = np.empty((rows, 4, _LANES), np.float32), np.empty((2, _LANES), np.float32)
    for begin in range(first, last, _LANES):
        width = min(_LANES, last - begin)
        state[:] = 0
        for i in range(rows):
            for j in range(width):
                state[i, 0, j], state[i, 1, j] = start[0, i, begin + j], start[1, i, begin + j]
                state[i, 2, j], state[i, 3, j] = step[0, i, begin + j], step[1, i, begin + j]
        for f in range(len(given)):
            total[:] = 0
            for i in range(rows):
                a, b, row = given[f, i].real, given[f, i].imag, state[i]
                for j in range(_LANES):
                    re, im, c, s = row[0, j], row[1, j], row[2, j], row[3, j]
                    total[0, j] += a * re - b * im
                    total[1, j] += a * im + b * re
                    row[0, j], row[1, j] = re * c - im * s, re * s + im * c
            for j in range(width):
                out[f, begin + j] = complex(total[0, j], total[1, j])
