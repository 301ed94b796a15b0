"""Adaptive subtraction: fitting the modelled noise to the data before it is taken away."""

from typing import Annotated

import numpy as np

from taupaint.arrays import Floats
from taupaint.cores import for_blocks, kernel
from taupaint.gather import Gather
from taupaint.settings import Control, Settings

# Where the model is much weaker than the data, a free filter would fit it to the signal instead.
# So each filter is pulled towards "no change", by this share of the window's unexplained energy.
_RESTRAINT = 0.1


class Matching(Settings, frozen=True):
    """Short least-squares filters in half-overlapping windows of time and neighbouring offsets.

    Args:
        window: The seconds that share a filter.
        traces: How many neighbouring traces share it.
        taps: Its length in samples.

    Example:
        >>> tp.Pass(path, mask=mask, matching=tp.Matching(window=0.3, taps=7))
    """

    window: Annotated[
        float,
        Control(
            "Window", "The length of time that shares a filter.", "ms", scale=1e3, positive=True
        ),
    ] = 0.4
    traces: Annotated[
        int, Control("Traces", "How many neighbouring traces share a filter.", low=1, high=10_000)
    ] = 12
    taps: Annotated[
        int,
        Control(
            "Filter length",
            "Longer filters fit the noise better, and the signal too.",
            "samples",
            low=1,
            high=51,
        ),
    ] = 5

    def fit(self, noise: Floats, data: Gather) -> Floats:
        """`noise[trace, time]` shaped to match the live traces of `data`."""
        rows = np.flatnonzero(data.live)
        rows = rows[np.argsort(data.offsets[rows], kind="stable")]
        length, before = noise.shape[1], self.taps // 2
        model = np.pad(noise[rows].astype(np.float64), ((0, 0), (before, self.taps - 1 - before)))
        target = data.samples[rows].astype(np.float64)
        across = max(self.traces // 2, 1)
        down = int(min(max(0.5 * self.window / data.dt, self.taps), length))
        # Alternate strips do not overlap, so each set can be written by many threads.
        sums = np.zeros((2, len(rows), length))

        def strip(index: int, _: int) -> None:
            _match_strip(model, target, index * across, across, down, sums[index % 2])

        for_blocks(strip, len(rows) // across + 2, 1, blas=True)
        matched = np.zeros_like(noise)
        matched[rows] = sums.sum(axis=0)
        return matched


@kernel
def _match_strip(
    model: Floats, data: Floats, centre: int, across: int, down: int, out: Floats
) -> None:
    """Match the windows around trace `centre` and add them to `out` under triangular tapers."""
    traces, length = data.shape
    taps = model.shape[1] - length + 1
    first, last = max(centre - across + 1, 0), min(centre + across, traces)
    for middle in range(0, length + down, down):
        start, stop = max(middle - down + 1, 0), min(middle + down, length)
        normal, right, misfit = np.zeros((taps, taps)), np.zeros(taps), 0.0
        for x in range(first, last):
            wanted = data[x, start:stop]
            for i in range(taps):
                lagged = model[x, start + i : stop + i]
                right[i] += _dot(lagged, wanted)
                for j in range(taps):
                    normal[i, j] += _dot(lagged, model[x, start + j : stop + j])
            misfit += _dot(wanted, wanted)
        own = normal[taps // 2, taps // 2]
        if own == 0.0:
            continue
        pull = _RESTRAINT * max(misfit - 2 * right[taps // 2] + own, 0.0) + 1e-6 * np.trace(normal)
        right[taps // 2] += pull
        shaper = np.linalg.solve(normal + pull * np.eye(taps), right)
        for x in range(first, last):
            for t in range(start, stop):
                taper = (1 - abs(x - centre) / across) * (1 - abs(t - middle) / down)
                for i in range(taps):
                    out[x, t] += taper * shaper[i] * model[x, t + i]


@kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
