"""What the samples that a shift has not seen leave behind in the shifted trace.

Sample n adds sin(pi (p - n)) / (N tan(pi (p - n) / N)) at position p. Far from n that is sin(pi p)
times a smooth function, so the tails of a few samples span those of all.
"""

import math

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel, serial_blas
from taupaint.prepare.coverage import Coverage

_USUAL, _MOST = 20, 128
# The spacing of the tails as a share of their distance, and the smallest kept. Fine ones span the
# unseen samples better, but hide seen ones too unless alpha stays below `_AMPLE`.
_COARSE, _FINE, _AMPLE = (0.4, 3e-7), (0.2, 1e-10), 0.98
_SINE = tuple((-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(11))


class Tails:
    """The weight W^½ P W^½ of a misfit, where P projects the tails out, for a block of traces."""

    def __init__(
        self, positions: Floats, seen: Coverage, period: int, real: np.dtype[np.floating]
    ) -> None:
        traces, length = positions.shape
        roots, samples = np.empty((traces, length)), np.empty(length, np.int64)
        alpha = np.empty(traces)
        _root_weights(positions, seen.used, roots, alpha)
        self.steepest = float(alpha.max())
        self._roots, self._starts = roots.astype(real), np.zeros(traces + 1, np.int64)
        self._basis = np.empty((_USUAL * traces + _MOST, length), real)
        rows, waves = np.empty((_MOST, length)), np.empty((3, length))
        sums, factor = np.empty((3, _MOST)), np.empty((_MOST, _MOST))
        cotangents = 1 / np.tan(np.pi / period * np.maximum(np.arange(length), 1))
        double = real == np.float64
        for trace, (places, used) in enumerate(zip(positions, seen.used, strict=True)):
            growth, smallest = _FINE if double and alpha[trace] < _AMPLE else _COARSE
            count = _stand_ins(seen.covered[trace], seen.inner[trace], period, growth, samples)
            energy = _fill(places, roots[trace], samples[:count], period, waves, rows, sums)
            start = self._starts[trace]
            if start + count > len(self._basis):
                self._basis = np.concatenate([self._basis, np.empty_like(self._basis)])
            basis = self._basis[start : start + count]
            if double:
                rank = _by_reflections(rows[:count], used, smallest, basis)
            else:
                rank = _by_cholesky(
                    rows, samples, cotangents, energy, sums, smallest, factor, basis
                )
            self._starts[trace + 1] = start + rank

    def weigh(self, misfits: Floats, which: Integers) -> Floats:
        """In place, for rows that stand for the traces `which`."""
        _weigh(misfits, which, self._roots, self._basis, self._starts)
        return misfits


def _by_reflections(rows: Floats, used: Flags, smallest: float, basis: Floats) -> int:
    """Set `basis` to orthonormal rows that span `rows`, to double precision. Returns how many."""
    from scipy.linalg import qr

    if not len(rows):
        return 0
    with serial_blas:
        q, r, _ = qr(rows[:, used].T, mode="economic", pivoting=True)
    rank = int(np.count_nonzero(np.abs(np.diag(r)) > smallest))
    basis[:rank, ~used], basis[:rank, used] = 0, q.T[:rank]
    return rank


@kernel
def _root_weights(positions: Floats, used: Flags, out: Floats, steepest: Floats) -> None:
    """The square root of the stretch of input, at most a sample, that each used sample stands for.

    That stretch is alpha by differences, which stays a good quadrature weight where alpha jumps.
    `steepest` gets each trace's greatest. One wide gap alone is a jump, so it is taken over two.
    """
    for trace in range(len(positions)):
        line, before, last, most = out[trace], -1, 0.0, 0.0
        for index in range(len(line)):
            line[index] = 0
            if used[trace, index]:
                gap = 1.0 if before < 0 else positions[trace, index] - positions[trace, before]
                half = 0.5 * gap if gap < 1 else 0.5
                line[index] = half
                if before >= 0:
                    line[before] += half
                gap = gap if 0 <= before == index - 1 else 0.0
                before, last, most = index, gap, max(most, min(gap, last))
        steepest[trace] = most
        if before >= 0:
            line[before] += 0.5
        for index in range(len(line)):
            line[index] = np.sqrt(line[index])


@kernel
def _stand_ins(covered: Flags, inner: Flags, period: int, growth: float, chosen: Integers) -> int:
    """The rim, and unseen samples that can stand for all: dense near seen ones, sparse far away."""
    length, first, last = len(covered), 0, len(covered) - 1
    while first < length and not covered[first]:
        first += 1
    if first == length:
        return 0
    while not covered[last]:
        last -= 1
    while True:
        count, previous, before, after = 0, -period, last - period, first
        for sample in range(length):
            if covered[sample]:
                before = sample
                if not inner[sample] and count < _MOST:
                    chosen[count] = sample
                    count += 1
                continue
            while after < sample or (after < length and not covered[after]):
                after = after + 1 if sample < last else first + period
            if sample - previous >= growth * min(sample - before, after - sample):
                chosen[count], previous = sample, sample
                count += 1
        if count <= _MOST or growth > length:
            return min(count, _MOST)
        growth *= 1.5


@kernel
def _sin_pi(x: float) -> float:
    """sin(pi x) up to about a half, as a series, because the library's sine does not vectorise."""
    total = 0.0
    for n in range(len(_SINE)):
        total = total * (x * x) + _SINE[len(_SINE) - 1 - n]
    return total * x


@kernel
def _fill(
    positions: Floats,
    roots: Floats,
    samples: Integers,
    period: int,
    waves: Floats,
    rows: Floats,
    sums: Floats,
) -> float:
    """Set `rows` to the weighted tails of `samples`, none of which lies on a position.

    `sums` get each one's energy and its product with the wave, whose own energy is returned.
    """
    wave, sine, cosine, total = waves[0], waves[1], waves[2], 0.0
    for index in range(len(positions) if len(samples) else 0):
        here = positions[index] if roots[index] > 0 else 0.5
        whole, share = np.rint(here), here / period
        sign = 1 - 2 * (whole - 2 * np.floor(whole / 2))
        wave[index] = _sin_pi(here - whole) * sign * roots[index] / period
        sine[index] = _sin_pi(share if share < 0.5 else 1 - share)
        cosine[index] = _sin_pi(0.5 - share)
        total += wave[index] * wave[index]
    for tail in range(len(samples)):
        s, c = np.sin(np.pi * samples[tail] / period), np.cos(np.pi * samples[tail] / period)
        row, energy, product = rows[tail], 0.0, 0.0
        for index in range(len(row)):
            value = wave[index] * (cosine[index] * c + sine[index] * s)
            value /= sine[index] * c - cosine[index] * s
            row[index] = value
            energy += value * value
            product += value * wave[index]
        sums[0, tail], sums[1, tail] = energy, product
    return total


@kernel
def _by_cholesky(
    rows: Floats,
    samples: Integers,
    cotangents: Floats,
    total: float,
    sums: Floats,
    smallest: float,
    factor: Floats,
    basis: Floats,
) -> int:
    """The same to single precision, and several times faster.

    As cot(a) cot(b) = cot(a - b) (cot(b) - cot(a)) - 1, the product of any two tails follows from
    `sums`. The tails are nearly parallel. Unless the largest remainder goes first, rounding errors
    are blown up into false directions, and each of those hides a part of the seen samples.
    """
    left, products, pivots = sums[0], sums[1], sums[2]
    for rank in range(len(basis)):
        best = 0
        for other in range(len(basis)):
            best = other if left[other] > left[best] else best
        if not left[best] > smallest * smallest:
            return rank
        size, row = np.sqrt(left[best]), rows[best]
        left[best], pivots[rank] = 0.0, best
        for other in range(len(basis)):
            if left[other] > 0:
                lag = samples[other] - samples[best]
                turn = cotangents[lag] if lag > 0 else -cotangents[-lag]
                share = (products[other] - products[best]) * turn - total
                for earlier in range(rank):
                    share -= factor[best, earlier] * factor[other, earlier]
                factor[other, rank] = share / size
                left[other] -= share * share / (size * size)
        for earlier in range(0, rank, 2):
            later = min(earlier + 1, rank - 1)
            a, b = factor[best, earlier], factor[best, later] * (later > earlier)
            one, two = rows[np.int64(pivots[earlier])], rows[np.int64(pivots[later])]
            for index in range(len(row)):
                row[index] -= a * one[index] + b * two[index]
        made, scale = basis[rank], 1 / size
        for index in range(len(row)):
            row[index] *= scale
            made[index] = row[index]
    return len(basis)


@kernel
def _weigh(lines: Floats, which: Integers, roots: Floats, basis: Floats, starts: Integers) -> None:
    for row in range(len(lines)):
        line, root, stop = lines[row], roots[which[row]], starts[which[row] + 1]
        for at in range(len(line)):
            line[at] *= root[at]
        for index in range(starts[which[row]], stop, 2):
            one, two = basis[index], basis[min(index + 1, stop - 1)]
            a = b = lines.dtype.type(0)
            for at in range(len(line)):
                a += one[at] * line[at]
                b += two[at] * line[at]
            b *= index + 1 < stop
            for at in range(len(line)):
                line[at] -= a * one[at] + b * two[at]
        for at in range(len(line)):
            line[at] *= root[at]
