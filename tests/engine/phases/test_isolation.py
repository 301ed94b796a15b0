"""Phases whose time, slowness and waveform are known."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.recipe.defaults import default_pass
from tests.checks import error

TIMES = np.arange(-400.0, 100)
RANDOM = np.random.default_rng(1)
X = np.sort(np.r_[RANDOM.uniform(100.3, 112, 14), RANDOM.uniform(119, 157.6, 36)])
PATH = tp.Linear(-2, 2, 81, 130)


def phase(time, slowness, x=X):
    square = (np.pi * 0.05 * (TIMES - (time + slowness * (x - 130))[:, None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def section(noise=0.0, seed=0):
    """A weak phase of negative sign, between a neighbour and one thirty times stronger."""
    samples = 30 * phase(0, 0) - phase(-231.37, -0.473) + phase(-170, -0.2)
    samples += noise * np.random.default_rng(seed).standard_normal(samples.shape)
    return tp.Gather(samples, 1.0, X, TIMES[0], unit="deg")


@pytest.mark.parametrize("point", [(-231, -0.5), (-243, -0.15), (-220, -0.8)])
def test_a_point_near_the_peak_gives_the_phase_over_the_whole_range(point, tmp_path):
    gather = section(0.02)
    tp.isolate_phase(gather, *point).save(tmp_path / "r.taupaint")
    result = tp.Recipe.load(tmp_path / "r.taupaint").apply(gather)
    x, found = result.output.offsets, tp.measure_phase(result)
    assert x[0] <= X[0] and x[-1] >= X[-1] and np.ptp(np.diff(x)) < 1e-9
    assert error(result.output.samples, -phase(-231.37, -0.473, x)) < 0.1
    moved = -231.37 - 0.473 * (found.offset - 130)
    assert (found.time, found.amplitude) == pytest.approx((moved, -1), abs=0.05)
    assert found.slowness == pytest.approx(-0.473, abs=0.003) and not found.warnings


def test_the_bootstrap_gives_the_scatter_between_independent_records():
    recipe = tp.isolate_phase(section(), -231, -0.5, tp.Recipe([tp.Pass(PATH, band=(0, 0.15))]))
    recipe = tp.Recipe([recipe.steps[0].replace(solver=tp.Stack())])
    found = [tp.measure_phase(recipe.apply(section(0.3, seed)), draws=60) for seed in range(30)]
    for name, truth in (("time", -231.37), ("slowness", -0.473)):
        misses = np.array([getattr(each, name) - truth for each in found])
        claimed = np.mean([getattr(each, f"{name}_error") for each in found])
        assert 0.7 < claimed / np.sqrt(np.mean(misses**2)) < 1.4


def test_a_peak_of_noise_is_called_doubtful():
    gather = section(0.3)
    found = tp.measure_phase(tp.isolate_phase(gather, -330, 1.0).apply(gather))
    assert "may be noise" in found.warnings[0]


def test_other_steps_killed_traces_and_a_chosen_spacing_are_kept():
    gather = section(0.02).replace(key=1)
    gather.samples[5] = 100 * phase(-225, 0)[5]
    steps = [tp.Bandpass(0.002, 0.005, 0.2, 0.3), tp.Pass(PATH, tp.L1())]
    recipe = tp.isolate_phase(gather, -231, -0.5, tp.Recipe(steps, killed=[(1, 5)]), spacing=0.5)
    assert recipe.steps[0] == steps[0] and recipe.steps[1].solver == tp.L1()
    assert recipe.regrid.offsets[[0, 1, -1]] == pytest.approx([100.5, 101, 157.5], abs=0.51)
    found = tp.measure_phase(recipe.apply(gather))
    assert found.traces == 49 and found.slowness == pytest.approx(-0.473, abs=0.005)


@pytest.mark.parametrize("solver", [tp.L1(), tp.Cauchy(), tp.L2()])
def test_reweighting_solvers_warn_until_the_strong_arrival_is_left_out(solver):
    gather = section(0.02)
    step = tp.isolate_phase(gather, -231, -0.5).steps[0].replace(solver=solver)
    steps = step, step.replace(times=None), step.replace(times=None, mask=tp.Mask())
    warned = [any("split" in w for w in tp.Recipe([each]).apply(gather).warnings) for each in steps]
    assert warned == [False, solver != tp.L2(), solver != tp.L2()]


def test_what_cannot_be_isolated_or_measured_is_refused():
    gather = section()
    for call, cause in (
        (lambda: tp.isolate_phase(gather, -231, 50), "outside the panel"),
        (lambda: tp.isolate_phase(gather, np.nan, 0), "outside the panel"),
        (lambda: tp.isolate_phase(gather, -231, 0, spacing=-1), "above zero"),
        (lambda: tp.isolate_phase(gather, -231, 0, spacing=0), "above zero"),
        (lambda: tp.isolate_phase(gather.select([0, 20, 40]), -231, 0), "more distances"),
        (lambda: tp.isolate_phase(gather, 0, 0, tp.Recipe([tp.Mute([(0, 0)])])), "Radon pass"),
        (lambda: tp.measure_phase(tp.Recipe([default_pass(gather)]).apply(gather)), "No phase"),
    ):
        with pytest.raises(tp.TaupaintError, match=cause):
            call()


def test_a_grid_goes_on_covering_the_range_when_its_spacing_changes():
    gather = section()
    grid = tp.Regrid.suggest(gather)
    for change in ({"spacing": 0.5}, {"spacing": 7}, {"first": 90}, {"spacing": 0.13}):
        grid = grid.revised(grid.replace(**change), gather)
        assert -0.06 < (grid.offsets[-1] - X[-1]) / grid.spacing < 1 and grid.covers(gather)
    half = grid.revised(grid.replace(first=100, spacing=1, count=30), gather)
    assert not half.covers(gather)
    assert half.revised(half.replace(spacing=0.5), gather).offsets[-1] == 129
    gappy = tp.Gather(np.ones((5, 9)), 1, 262 + 12.5 * np.array([0, 1, 2, 3, 7]))
    assert tp.Regrid.suggest(gappy) == tp.Regrid(262, 12.5, 8)
