"""Gathers large enough for the chirp-z transform."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.cores import one_core
from tests.checks import dot_test, error

RANDOM = np.random.default_rng(0)
X = np.concatenate([[0, 0], RANDOM.uniform(-900, 2000, 418)])
GATHER = tp.Gather(RANDOM.standard_normal((420, 60)), 0.004, X)


PATHS = {
    "lines": tp.Linear(-1e-4, 2e-4, 401),
    "parabolas": tp.Parabolic(1e-8, 9e-8, 450),
    "aliased": tp.Linear(-1e-3, 1e-3, 300),
    "about an offset": tp.Linear(3e-4, 4e-4, 64, reference=-3000),
    "two": tp.Linear(0, 1e-6, 2),
}


@pytest.mark.parametrize("path", PATHS.values(), ids=PATHS)
@pytest.mark.parametrize(("kind", "rounding"), [(np.complex64, 2e-6), (np.complex128, 1e-11)])
def test_sums_are_those_of_the_matrix_to_rounding(path, kind, rounding):
    pair = tp.operator(GATHER, path)
    data = pair.data_spectra(GATHER.samples).astype(kind)
    panel = pair.stack(data)
    model = pair.spread(panel)
    assert panel.dtype == model.dtype == kind
    for k in (0, 1, 33, len(pair.frequencies) - 1):
        matrix = np.exp(-2j * np.pi * pair.frequencies[k] * np.outer(path.moveout(X), path.p))
        assert error(panel[:, k], matrix.conj().T @ data[:, k]) < 5 * rounding
        assert error(model[:, k], matrix @ panel[:, k]) < 5 * rounding
    assert dot_test(pair) < 1e-5
    with one_core():
        assert np.array_equal(pair.stack(data), panel)


def test_least_squares_solves_its_normal_equations():
    path = tp.Linear(-1e-4, 2e-4, 401)
    panel = tp.radon(GATHER, path, tp.L2(), (20, 60))
    pair = panel.operator
    matrix = pair.matrices(9, 10)[0]
    right = matrix.conj().T @ pair.data_spectra(GATHER.samples)[:, 9]
    wanted = np.linalg.solve(matrix.conj().T @ matrix + 4.2 * np.eye(401), right)
    assert error(pair.panel_spectra(panel.values)[:, 9], wanted) < 1e-4
