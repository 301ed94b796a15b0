"""The FFTs that work on several rows at once, against SciPy's."""

import numpy as np
import pytest
import scipy.fft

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
