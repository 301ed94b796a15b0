"""What the samples that a shift has not seen leave behind in the shifted trace.

Sample n adds sin(pi (p - n)) / (N tan(pi (p - n) / N)) at position p. Far from n that is sin(pi p)
times a smooth function, so the tails of a few samples span those of all.
"""

import math

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel, serial_blas
from taupaint.memory import scratch
from taupaint.prepare.coverage import Coverage, span

_MOST = 128
# The spacing of the tails as a share of their distance, and the smallest kept. Fine ones span the
# unseen samples better, but hide seen ones too unless alpha stays below `_AMPLE`.
_COARSE, _FINE, _AMPLE = (0.4, 3e-7), (0.2, 1e-10), 0.98
_SINE = tuple((-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(11))


class Tails:
    """The weight W^½ P W^½ of a misfit, where P projects the tails out, for a block of traces.

    It lives in its thread's scratch memory, and so serves only until the next is made.
    """

    def __init__(
        self, positions: Floats, seen: Coverage, period: int, real: np.dtype[np.floating]
    ) -> None:
        traces, length = positions.shape
        roots, alpha = np.empty((traces, length)), np.empty(traces)
        self._spans, self._starts = np.empty((traces, 2), np.int64), np.zeros(traces + 1, np.int64)
        _root_weights(positions, seen.used, roots, alpha, self._spans)
        self.steepest, self._roots = float(alpha.max()), roots.astype(real)
        fine = (alpha < _AMPLE) & (real == np.float64)
        growths, smallest = (np.where(fine, *each) for each in zip(_FINE, _COARSE, strict=True))
        samples, counts = np.empty((traces, _MOST), np.int64), np.empty(traces, np.int64)
        _choose(seen.covered, seen.inner, period, growths, samples, counts)
        # A row of the basis starts with its trace's span.
        self._basis = scratch("tails", (int(counts.sum()), length), real)
        rows = scratch("raw tails", (int(counts.max()), length), np.float64)
        given = positions, roots, self._spans, samples, counts, period, smallest, rows
        (_in_double if real == np.float64 else _in_single)(*given, self._basis, self._starts)

    def weigh(self, misfits: Floats, which: Integers) -> Floats:
        """In place, for the traces `which`, and only where their shift is used."""
        _weigh(misfits, which, self._roots, self._spans, self._basis, self._starts)
        return misfits


def _in_double(
    positions: Floats,
    roots: Floats,
    spans: Integers,
    samples: Integers,
    counts: Integers,
    period: int,
    smallest: Floats,
    rows: Floats,
    basis: Floats,
    starts: Integers,
) -> None:
    """Set each trace's rows of `basis`, from its place in `starts`, to span its tails."""
    from scipy.linalg import qr

    for trace, ((first, stop), count) in enumerate(zip(spans, counts, strict=True)):
        start = starts[trace + 1] = starts[trace]
        if count:
            weights = roots[trace, first:stop]
            _fill(positions[trace, first:stop], weights, samples[trace, :count], period, rows)
            used = np.flatnonzero(weights)
            with serial_blas:
                q, r, _ = qr(rows[:count, used].T, mode="economic", pivoting=True)
            end = start + np.count_nonzero(np.abs(np.diag(r)) > smallest[trace])
            basis[start:end], starts[trace + 1] = 0, end
            basis[start:end, used] = q.T[: end - start]


@kernel
def _in_single(
    positions: Floats,
    roots: Floats,
    spans: Integers,
    samples: Integers,
    counts: Integers,
    period: int,
    smallest: Floats,
    rows: Floats,
    basis: Floats,
    starts: Integers,
) -> None:
    """The same to single precision, and several times faster."""
    for trace in range(len(spans)):
        (first, stop), chosen = spans[trace], samples[trace, : counts[trace]]
        sums = _fill(positions[trace, first:stop], roots[trace, first:stop], chosen, period, rows)
        pivots, factor = _cholesky(chosen, period, *sums, smallest[trace])
        starts[trace + 1] = starts[trace] + len(pivots)
        _substitute(rows, stop - first, pivots, factor, basis[starts[trace] :])


@kernel
def _root_weights(
    positions: Floats, used: Flags, out: Floats, steepest: Floats, spans: Integers
) -> None:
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
        steepest[trace], spans[trace] = most, span(used[trace])
        if before >= 0:
            line[before] += 0.5
        for index in range(len(line)):
            line[index] = np.sqrt(line[index])


@kernel
def _choose(
    covered: Flags, inner: Flags, period: int, growths: Floats, chosen: Integers, counts: Integers
) -> None:
    found = np.empty(covered.shape[1], np.int64)
    for trace in range(len(counts)):
        counts[trace] = _stand_ins(covered[trace], inner[trace], period, growths[trace], found)
        for tail in range(counts[trace]):
            chosen[trace, tail] = found[tail]


@kernel
def _stand_ins(covered: Flags, inner: Flags, period: int, growth: float, chosen: Integers) -> int:
    """The rim, and unseen samples that can stand for all: dense near seen ones, sparse far away."""
    length, (first, stop) = len(covered), span(covered)
    if first == stop:
        return 0
    last = stop - 1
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
    positions: Floats, roots: Floats, samples: Integers, period: int, rows: Floats
) -> tuple[Floats, Floats, float]:
    """Set `rows` to the weighted tails of `samples`, none of which lies on a position.

    Returns the energy of each, its product with the wave, and the wave's own energy.
    """
    waves, sums, total = np.empty((3, len(positions))), np.empty((2, len(samples))), 0.0
    wave, sine, cosine = waves[0], waves[1], waves[2]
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
        for index in range(len(wave)):
            value = wave[index] * (cosine[index] * c + sine[index] * s)
            value /= sine[index] * c - cosine[index] * s
            row[index] = value
            energy += value * value
            product += value * wave[index]
        sums[0, tail], sums[1, tail] = energy, product
    return sums[0], sums[1], total


@kernel
def _cholesky(
    samples: Integers, period: int, left: Floats, products: Floats, total: float, smallest: float
) -> tuple[Integers, Floats]:
    """The tails that span the rest, and each tail's share of the directions that they add.

    As cot(a) cot(b) = cot(a - b) (cot(b) - cot(a)) - 1, the product of any two tails follows from
    the sums of `_fill`. The tails are nearly parallel. Unless the largest remainder goes first,
    rounding errors are blown up into false directions, and each hides a part of the seen samples.
    """
    count = len(samples)
    pivots, factor = np.empty(count, np.int64), np.empty((count, count))
    for rank in range(count):
        best = 0
        for other in range(count):
            best = other if left[other] > left[best] else best
        if not left[best] > smallest * smallest:
            return pivots[:rank], factor
        size = factor[best, rank] = np.sqrt(left[best])
        left[best], pivots[rank] = 0.0, best
        for other in range(count):
            if left[other] > 0:
                turn = np.tan(np.pi / period * (samples[other] - samples[best]))
                share = (products[other] - products[best]) / turn - total
                for earlier in range(rank):
                    share -= factor[best, earlier] * factor[other, earlier]
                factor[other, rank] = share / size
                left[other] -= share * share / (size * size)
    return pivots, factor


@kernel
def _substitute(rows: Floats, length: int, pivots: Integers, factor: Floats, basis: Floats) -> None:
    """Make the rows `pivots` orthonormal, in place and in `basis`."""
    for rank, best in enumerate(pivots):
        row, shares = rows[best], factor[best]
        for at in range(0, rank - 3, 4):
            a, b, c, d = shares[at], shares[at + 1], shares[at + 2], shares[at + 3]
            one, two = rows[pivots[at]], rows[pivots[at + 1]]
            three, four = rows[pivots[at + 2]], rows[pivots[at + 3]]
            for index in range(length):
                row[index] -= a * one[index] + b * two[index] + c * three[index] + d * four[index]
        for at in range(rank - rank % 4, rank):
            a, one = shares[at], rows[pivots[at]]
            for index in range(length):
                row[index] -= a * one[index]
        made, scale = basis[rank], 1 / shares[rank]
        for index in range(length):
            row[index] *= scale
            made[index] = row[index]


@kernel
def _weigh(
    lines: Floats, which: Integers, roots: Floats, spans: Integers, basis: Floats, starts: Integers
) -> None:
    for trace in which:
        (first, stop), last = spans[trace], starts[trace + 1] - 1
        line, root = lines[trace, first:stop], roots[trace, first:stop]
        for at in range(len(line)):
            line[at] *= root[at]
        # Four at a time, of which those past the last count for nothing.
        for index in range(starts[trace], last + 1, 4):
            one, two = basis[index], basis[min(index + 1, last)]
            three, four = basis[min(index + 2, last)], basis[min(index + 3, last)]
            a = b = c = d = lines.dtype.type(0)
            for at in range(len(line)):
                a += one[at] * line[at]
                b += two[at] * line[at]
                c += three[at] * line[at]
                d += four[at] * line[at]
            b, c, d = b * (index + 1 <= last), c * (index + 2 <= last), d * (index + 3 <= last)
            for at in range(len(line)):
                line[at] -= a * one[at] + b * two[at] + c * three[at] + d * four[at]
        for at in range(len(line)):
            line[at] *= root[at]
