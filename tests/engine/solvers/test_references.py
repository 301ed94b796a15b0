"""Solvers against slow, plain computations of the same thing."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

import taupaint as tp
from taupaint.solvers.normal import NormalEquations
from taupaint.transforms.toeplitz import ToeplitzInverse
from tests.checks import error
from tests.engine.solvers.scenes import dense_panel, written_out

LINEAR = tp.Linear(-2e-4, 3e-4, 21, reference=150)
PATHS = {
    "linear": (LINEAR, lambda x: x - 150),
    "parabolic": (tp.Parabolic(-1e-7, 4e-7, 9, reference=200), lambda x: x**2 - 200**2),
    "formula": (tp.Formula(-2e-4, 3e-4, 21, "p * x + 0 * f"), lambda x: x),
}


def irregular(traces=14, length=64):
    """Noise at unsorted offsets, one of them repeated, with uneven weights and a dead trace."""
    random = np.random.default_rng(3)
    offsets, weights = random.uniform(-200, 600, traces), random.uniform(0.2, 3, traces)
    offsets[1], weights[4] = offsets[0], 0
    samples = random.standard_normal((traces, length), np.float32)
    return tp.Gather(samples, 0.004, offsets, 0.1, weights)


@pytest.mark.parametrize("band", [None, (8, 60)])
@pytest.mark.parametrize("kind", PATHS)
@pytest.mark.parametrize("damping", [None, 1e-4, 0.01, 10])
def test_stack_and_least_squares_equal_dense_matrices(kind, band, damping):
    gather, (path, moveout) = irregular(), PATHS[kind]
    panel = tp.radon(gather, path, tp.L2(damping=damping) if damping else tp.Stack("sum"), band)
    dense = dense_panel(gather, panel.operator, moveout(gather.offsets), damping)
    assert error(panel.values, dense) < 1e-5


def test_the_stack_scaled_to_fit_leaves_a_residual_orthogonal_to_its_model():
    gather = irregular()
    model = tp.radon(gather, LINEAR, tp.Stack()).model().samples
    weighted = model * gather.weights[:, None]
    assert np.vdot(weighted, gather.samples) == pytest.approx(np.vdot(weighted, model), rel=1e-5)


@pytest.mark.parametrize("path", [LINEAR, tp.Hyperbolic(2e-4, 6e-4, 9, "exact")], ids=str)
def test_least_squares_with_muted_samples_equals_a_dense_solve_in_time(path):
    gather = irregular(8, 48)
    known = gather.times > 0.12 + 1e-4 * np.abs(gather.offsets)[:, None]
    panel = tp.radon(gather, path, tp.L2(damping=0.05, iterations=200), (5, 90), known)
    roots = np.sqrt(known * gather.weights[:, None]).ravel()
    matrix = roots[:, None] * written_out(panel.operator)
    ridge = 0.05 * panel.operator.diagonal(gather.weights) * np.eye(len(matrix))
    dense = matrix.T @ np.linalg.solve(matrix @ matrix.T + ridge, roots * gather.samples.ravel())
    assert error(panel.values.ravel(), dense) < 1e-3
    assert panel.iterate.number == panel.iterate.total < 200


@pytest.mark.parametrize("kind", ["linear", "formula"])
def test_reweighted_equations_converge_to_the_dense_solve(kind):
    gather = irregular()
    operator = tp.operator(gather, PATHS[kind][0], (8, 60))
    equations = NormalEquations(operator, gather.weights)
    data = operator.data_spectra(gather.samples)
    right = equations.right_side(data)
    penalty = 10 ** np.random.default_rng(0).uniform(-3, 1, right.shape)
    panel = np.zeros_like(right)
    equations.refine(panel, right, penalty, 21)
    for k, matrix in enumerate(operator.matrices(0, len(right))):
        stack = matrix.conj().T * gather.weights / gather.weights.sum()
        dense = np.linalg.solve(stack @ matrix + np.diag(penalty[k]), stack @ data[:, k])
        assert error(panel[k], dense) < 1e-6


@pytest.mark.parametrize("band", [None, (8, 60)])
def test_reweighted_equations_with_mutes_and_an_even_penalty_are_least_squares(band):
    gather = irregular()
    known = gather.times > 0.12 + 1e-4 * np.abs(gather.offsets)[:, None]
    l2 = tp.radon(gather, LINEAR, tp.L2(damping=0.3, iterations=200), band, known)
    equations = NormalEquations(l2.operator, gather.weights)
    right = equations.right_side(l2.operator.data_spectra(gather.samples * known))
    panel = np.zeros_like(right)
    equations.refine_muted(panel, right, np.full(right.shape, 0.3), 60, known)
    assert error(l2.operator.to_values(panel.T), l2.values) < 1e-3


@pytest.mark.parametrize("count", [1, 2, 7, 64])
@pytest.mark.parametrize(("kind", "tolerance"), [(np.complex128, 1e-11), (np.complex64, 1e-5)])
def test_toeplitz_inverse(count, kind, tolerance):
    random = np.random.default_rng(count)
    phases = random.uniform(-3, 3, (9, 35))
    column = np.exp(1j * np.arange(count)[:, None, None] * phases).sum(axis=1)
    column[0] += 1
    right = (random.standard_normal((count, 35, 2)) @ [1, 1j]).astype(kind)
    dense = [np.linalg.solve(scipy.linalg.toeplitz(column[:, f]), right[:, f]) for f in range(35)]
    assert error(ToeplitzInverse(column)(right).T, dense) < tolerance


def test_toeplitz_inverse_refuses_a_singular_matrix():
    with pytest.raises(tp.TaupaintError, match="Raise the damping"):
        ToeplitzInverse(np.ones((3, 2), complex))


class TestCoherentStacks:
    """On paths of whole samples, so that the reference needs no interpolation."""

    path = tp.Linear(-0.008, 0.008, 5)
    noise = np.random.default_rng(1).standard_normal((9, 200))
    gather = tp.Gather(noise + 2 * noise[0], 0.004, np.arange(9), weights=np.linspace(1, 2, 9))

    def mean(self, traces):
        shifted = [[np.roll(traces[x], -k * x) for x in range(9)] for k in range(-2, 3)]
        return np.average(shifted, axis=1, weights=self.gather.weights)[:, 40:160]

    def panel(self, solver):
        panel = tp.radon(self.gather, self.path, solver.replace(scale="mean"))
        return panel.values[:, np.abs(panel.tau).argmin() :][:, 40:160]

    def test_nth_root(self):
        samples = self.gather.samples
        mean = self.mean(np.sign(samples) * np.abs(samples) ** (1 / 3))
        assert error(self.panel(tp.NthRoot(root=3)), mean**3) < 2e-3

    def test_phase_weighted(self):
        analytic = scipy.signal.hilbert(self.gather.samples, 400)[:, :200]
        coherence = np.abs(self.mean(analytic / np.abs(analytic)))
        wanted = self.mean(self.gather.samples) * coherence**2
        assert error(self.panel(tp.PhaseWeighted()), wanted) < 3e-3

    def test_semblance_weighted(self):
        samples = self.gather.samples
        stack, energy = self.mean(samples), self.mean(samples**2)
        coherent, total = (
            scipy.signal.convolve(part, [[1, 2, 1]], "same") for part in (stack**2, energy)
        )
        wanted = stack * coherent / total
        assert error(self.panel(tp.SemblanceWeighted())[:, 1:-1], wanted[:, 1:-1]) < 1e-4
