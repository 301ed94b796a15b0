"""Which samples of a trace a shift has seen, and what the unseen ones leave behind."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel

# Past this alpha, the compressed trace aliases frequencies below 0.8 of Nyquist.
COMPRESSION_LIMIT = 1.1
_MOST_TAILS = 64


@dataclass(frozen=True)
class Coverage:
    """`used` flags the corrected samples from which the inverse works: one branch of any fold.

    `covered` flags the input samples that lie among them, and `resolved` those of them that are
    also sampled densely enough.
    """

    used: Flags
    covered: Flags
    resolved: Flags


def coverage(positions: Floats, alpha: Floats, filled: Flags, length: int) -> Coverage:
    shape = len(positions), length
    found = Coverage(np.zeros(filled.shape, bool), np.zeros(shape, bool), np.zeros(shape, bool))
    _cover(positions, alpha, filled, found.used, found.covered, found.resolved)
    return found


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
def _stand_ins(covered: Flags, period: int) -> Integers:
    """Unseen samples that can stand for all of them: dense near seen ones, sparse far away."""
    length = len(covered)
    chosen = np.empty(length, np.int64)
    seen = np.flatnonzero(covered)
    count, growth = 0, 0.4
    while len(seen):
        count, previous, ahead = 0, -period, 0
        for sample in range(length):
            if covered[sample]:
                ahead += 1
                continue
            before = seen[ahead - 1] if ahead else seen[-1] - period
            after = seen[ahead] if ahead < len(seen) else seen[0] + period
            if sample - previous >= growth * min(sample - before, after - sample):
                chosen[count], previous = sample, sample
                count += 1
        if count <= _MOST_TAILS:
            break
        growth *= 1.5
    return chosen[:count]


@kernel
def tail_basis(
    positions: Floats, roots: Floats, covered: Flags, period: int, smallest: float
) -> Floats:
    """Orthonormal rows that span what one trace's unseen samples add to its weighted shift.

    Sample n adds sin(pi (p - n)) / (N tan(pi (p - n) / N)) at position p. Far from n that is
    sin(pi p) times a smooth function, so a few such tails span them all.
    """
    samples, size = _stand_ins(covered, period), len(positions)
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
    rank = 0
    for sample in samples:
        row = basis[rank]
        s, c = np.sin(np.pi * sample / period), np.cos(np.pi * sample / period)
        for index in range(size):
            across = sine[index] * c - cosine[index] * s
            value = wave[index] * (cosine[index] * c + sine[index] * s) / across
            row[index] = value if across != 0 else 0.0
        for _ in range(2):  # The tails are nearly parallel, and one pass would leave them so.
            project_out(basis[:rank], row)
        energy = 0.0
        for index in range(size):
            energy += row[index] ** 2
        if energy > smallest**2:
            row *= 1 / np.sqrt(energy)
            rank += 1
    return basis[:rank]


@kernel
def project_out(basis: Floats, line: Floats) -> None:
    """Remove from `line` its part along each orthonormal row of `basis`."""
    for index in range(len(basis)):
        row, share = basis[index], line.dtype.type(0)
        for sample in range(len(line)):
            share += row[sample] * line[sample]
        for sample in range(len(line)):
            line[sample] -= share * row[sample]
