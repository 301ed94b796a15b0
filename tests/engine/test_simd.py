"""The FFTs that work on several rows at once, against SciPy's."""

import numpy as np
import pytest
import scipy.fft

from taupaint.simd.doubling import double, doubling, halve
from taupaint.simd.packs import buffer, lanes
from taupaint.simd.real import RealFft
from tests.checks import error

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("period", [2, 9, 10, 45, 64, 96, 128, 250, 1125, 1800])
@pytest.mark.parametrize("rows", [1, 8, 139])
@pytest.mark.parametrize("whole", [True, False])
def test_both_ways_are_scipys(period, rows, whole):
    lead, length = (0, period) if whole else (period // 7, period - period // 3)
    bins = slice(0, period // 2 + 1) if whole else slice(1, period // 3 + 2)
    factors = np.exp(RANDOM.normal(size=bins.stop - bins.start) * (0.3 + 2j))
    transform = RealFft(period, bins, factors)
    samples = RANDOM.standard_normal((rows, length), np.float32)
    wanted = scipy.fft.rfft(np.pad(samples.astype(float), ((0, 0), (lead, 0))), period)[:, bins]
    assert error(transform.forward(samples, lead), wanted * factors) < 5e-7
    padded = np.pad((wanted + 1j) * factors, ((0, 0), (bins.start, 0)))
    back = transform.inverse((wanted + 1j).astype(np.complex64), lead, length)
    assert error(back, scipy.fft.irfft(padded, period)[:, lead : lead + length]) < 1e-6


def test_a_row_is_untouched_by_its_neighbours():
    samples = RANDOM.standard_normal((11, 60), np.float32)
    transform = RealFft(60, slice(0, 31))
    alone = transform.forward(samples[9:10])
    samples[8], samples[10] = np.nan, 0
    spectra = transform.forward(samples)
    assert np.array_equal(spectra[9:10], alone) and not spectra[10].any()


@pytest.mark.parametrize("period", [16, 90, 1600])
@pytest.mark.parametrize(("real", "bound"), [(np.float32, 1e-6), (np.float64, 1e-14)])
def test_doubling_is_fourier_interpolation_and_halving_its_transpose(period, real, bound):
    real = np.dtype(real)
    factors = np.exp(RANDOM.normal(size=period // 2 + 1) * (0.3 + 2j))
    factors[0] = 0.7
    tables = doubling(factors, real)
    rows, other = (RANDOM.standard_normal((lanes(real), n * period), real) for n in (1, 2))
    fine, back, work = np.empty_like(other), np.empty_like(rows), buffer(tables.packs, real)
    double(rows, fine, tables, work)
    spectra = scipy.fft.rfft(rows.astype(float)) * factors
    spectra[:, -1] /= 2  # The Nyquist bin is shared between its two signs.
    assert error(fine, 2 * scipy.fft.irfft(spectra, 2 * period)) < bound
    halve(back, other, tables, work)
    scale = np.linalg.norm(fine) * np.linalg.norm(other)
    assert abs(np.vdot(fine, other) - np.vdot(rows, back)) < bound * scale
