"""The exact inverse of a shift in the Fourier basis.

With A the shift and W the weights alpha, A' W A is the identity but for a few directions at the
edges of what was seen. The ill-conditioned ones all belong to unseen samples, whose sinc tails
reach the corrected trace. With those tails projected out (P), the eigenvalues of A' W^½ P W^½ A
on the seen samples lie between about 1/2 and 1, so a fixed Chebyshev polynomial inverts it. Being
fixed, the inverse is linear; and it cannot amplify what no input trace could have produced.
"""

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.prepare.coverage import project_out, root_weights, tail_basis
from taupaint.prepare.resample import resampler

_LOWEST, _HIGHEST = 0.35, 1.1
_STEPS = {False: 8, True: 24}
_SMALLEST_TAIL = {False: 1e-7, True: 1e-12}


class Refinement:
    """The plan of the exact inverse for a block of traces, in one precision."""

    def __init__(self, positions: Floats, used: Flags, covered: Flags, double: bool) -> None:
        self._positions, self._used, self._covered = positions, used, covered
        self._resampler = resampler(covered.shape[1], "fourier", double)
        self._steps = _STEPS[double]
        real = np.float64 if double else np.float32
        roots = np.empty(positions.shape)
        root_weights(positions, used, roots)
        bases = [
            tail_basis(*trace, self._resampler.period, _SMALLEST_TAIL[double])
            for trace in zip(positions, roots, covered, strict=True)
        ]
        self._roots: Floats = roots.astype(real)
        self._tails: Floats = np.concatenate(bases, dtype=real)
        self._starts = np.cumsum([0, *map(len, bases)])

    def solve(self, corrected: Floats) -> Floats:
        """The traces whose shift fits `corrected` best, zero where they were not seen."""
        work = np.zeros_like(corrected)
        traces = np.ascontiguousarray(self._weighted_adjoint(corrected, work))
        step = np.zeros_like(traces)
        centre, radius = (_HIGHEST + _LOWEST) / 2, (_HIGHEST - _LOWEST) / 2
        ratio, momentum, gain = radius / centre, 0.0, 1 / centre
        for _ in range(self._steps):
            self._resampler.evaluate(traces, self._positions, self._used, work)
            step *= momentum
            step += gain * self._weighted_adjoint(corrected, work)
            traces += step
            following = 1 / (2 * centre / radius - ratio)
            ratio, momentum, gain = following, following * ratio, 2 * following / radius
        return traces

    def _weighted_adjoint(self, corrected: Floats, work: Floats) -> Floats:
        """A' W^½ P W^½ of `corrected - work`, on the seen samples. Overwrites `work`."""
        _weigh_misfit(corrected, self._roots, self._tails, self._starts, work)
        return self._resampler.transpose(work, self._positions, self._used) * self._covered


@kernel
def _weigh_misfit(
    corrected: Floats, roots: Floats, tails: Floats, starts: np.ndarray, work: Floats
) -> None:
    for trace in range(len(work)):
        line, given, root = work[trace], corrected[trace], roots[trace]
        for sample in range(len(line)):
            line[sample] = (given[sample] - line[sample]) * root[sample]
        project_out(tails[starts[trace] : starts[trace + 1]], line)
        for sample in range(len(line)):
            line[sample] *= root[sample]
