"""Which samples of a trace a shift has seen."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import for_blocks, kernel

# Past this alpha, the compressed trace aliases frequencies below 0.8 of Nyquist.
COMPRESSION_LIMIT = 1.1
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

    def block(start: int, stop: int) -> None:
        rows = slice(start, stop)
        _cover(
            positions[rows], alpha[rows], filled[rows], used[rows], covered[rows], resolved[rows]
        )
        inner[rows], places = covered[rows], np.empty(positions.shape[1] + 1)
        _trim(positions[rows], used[rows], covered[rows], inner[rows], places)

    for_blocks(block, len(filled), 64)
    return Coverage(used, covered, inner, resolved & inner)


@kernel
def span(flags: Flags) -> tuple[int, int]:
    """The start and stop of the least slice that holds all that is flagged."""
    first, stop = 0, len(flags)
    while first < stop and not flags[first]:
        first += 1
    while first < stop and not flags[stop - 1]:
        stop -= 1
    return first, stop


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
def _trim(positions: Floats, used: Flags, covered: Flags, inner: Flags, places: Floats) -> None:
    length = covered.shape[1]
    for trace in range(len(positions)):
        seen, count, edge = covered[trace], 0, 0
        for index in range(positions.shape[1]):
            places[count] = positions[trace, index]
            count += used[trace, index]
        for sample in range(1, length):
            if seen[sample] == seen[sample - 1]:
                continue
            # The rim is the span of the first few corrected samples, less those that coincide
            # with an input sample and so fix it alone.
            while edge < count and places[edge] < (
                sample - 1 + 1e-6 if seen[sample] else sample - 1e-6
            ):
                edge += 1
            if seen[sample]:
                near, far = edge, min(edge + _RIM, count - 1)
                first, last = sample, min(int(places[far]), length - 1)
            else:
                near, far = max(edge - 1 - _RIM, 0), edge - 1
                first, last = max(int(np.ceil(places[near])), 0), sample - 1
            for rim in range(first, last + 1):
                while near < count - 1 and places[near] < rim - 1e-6:
                    near += 1
                if abs(places[near] - rim) > 1e-6:
                    inner[trace, rim] = False
