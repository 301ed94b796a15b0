"""The L-curve, panels at equal misfit, and the rules that choose a damping."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import progress
from taupaint.errors import Stopped
from taupaint.solvers import search
from taupaint.solvers.panel import iterates
from taupaint.solvers.tradeoff import at_equal_misfit, at_misfit, l_curve, pose
from taupaint.synthetic.scene import score
from tests.checks import error
from tests.engine.solvers.scenes import (
    BAND,
    INVERSIONS,
    PATH,
    SMALL,
    concentration,
    dense_panel,
    name,
)

GATHER = SMALL.gather()
PROBLEM = pose(GATHER, PATH, BAND)


def misfit_of(values):
    return error(PROBLEM.operator.forward(values), GATHER.samples)


def test_l_curve_of_least_squares_is_that_of_the_dense_solve():
    curve = l_curve(PROBLEM, tp.L2())
    assert (np.diff(curve.dampings) > 0).all()
    for index in (2, 8, 14):
        dense = dense_panel(GATHER, PROBLEM.operator, GATHER.offsets**2, curve.dampings[index])
        assert curve.misfits[index] == pytest.approx(misfit_of(dense), rel=1e-3)
        assert curve.norms[index] == pytest.approx(np.linalg.norm(dense), rel=1e-3)


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_l_curve_trades_misfit_for_size_and_its_corner_is_a_good_damping(solver):
    curve = l_curve(PROBLEM, solver)
    assert (np.diff(curve.misfits) > -1e-3).all()
    assert curve.misfits[0] < SMALL.noise / GATHER.samples.std() < curve.misfits[-1]
    assert (np.diff(curve.norms) < 0.02 * curve.norms[:-1]).all()
    chosen = tp.radon(GATHER, PATH, solver.replace(rule="corner"), BAND)
    assert chosen.iterate.damping == curve.corner and "corner" in chosen.iterate.note
    fixed = tp.radon(GATHER, PATH, solver.replace(damping=curve.corner), BAND)
    assert np.array_equal(chosen.values, fixed.values)
    clean = SMALL.render(SMALL.events)
    assert score(clean, chosen.model().samples) > score(clean, GATHER.samples) + 3


def test_corner_of_a_drawn_curve():
    misfits, norms = np.exp([0, 0.01, 0.02, 0.05, 1, 2, 3]), np.exp([3, 2, 1, 0, -0.05, -0.1, -2])
    assert search.corner(misfits, norms) == 3
    line = np.exp(np.arange(6.0))
    assert search.corner(line, 1 / line) is None


@pytest.mark.parametrize("target", [None, 0.3])
def test_panels_at_equal_misfit_are_sharper_than_least_squares(target):
    solvers, panels = zip(*at_equal_misfit(PROBLEM, target), strict=True)
    assert solvers == INVERSIONS
    wanted = target or misfit_of(tp.radon(GATHER, PATH, tp.Sparse(), BAND).values)
    assert [misfit_of(panel.values) for panel in panels] == pytest.approx([wanted] * 4, rel=0.006)
    l2, l1, cauchy, sparse = (concentration(panel.values) for panel in panels)
    assert 2 * l2 < l1 < min(cauchy, sparse)


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_chi_squared_leaves_a_residual_as_large_as_the_noise(solver):
    panel = tp.radon(GATHER, PATH, solver.replace(rule="noise", noise=SMALL.noise), BAND)
    chi_squared = np.square((panel.model().samples - GATHER.samples) / SMALL.noise).sum()
    assert chi_squared == pytest.approx(GATHER.samples.size, rel=0.011)
    again = tp.radon(GATHER, PATH, solver.replace(damping=panel.iterate.damping), BAND)
    assert np.array_equal(again.values, panel.values)


@pytest.mark.parametrize("noise", [None, 5.0])
def test_chi_squared_needs_a_noise_level_below_the_data(noise):
    with pytest.raises(tp.TaupaintError, match="noise level below"):
        tp.radon(GATHER, PATH, tp.L2(rule="noise", noise=noise), BAND)


def test_a_misfit_out_of_reach_is_said_to_be():
    found = at_misfit(PROBLEM, tp.L2(), 0.01)
    assert "nearest to the 1 % wanted" in found.note and "widen the band" in found.note
    assert misfit_of(found.values) < misfit_of(tp.radon(GATHER, PATH, tp.L2(), BAND).values)


def test_a_search_shows_each_trial():
    steps = [p.iterate for p in iterates(GATHER, PATH, tp.L2(rule="misfit", target=0.4), BAND)]
    assert len(steps) > 2 and all(step.note.startswith("Trying") for step in steps[:-1])
    assert steps[-1].number == steps[-1].total == len(steps)


def test_a_stack_has_no_l_curve():
    with pytest.raises(tp.TaupaintError, match="Choose L2"):
        l_curve(PROBLEM, tp.Stack())


def test_an_l_curve_can_be_stopped():
    monitor = progress.Monitor(lambda stage, done, total: done == 2 and monitor.stop())
    with progress.watched(monitor), pytest.raises(Stopped):
        l_curve(PROBLEM, tp.Sparse())
