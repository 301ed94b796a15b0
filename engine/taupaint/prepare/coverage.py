"""Which samples of a trace a shift has seen, and what the unseen ones leave behind."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel

# Past this alpha, the compressed trace aliases frequencies below 0.8 of Nyquist.
COMPRESSION_LIMIT = 1.1
_MOST_TAILS = 128
_RIM = 6


@dataclass(frozen=True)
class Coverage:
    """`used` flags the corrected samples from which the inverse works: one branch of any fold.

    The rest lie on the input axis. `covered` flags the samples that lie among the used ones, and
    `inner` leaves out the rim next to unseen samples, where too little surrounds a sample to fix
    it exactly. `resolved` also leaves out what is sampled too sparsely.
    """

    used: Flags
    covered: Flags
    inner: Flags
    resolved: Flags

    def select(self, rows: slice) -> "Coverage":
        return Coverage(self.used[rows], self.covered[rows], self.inner[rows], self.resolved[rows])


def coverage(positions: Floats, alpha: Floats, filled: Flags) -> Coverage:
    used, covered, inner, resolved = (np.zeros(filled.shape, bool) for _ in range(4))
    _cover(positions, alpha, filled, used, covered, resolved)
    _trim(positions, used, covered, inner)
    return Coverage(used, covered, inner, resolved & inner)


@kernel
def _cover(
    positions: Floats, alpha: Floats, filled: Flags, used: Flags, covered: Flags, resolved: Flags
) -> None:
    # Going up the trace, a sample counts only if it lies above all later ones: of the branches of
    # a fold, the latest is the one that joins the rest of the record.
    for trace in range(len(positions)):
        later, later_alpha, sample = np.inf, 0.0, covered.shape[1] - 1
        for index in range(positions.shape[1] - 1, -1, -1):
            here, slope = positions[trace, index], alpha[trace, index]
            if not (filled[trace, index] and slope > 0 and here < later):
                continue
            used[trace, index] = True
            steepest = max(slope, later_alpha)
            joined = later - here <= max(1.0, steepest) * 1.05
            while sample >= 0 and sample >= here - 1e-6:
                if joined or sample <= here + 1e-6:
                    covered[trace, sample] = True
                    resolved[trace, sample] = steepest <= COMPRESSION_LIMIT
                sample -= 1
            later, later_alpha = here, slope


@kernel
def _trim(positions: Floats, used: Flags, covered: Flags, inner: Flags) -> None:
    length = covered.shape[1]
    for trace in range(len(positions)):
        seen, places = covered[trace], positions[trace][used[trace]]
        inner[trace] = seen
        for sample in range(1, length):
            if seen[sample] == seen[sample - 1]:
                continue
            # The rim is the span of the first few corrected samples, less those that coincide
            # with an input sample and so fix it alone.
            if seen[sample]:
                edge = np.searchsorted(places, sample - 1 + 1e-6)
                reach = places[min(edge + _RIM, len(places) - 1)]
                first, last = sample, min(int(reach), length - 1)
            else:
                edge = np.searchsorted(places, sample - 1e-6) - 1
                first, last = max(int(np.ceil(places[max(edge - _RIM, 0)])), 0), sample - 1
            for rim in range(first, last + 1):
                nearest = places[min(np.searchsorted(places, rim - 1e-6), len(places) - 1)]
                if abs(nearest - rim) > 1e-6:
                    inner[trace, rim] = False


@kernel
def root_weights(positions: Floats, used: Flags, out: Floats) -> None:
    """The square root of the stretch of input, at most a sample, that each used sample stands for.

    That stretch is alpha by differences, which stays a good quadrature weight where alpha jumps.
    """
    for trace in range(len(positions)):
        line, before = out[trace], -1
        line[:] = 0
        for index in range(len(line)):
            if used[trace, index]:
                gap = 1.0 if before < 0 else positions[trace, index] - positions[trace, before]
                half = 0.5 * min(gap, 1.0)
                line[index] = half
                if before >= 0:
                    line[before] += half
                before = index
        if before >= 0:
            line[before] += 0.5
        for index in range(len(line)):
            line[index] = np.sqrt(line[index])


@kernel
def _stand_ins(covered: Flags, inner: Flags, period: int, growth: float) -> Integers:
    """The rim, and unseen samples that can stand for all: dense near seen ones, sparse far away."""
    length = len(covered)
    chosen = np.empty(length, np.int64)
    seen = np.flatnonzero(covered)
    count = 0
    while len(seen):
        count, previous, ahead = 0, -period, 0
        for sample in range(length):
            if covered[sample]:
                ahead += 1
                if not inner[sample] and count < _MOST_TAILS:
                    chosen[count] = sample
                    count += 1
                continue
            before = seen[ahead - 1] if ahead else seen[-1] - period
            after = seen[ahead] if ahead < len(seen) else seen[0] + period
            if sample - previous >= growth * min(sample - before, after - sample):
                chosen[count], previous = sample, sample
                count += 1
        if count <= _MOST_TAILS or growth > length:
            break
        growth *= 1.5
    return chosen[: min(count, _MOST_TAILS)]


@kernel
def tail_basis(
    positions: Floats,
    roots: Floats,
    covered: Flags,
    inner: Flags,
    period: int,
    growth: float,
    smallest: float,
) -> Floats:
    """Orthonormal rows that span what one trace's unseen samples add to its weighted shift.

    Sample n adds sin(pi (p - n)) / (N tan(pi (p - n) / N)) at position p. Far from n that is
    sin(pi p) times a smooth function, so a few such tails span them all.
    """
    samples, size = _stand_ins(covered, inner, period, growth), len(positions)
    basis = np.empty((len(samples), size))
    if not len(samples):
        return basis
    wave, sine, cosine = np.zeros(size), np.zeros(size), np.ones(size)
    for index in range(size):
        if roots[index] > 0:
            here = positions[index]
            whole = np.rint(here)
            wave[index] = np.sin(np.pi * (here - whole)) * (1 - 2 * (int(whole) & 1))
            wave[index] *= roots[index] / period
            sine[index], cosine[index] = (
                np.sin(np.pi * here / period),
                np.cos(np.pi * here / period),
            )
    for tail, sample in enumerate(samples):
        row = basis[tail]
        s, c = np.sin(np.pi * sample / period), np.cos(np.pi * sample / period)
        for index in range(size):
            across = sine[index] * c - cosine[index] * s
            value = wave[index] * (cosine[index] * c + sine[index] * s) / across
            row[index] = value if abs(across) > 1e-10 else roots[index] * (1 - 2 * (sample & 1))
    return basis[: _orthonormalise(basis, smallest)]


@kernel
def _orthonormalise(rows: Floats, smallest: float) -> int:
    """Gram-Schmidt in place, returning the rank.

    The rows are nearly parallel. Unless the largest remainder goes first, rounding errors are
    blown up into false directions, and each of those hides a part of the seen samples.
    """
    energies = np.array([_energy(row) for row in rows])
    for rank in range(len(rows)):
        best = rank + np.argmax(energies[rank:])
        if energies[best] <= smallest**2:
            return rank
        row = rows[best].copy()
        rows[best], energies[best] = rows[rank], energies[rank]
        project_out(rows[:rank], row)
        rows[rank] = row / np.sqrt(_energy(row))
        for other in range(rank + 1, len(rows)):
            if energies[other] > smallest**2:
                project_out(rows[rank : rank + 1], rows[other])
                energies[other] = _energy(rows[other])
    return len(rows)


@kernel
def _energy(line: Floats) -> float:
    total = 0.0
    for sample in range(len(line)):
        total += line[sample] ** 2
    return total


@kernel
def project_out(basis: Floats, line: Floats) -> None:
    """Remove from `line` its part along each orthonormal row of `basis`."""
    for index in range(len(basis)):
        row, share = basis[index], line.dtype.type(0)
        for sample in range(len(line)):
            share += row[sample] * line[sample]
        for sample in range(len(line)):
            line[sample] -= share * row[sample]
