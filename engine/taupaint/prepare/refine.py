"""The exact inverse of a shift in the Fourier basis.

With A the shift and W the weights alpha, A' W A is the identity but for a few directions at the
edges of what was seen. The ill-conditioned ones all belong to unseen samples, whose sinc tails
reach the corrected trace. With those tails projected out (P), the eigenvalues of A' W^½ P W^½ A
on the seen samples lie between about 1/2 and 1, so a fixed Chebyshev polynomial inverts it. Being
fixed, the inverse is linear, but for a limit on the one direction that could amplify noise.
"""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.prepare.coverage import Coverage, project_out, root_weights, tail_basis
from taupaint.prepare.resample import resampler

_LOWEST, _HIGHEST = 0.45, 1.05
# Where alpha passes 1, pairs of frequencies alias on to one, and its eigenvalue doubles.
_HIGHEST_ALIASED = 2.2
# A direction seen more faintly than this is only partly restored, lest noise grow along it.
_FAINTEST = 1e-3
_STEPS = {False: 12, True: 28}
# The spacing of the tails as a share of their distance, and the smallest kept. Fine ones span the
# unseen samples better, but hide seen ones too unless alpha stays below `_AMPLE`.
_COARSE, _FINE, _AMPLE = (0.4, 3e-7), (0.2, 1e-10), 0.98


class Refinement:
    """The plan of the exact inverse for a block of traces, in one precision."""

    def __init__(self, positions: Floats, seen: Coverage, double: bool) -> None:
        used, inner = seen.used, seen.inner
        self._positions, self._used, self._inner = positions, used, inner
        self._resampler = resampler(inner.shape[1], "fourier", double)
        gaps = np.diff(positions) * (used[:, 1:] & used[:, :-1])
        # One wide step alone is a jump, so alpha is taken over two.
        alpha = np.minimum(gaps[:, 1:], gaps[:, :-1]).max(axis=1, initial=0)
        aliased = (alpha > 1 + 1e-9).any()
        self._highest = _HIGHEST_ALIASED if aliased else _HIGHEST
        self._steps = _STEPS[double] * (8 if aliased else 5) // 5
        real = np.float64 if double else np.float32
        roots = np.empty(positions.shape)
        root_weights(positions, used, roots)
        grades = [_FINE if double and most < _AMPLE else _COARSE for most in alpha]
        bases = [
            tail_basis(places, root, covered, core, self._resampler.period, *grade)
            for places, root, covered, core, grade in zip(
                positions, roots, seen.covered, inner, grades, strict=True
            )
        ]
        self._roots: Floats = roots.astype(real)
        self._tails: Floats = np.concatenate(bases, dtype=real)
        self._starts = np.cumsum([0, *map(len, bases)])
        self._find_slow_direction()

    def _find_slow_direction(self) -> None:
        """Where alpha is nearly 1 at the end of the record, one ripple at Nyquist is barely seen.

        It is what remains of a ripple when the iteration has removed all that it can.
        """
        samples = np.arange(self._inner.shape[1])
        ripple = (-1.0) ** samples * ((samples + 1) / len(samples)) ** 4
        nothing, self._slow_shift = np.zeros_like(self._roots), np.empty_like(self._roots)
        self._slow: Floats = (ripple * self._inner).astype(nothing.dtype)
        self._iterate(nothing, self._slow)
        self._slow_normal = self._descent(nothing, self._slow, self._slow_shift)
        energy = np.vecdot(self._slow, self._slow)
        curvature = np.maximum(-np.vecdot(self._slow, self._slow_normal), _FAINTEST * energy)
        self._slow *= np.divide(1, curvature, out=np.zeros_like(energy), where=energy > 1e-12)[
            :, None
        ]

    def improve(self, corrected: Floats, traces: Floats) -> None:
        """Turn the estimate `traces` into those whose shift fits `corrected` best."""
        self._iterate(corrected, traces)
        pull = np.vecdot(self._slow_normal, traces) - np.vecdot(self._slow_shift, corrected)
        ripple = pull[:, None] * self._slow
        # A ripple twice as loud as the trace was never in the data: it is noise, blown up.
        loudest, most = np.abs(ripple).max(axis=1), 2 * np.abs(traces).max(axis=1)
        share = np.divide(most, loudest, out=np.ones_like(most), where=loudest > most)
        traces += share[:, None] * ripple

    def _iterate(self, corrected: Floats, traces: Floats) -> None:
        work, step = np.empty_like(corrected), np.zeros_like(traces)
        centre, radius = (self._highest + _LOWEST) / 2, (self._highest - _LOWEST) / 2
        ratio, momentum, gain = radius / centre, 0.0, 1 / centre
        for _ in range(self._steps):
            _advance(self._descent(corrected, traces, work), momentum, gain, step, traces)
            following = 1 / (2 * centre / radius - ratio)
            ratio, momentum, gain = following, following * ratio, 2 * following / radius

    def _descent(self, corrected: Floats, traces: Floats, work: Floats) -> Floats:
        """A' of the weighted misfit W^½ P W^½ (corrected - A traces), which is left in `work`."""
        self._resampler.evaluate(traces, self._positions, self._used, work)
        _weigh_misfit(corrected, self._roots, self._tails, self._starts, work)
        return self._resampler.transpose(work, self._positions, self._used) * self._inner


@kernel
def _advance(descent: Floats, momentum: float, gain: float, step: Floats, traces: Floats) -> None:
    keep, add = step.dtype.type(momentum), step.dtype.type(gain)
    for trace in range(len(traces)):
        down, move, line = descent[trace], step[trace], traces[trace]
        for sample in range(len(line)):
            move[sample] = keep * move[sample] + add * down[sample]
            line[sample] += move[sample]


@kernel
def _weigh_misfit(
    corrected: Floats, roots: Floats, tails: Floats, starts: Integers, work: Floats
) -> None:
    for trace in range(len(work)):
        line, given, root = work[trace], corrected[trace], roots[trace]
        for sample in range(len(line)):
            line[sample] = (given[sample] - line[sample]) * root[sample]
        project_out(tails[starts[trace] : starts[trace + 1]], line)
        for sample in range(len(line)):
            line[sample] *= root[sample]
