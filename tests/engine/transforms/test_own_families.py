"""Paths, operators and solvers from elsewhere, and ours in other people's solvers."""

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import taupaint as tp
from taupaint import qc
from taupaint.solvers import tradeoff
from taupaint.solvers.base import Iterate, Solver
from taupaint.spectrum import bandwidth
from taupaint.transforms.paths.base import RadonPath, SeparablePath
from tests.checks import dot_test, error

X, T, BAND = np.linspace(50, 1200, 24), 0.004 * np.arange(200), (2, 70)


class CubicParabola(tp.Parabolic, frozen=True):
    def moveout(self, offsets):
        return np.abs(offsets) ** 3


class CubicLine(tp.Linear, frozen=True):
    def moveout(self, offsets):
        return offsets**3


class CubicApex(tp.ApexParabolic, frozen=True):
    def moveout(self, offsets):
        return np.abs(offsets - self.apex) ** 3


class Early(SeparablePath, frozen=True):
    def moveout(self, offsets):
        return -np.sqrt(np.abs(offsets))


class Fading(RadonPath, frozen=True):
    """Knows nothing but its times, whose shape changes with tau."""

    def times(self, tau, p, offsets):
        return tau + p * offsets**2 / (1 + np.abs(tau))


class Rigid(RadonPath, frozen=True):
    time_invariant = True

    def times(self, tau, p, offsets):
        return tau + np.sinh(p) * offsets**2


class Quartic(tp.Hyperbolic, frozen=True):
    def times(self, tau, p, offsets):
        return np.sqrt(tau**2 + (p * offsets) ** 2 + (p * offsets) ** 4)


FAMILIES = [CubicParabola, CubicLine, CubicApex, Early, Fading, Rigid, Quartic]


def one_event(family):
    """A gather, and the p of its event, which starts at 0.3 s and spans about 0.1 s."""
    blank, shape = tp.Gather(np.zeros((24, 200)), 0.004, X), family(0, 1, 2)
    p = shape.p_for(0.1, blank.geometry)
    u = (np.pi * 20 * (T - shape.times(0.3, p, X)[:, None])) ** 2
    return blank.replace(samples=((1 - 2 * u) * np.exp(-u)).astype(np.float32)), p


@pytest.mark.parametrize("family", FAMILIES)
def test_one_method_makes_a_whole_family(family):
    gather, p = one_event(family)
    path = family.suggest(gather, bandwidth(gather))
    assert type(path) is family and path.p_min < p < path.p_max < 40 * p
    assert path.fit(X, path.times(0.3, p, X)) == pytest.approx((0.3, p), rel=1e-3)
    assert qc.advice(gather, path) is None
    moved = np.abs(path.times(0.3, 1.01 * p, X) - path.times(0.3, p, X)).max() / (0.01 * p)
    assert 0.99 * moved < path.leverage(gather.geometry) < 3 * moved

    path = path.replace(p_min=0, p_max=2 * p, count=21)
    assert dot_test(tp.operator(gather, path, BAND)) < 1e-5
    panel = tp.radon(gather, path, tp.L2(iterations=20), BAND)
    row, column = np.unravel_index(panel.values.argmax(), panel.values.shape)
    assert (row, panel.tau[column]) == (10, pytest.approx(0.3))
    assert error(panel.forward(), gather.samples) < 0.15


@pytest.mark.parametrize("family", [CubicParabola, CubicLine, CubicApex])
def test_a_subclass_labels_p_by_its_own_moveout(family):
    (axis,) = family(0, 0.2 / 1000**3, 21).axes(1000, "m")
    assert (axis.unit, axis.scale * 0.2 / 1000**3) == ("ms", pytest.approx(200))


def test_a_subclass_takes_moveouts_in_seconds_and_keeps_its_curves():
    path = CubicParabola.from_moveout(-0.1, 0.4, 11, at_offset=900)
    assert path.times(1.0, path.p_max, np.array([900.0])) == pytest.approx(1.4)
    assert path.about(500) == path
    assert tp.Parabolic(0, 1e-7, 11).about(500).times(1.0, 1e-7, 500.0) == 1.0


@pytest.mark.parametrize(
    "solver", [tp.Sparse(iterations=24, order=1), tp.L1(iterations=3), tp.Rho()]
)
def test_solvers_need_only_forward_and_adjoint(solver):
    gather, p = one_event(Fading)
    panel = tp.radon(gather, Fading(0, 2 * p, 21), solver, BAND)
    assert panel.envelope().max(axis=1).argmax() == 10


@pytest.mark.parametrize("solver", [tp.L1(iterations=3), tp.Cauchy(iterations=3)])
def test_a_solver_says_what_really_runs(solver):
    gather, _ = one_event(tp.Hyperbolic)
    hyperbolas, lines = tp.Hyperbolic(0, 6e-4, 15, "scan"), tp.Linear(0, 1e-4, 15)
    said, actual = (
        tp.radon(gather, hyperbolas, s, BAND) for s in (solver, solver.runs_as(hyperbolas))
    )
    assert np.array_equal(said.values, actual.values) and "runs as Sparse" in said.iterate.note
    assert solver.label_for(hyperbolas) == f"{solver.label}, run as Sparse"
    assert solver.runs_as(lines) is solver and solver.label_for(lines) == solver.label


def test_a_solver_needs_only_its_iterates():
    class Adjoint(Solver, frozen=True):
        label = "Adjoint"

        def iterate(self, problem):
            yield Iterate(problem.operator.adjoint(problem.samples))

    (gather, _), path, solver = one_event(tp.Linear), tp.Linear(0, 1e-4, 15), Adjoint()
    stack = tp.radon(gather, path, tp.Stack("sum"))
    assert error(tp.radon(gather, path, solver).forward(), stack.forward()) < 1e-5
    assert solver.with_damping(0.1) is solver and not solver.searches_damping
    with pytest.raises(tp.TaupaintError, match="Adjoint has no damping"):
        tradeoff.l_curve(tradeoff.pose(gather, path), solver)


@pytest.mark.parametrize("family", [tp.Parabolic, tp.Hyperbolic])
def test_scipy_and_pylops_find_our_least_squares_panel(family):
    pylops = pytest.importorskip("pylops")
    gather, p = one_event(family)
    path = family(0, 2 * p, 21)
    pair, data = tp.operator(gather, path, BAND), gather.samples.ravel()
    ours = tp.radon(gather, path, tp.L2(0.5, iterations=60), BAND).values.ravel()
    damp, flat = (0.5 * pair.diagonal(gather.weights)) ** 0.5, pair.as_linear_operator()
    assert error(lsqr(flat, data.astype(float), damp, iter_lim=60)[0], ours) < 0.01
    wrapped = pylops.aslinearoperator(flat)
    assert pylops.utils.dottest(wrapped, rtol=1e-2)
    assert error(pylops.optimization.basic.cgls(wrapped, data, niter=60, damp=damp)[0], ours) < 0.01
    both = np.column_stack([ours, 2j * ours])
    assert error(flat @ both, np.outer(flat @ ours, [1, 2j])) < 1e-6
