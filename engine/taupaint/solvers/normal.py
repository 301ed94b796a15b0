"""Solves `(L^H W L / diagonal + Q) m = b` at every frequency, for a diagonal `Q` that changes.

Vectors are `[frequency, p]` in complex128: a few steps of conjugate gradients magnify rounding,
and in single precision the result would depend visibly on the data's scale.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft

from taupaint import progress
from taupaint.arrays import Complexes, Flags, Floats
from taupaint.cores import for_blocks, kernel
from taupaint.transforms.base import ByFrequency

_FREQUENCIES = 32
# What the preconditioner `1 / (Q + _SHIFT)` takes for the diagonal of the normal matrix. The true
# value is 1; less lets the few strong paths converge first.
_SHIFT = 0.1


class NormalEquations:
    """The normal matrices of an operator, applied by FFT where they are Toeplitz."""

    def __init__(self, operator: ByFrequency, weights: Floats) -> None:
        self._operator = operator
        self._weights = weights[:, None] / operator.diagonal(weights)
        self._circulant: Any = None
        if (column := operator.normal_column(self._weights[:, 0])) is not None:
            size = 2 * scipy.fft.next_fast_len(len(column), real=True)
            self._circulant = scipy.fft.hfft(column.T, size) / size

    def right_side(self, data: Complexes) -> Complexes:
        """`b` for data spectra `[trace, frequency]`."""
        return np.ascontiguousarray(self._operator.stack(data * self._weights).T)

    def refine(self, panel: Complexes, right: Complexes, penalty: Floats, steps: int) -> None:
        """Improve `panel` in place, with `penalty` as the diagonal of `Q`."""
        if self._circulant is None:
            _gradients(self._product, panel, right, penalty, steps)
            return

        def block(start: int, stop: int) -> None:
            circulant = self._circulant[start:stop]
            padded = np.empty(circulant.shape, np.complex128)

            def product(vectors: Complexes) -> Complexes:
                padded[:, : vectors.shape[1]] = vectors
                padded[:, vectors.shape[1] :] = 0
                spectra: Any = scipy.fft.fft(padded, overwrite_x=True)
                _scale(spectra, circulant)
                return scipy.fft.ifft(spectra, norm="forward", overwrite_x=True)

            _gradients(product, panel[start:stop], right[start:stop], penalty[start:stop], steps)

        for_blocks(block, len(panel), _FREQUENCIES)

    def refine_muted(
        self, panel: Complexes, right: Complexes, penalty: Floats, steps: int, known: Flags
    ) -> None:
        """`refine` with `W` zero where `known` is False, which joins all frequencies into one."""
        operator, weights = self._operator, self._weights.astype(np.float32) * known
        # Every frequency but zero and Nyquist stands for its negative too, and so counts twice.
        bins = np.arange(operator.bins.start, operator.bins.stop)[:, None]
        roots = np.where(2 * bins % operator.period, 2**0.5, 1.0)

        def product(vector: Complexes) -> Complexes:
            progress.check()
            spectra = (vector.reshape(panel.shape) / roots).T.astype(np.complex64, order="C")
            model = operator.to_samples(operator.spread(spectra)) * weights
            stacked = operator.stack(operator.data_spectra(model))
            return np.asarray(stacked.T * roots).reshape(1, -1)

        joined, target = ((part * roots).reshape(1, -1) for part in (panel, right))
        _gradients(product, joined, target, penalty.reshape(1, -1), steps, turns=False)
        panel[:] = joined.reshape(panel.shape) / roots

    def _product(self, vectors: Complexes) -> Complexes:
        progress.check()
        return self.right_side(self._operator.spread(np.ascontiguousarray(vectors.T)))


def _gradients(
    product: Callable[[Complexes], Complexes],
    panel: Complexes,
    right: Complexes,
    penalty: Floats,
    steps: int,
    turns: bool = True,
) -> None:
    """Conjugate gradients on each row. `product` may return more columns than it was given.

    `turns` says that `product(i v) = i product(v)`, which a mask in time makes untrue.
    """
    residual = right - product(panel)[:, : panel.shape[1]] - penalty * panel
    # Real and imaginary parts are treated alike, so the kernel sees rows of twice the length.
    twice = np.repeat(penalty, 2, axis=1)
    scaling = 1 / (twice + _SHIFT)
    m, r = panel.view(np.float64), residual.view(np.float64)
    direction = r * scaling
    size = np.einsum("fp,fp->f", r, direction)
    earlier = np.empty((len(m), steps, m.shape[1]))
    for number in range(steps):
        image = product(direction.view(np.complex128)).view(np.float64)
        _step(m, r, direction, image, twice, scaling, size, earlier, number, turns)


@kernel
def _scale(spectra: Complexes, factors: Floats) -> None:
    for f in range(len(spectra)):
        row, factor = spectra[f], factors[f]
        for k in range(len(row)):
            row[k] = complex(row[k].real * factor[k], row[k].imag * factor[k])


@kernel
def _step(
    panel: Floats,
    residual: Floats,
    direction: Floats,
    image: Floats,
    penalty: Floats,
    scaling: Floats,
    size: Floats,
    earlier: Floats,
    number: int,
    turns: bool,
) -> None:
    """One step, given the direction's `image`. `earlier` keeps the residuals, of unit size."""
    work = np.empty((4, panel.shape[1]))
    for f in range(len(panel)):
        m, r, d, a, q, s = panel[f], residual[f], direction[f], image[f], penalty[f], scaling[f]
        curvature = 0.0
        for k in range(len(m)):
            a[k] += q[k] * d[k]
            curvature += a[k] * d[k]
        if not (curvature > 1e-200 and size[f] > 1e-200):  # Solved, or an empty frequency.
            continue
        length, shrink, kept = size[f] / curvature, size[f] ** -0.5, earlier[f, number]
        for k in range(len(m)):
            kept[k] = shrink * r[k]
        for k in range(len(m)):
            m[k] += length * d[k]
            r[k] -= length * a[k]
        _orthogonalise(r, s, earlier[f, : number + 1], work, turns)
        new_size = 0.0
        for k in range(len(m)):
            new_size += r[k] * r[k] * s[k]
        keep = new_size / size[f]
        for k in range(len(m)):
            d[k] = s[k] * r[k] + keep * d[k]
        size[f] = new_size


@kernel
def _orthogonalise(
    residual: Floats, scaling: Floats, earlier: Floats, work: Floats, turns: bool
) -> None:
    """Take out of `residual` what rounding has let back in of the `earlier` ones.

    At low frequencies a few eigenvalues dwarf the rest, and rounding along them would grow to full
    size within ten steps. The rows are complex numbers, with real and imaginary parts alternating.
    """
    straight, turned, real_sum, imaginary_sum = work[0], work[1], work[2], work[3]
    for k in range(len(residual)):
        straight[k] = scaling[k] * residual[k]
    for k in range(len(residual) // 2):
        turned[2 * k], turned[2 * k + 1] = straight[2 * k + 1], -straight[2 * k]
    work[2 if turns else 1 :] = 0.0
    for j in range(len(earlier)):
        old, real, imaginary = earlier[j], 0.0, 0.0
        for k in range(len(old)):
            real += old[k] * straight[k]
            imaginary += old[k] * turned[k]
        for k in range(len(old)):
            real_sum[k] += real * old[k]
            imaginary_sum[k] += imaginary * old[k]
    for k in range(len(residual) // 2):
        residual[2 * k] -= real_sum[2 * k] - imaginary_sum[2 * k + 1]
        residual[2 * k + 1] -= real_sum[2 * k + 1] + imaginary_sum[2 * k]
