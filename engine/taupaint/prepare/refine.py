"""The exact inverse of a shift in the Fourier basis.

With A the shift and W the weights alpha, A' W A is the identity but for a few directions at the
edges of what was seen. The ill-conditioned ones all belong to unseen samples, whose sinc tails
reach the corrected trace. With those tails projected out (P), all but a few eigenvalues of
A' W^½ P W^½ A on the seen samples are 1, and Lanczos's iteration finds those few in about as many
steps. The inverse is linear to rounding, but for a limit on the directions that amplify noise.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel
from taupaint.memory import scratch
from taupaint.prepare.coverage import Coverage
from taupaint.prepare.resample import Reading, fourier_period
from taupaint.prepare.tails import Tails

# The eigenvalues that are inverted in full. Where alpha passes 1, pairs of frequencies alias on to
# one, and its eigenvalue doubles.
_LOWEST, _HIGHEST, _HIGHEST_ALIASED = 0.45, 1.05, 2.2
# A ripple seen more faintly than this is only partly restored, lest noise grow along it.
_FAINTEST = 1e-3
# By the bytes of a sample: the residual, over the trace, at which to stop, the most steps, and the
# degree of the polynomial that leaves faint directions alone.
_TOLERANCE, _STEPS, _DEGREE = {4: 3e-8, 8: 1e-15}, {4: 32, 8: 64}, {4: 12, 8: 28}


def refine(
    reading: Reading,
    positions: Floats,
    seen: Coverage,
    corrected: Floats,
    traces: Floats,
    tolerance: float,
) -> None:
    """Turn the estimate `traces` into those whose shift fits `corrected` best."""
    tails = Tails(positions, seen, fourier_period(traces.shape[1]), traces.dtype)

    def back(misfits: Floats, which: Integers) -> Floats:
        return reading.transpose(tails.weigh(misfits, which), which)

    # Squares of the samples could overflow or vanish, so each trace is brought to about 1.
    peaks = _peaks(traces)
    scales = np.ldexp(np.ones_like(peaks), -np.maximum(np.frexp(peaks)[1], -120))
    start = traces * scales
    residuals = back(corrected * scales - reading.evaluate(start), np.arange(len(traces)))
    limits = max(tolerance, _TOLERANCE[traces.itemsize]) * np.sqrt(np.vecdot(start, start))
    space = _Lanczos(
        lambda rows, which: back(reading.evaluate(rows, which), which),
        residuals,
        seen.inner,
        limits,
    )
    sound, faint = space.amounts(aliased=tails.steepest > 1 + 1e-9)
    space.add(sound, start)
    if faint.any():
        ripple = space.add(faint, np.zeros_like(start))
        # A ripple twice as loud as the trace was never in the data: it is noise, blown up.
        loudest, most = _peaks(ripple), 2 * _peaks(start)
        start += np.divide(most, loudest, out=np.ones_like(most), where=loudest > most) * ripple
    np.divide(start, scales, out=traces)


def _peaks(rows: Floats) -> Floats:
    return np.asarray(np.maximum(rows.max(axis=1), -rows.min(axis=1))[:, None])


@lru_cache(maxsize=4)
def _ripple(length: int, real: np.dtype[np.floating]) -> Floats:
    """The Nyquist frequency, growing towards the end of the record."""
    samples = np.arange(length)
    return np.asarray((1 - 2 * (samples & 1)) * ((samples + 1) / length) ** 4, real)


class _Lanczos:
    """For each row on its own, a basis in which `normal` is tridiagonal, on the `inner` samples.

    It grows until the equations with the side `right` can be solved to within `limits`.
    """

    def __init__(
        self,
        normal: Callable[[Floats, Integers], Floats],
        right: Floats,
        inner: Flags,
        limits: Floats,
    ) -> None:
        (count, length), most = right.shape, _STEPS[right.itemsize]
        self._vectors = scratch("Lanczos", (most + 1, count, length), right.dtype)
        # At each step: the last vector's diagonal, the new one's length, its share of the ripple.
        self._terms, self._taken = np.zeros((3, count, most + 1)), np.zeros(count, np.int64)
        which: Integers = np.arange(count)
        image, ripple, progress = right, _ripple(length, right.dtype), np.ones((2, count))
        for step in range(most + 1):
            _extend(image, which, step, inner, ripple, self._vectors, self._terms)
            which = _unsolved(which, step, self._terms, limits, progress, self._taken)
            if step == most or not len(which):
                break
            image = normal(self._vectors[step], which)

    def amounts(self, aliased: bool) -> Floats:
        """The solution in the basis `[part, row, step]`: without the ripple at Nyquist, and that.

        Eigenvalues from `_LOWEST` up are inverted. Lower ones would amplify noise, so a Chebyshev
        polynomial leaves most of their part unsolved. Of that, only the ripple is restored: where
        alpha is nearly 1 at the end of the record, it is barely seen in any shifted trace.
        """
        steps, rows = int(self._taken.max()), np.arange(len(self._taken))[:, None]
        within, place = np.arange(steps) < self._taken[:, None], np.arange(steps)
        diagonals, lengths, ripples = self._terms[:, :, : steps + 1]
        highest = _HIGHEST_ALIASED if aliased else _HIGHEST
        degree = _DEGREE[self._vectors.itemsize] * (8 if aliased else 5) // 5
        matrices = np.zeros((len(rows), steps, steps))
        matrices[:, place, place] = np.where(within, diagonals[:, 1:], 1)
        matrices[:, place[1:], place[:-1]] = (lengths[:, :-1] * within)[:, 1:]
        values, turns = np.linalg.eigh(matrices)
        values = np.maximum(values, 1e-9)
        right = lengths[:, :1] * within[:, :1] * turns[:, :1].sum(axis=1)

        def chebyshev(at: Floats | float) -> Floats:
            x = (highest + _LOWEST - 2 * at) / (highest - _LOWEST)
            return np.asarray(np.cosh(degree * np.arccosh(np.maximum(x, 1))) * (x > 1))

        unsolved = chebyshev(values) / chebyshev(0.0)
        slow = unsolved * np.einsum("rji,rj->ri", turns, ripples[:, :-1] * within)
        energy = np.vecdot(slow, slow)
        curvature = np.maximum(np.vecdot(slow, values * slow), _FAINTEST * energy)
        pull = np.vecdot(slow, unsolved * right) / np.where(energy > 1e-12, curvature, np.inf)
        both = np.array([right * (1 - unsolved) / values, slow * pull[:, None]])
        return np.asarray(np.vecdot(turns, both[:, :, None]), self._vectors.dtype)

    def add(self, amounts: Floats, rows: Floats) -> Floats:
        _add(self._vectors, self._taken, amounts, rows)
        return rows


@kernel
def _extend(
    images: Floats,
    which: Integers,
    step: int,
    inner: Flags,
    ripple: Floats,
    vectors: Floats,
    terms: Floats,
) -> None:
    """The next vector of each basis, from the image of the last."""
    real = images.dtype.type
    for trace in which:
        image, free, new = images[trace], inner[trace], vectors[step, trace]
        for at in range(len(new)):
            new[at] = image[at] * real(free[at])
        # Without the earlier ones, rounding would bring back copies of the faint directions.
        for number in range(step):
            earlier = step - 1 - number
            old, share = vectors[earlier, trace], real(0)
            for at in range(len(new)):
                share += old[at] * new[at]
            for at in range(len(new)):
                new[at] -= share * old[at]
            if not number:
                terms[0, trace, step] = share
        energy = share = real(0)
        for at in range(len(new)):
            energy += new[at] * new[at]
            share += new[at] * ripple[at]
        scale = real(1 / np.sqrt(energy) if energy > 0 else 0)
        for at in range(len(new)):
            new[at] *= scale
        terms[1, trace, step], terms[2, trace, step] = np.sqrt(energy), share * scale


@kernel
def _unsolved(
    which: Integers, step: int, terms: Floats, limits: Floats, progress: Floats, taken: Integers
) -> Integers:
    """The rows that go on. The residual of conjugate gradients follows from the matrix's pivots."""
    left, pivots, going = progress[0], progress[1], 0
    for trace in which:
        if step:
            earlier = terms[1, trace, step - 1] ** 2 / pivots[trace] if step > 1 else 0.0
            pivots[trace] = max(terms[0, trace, step] - earlier, 1e-30)
        left[trace] = min(left[trace] * terms[1, trace, step] / pivots[trace], 1e30)
        taken[trace], which[going] = step, trace
        going += left[trace] > limits[trace]
    return which[:going]


@kernel
def _add(vectors: Floats, taken: Integers, amounts: Floats, rows: Floats) -> None:
    for trace in range(len(rows)):
        for step in range(taken[trace]):
            row, vector, amount = rows[trace], vectors[step, trace], amounts[trace, step]
            for at in range(len(row) if amount else 0):
                row[at] += amount * vector[at]
