"""What the solvers recover from gathers whose events are known."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.solvers.panel import iterates
from taupaint.synthetic import cases
from taupaint.synthetic.scene import Event, Scene, score
from tests.checks import error
from tests.engine.solvers.scenes import BAND, INVERSIONS, PATH, SMALL, STACKS, concentration, name

MOVEOUTS = tp.Parabolic.from_moveout(-0.1, 0.4, 126, 3050)


def separated(scene, panel, painted):
    return score(scene.signal(), scene.render(scene.events) - panel.model(painted).samples)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("solver", "decibels"), [(tp.L2(), 13), (tp.L1(), 17), (tp.Cauchy(), 17), (tp.Sparse(), 30)]
)
def test_multiples_are_separated(solver, decibels, seed):
    scene = cases.separation(seed)
    panel = tp.radon(scene.gather(), MOVEOUTS, solver, (1, 80))
    assert separated(scene, panel, panel.p[:, None] * 3050**2 > 0.0205) >= decibels


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("solver", "decibels"), [(tp.L1(), 17), (tp.Cauchy(), 17), (tp.Sparse(), 30)]
)
def test_gaps_are_rebuilt(solver, decibels, seed):
    scene = cases.separation(seed, gaps=True)
    model = tp.radon(scene.gather(), MOVEOUTS, solver, (1, 80)).model().samples
    gaps = list(scene.gaps)
    assert score(scene.render(scene.events)[gaps], model[gaps]) >= decibels


@pytest.mark.parametrize(("noise", "decibels"), [(0.1, 20), (0.3, 12)])
def test_sparse_does_not_fit_strong_noise(noise, decibels):
    scene = cases.separation(2).replace(noise=noise)
    panel = tp.radon(scene.gather(), MOVEOUTS, tp.Sparse(), (1, 80))
    assert separated(scene, panel, panel.p[:, None] * 3050**2 > 0.0205) >= decibels


@pytest.mark.parametrize("solver", INVERSIONS + STACKS, ids=name)
def test_scaling_the_data_scales_the_panel_and_nothing_else(solver):
    gather = cases.separation(1).gather()
    plain = tp.radon(gather, MOVEOUTS, solver, (1, 80))
    for factor in (1e-6, 1e5):
        scaled = gather.replace(samples=gather.samples * factor)
        panel = tp.radon(scaled, MOVEOUTS, solver, (1, 80))
        assert error(panel.values / factor, plain.values) < 1e-4
        assert error(panel.model().samples / factor, plain.model().samples) < 1e-5


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_a_killed_trace_is_as_if_it_had_never_been(solver):
    gather, killed = SMALL.gather(), np.isin(np.arange(24), (5, 6, 7, 15))
    junk = gather.replace(samples=gather.samples + 1e6 * killed[:, None], weights=~killed)
    without = tp.radon(gather.select(~killed), PATH, solver, BAND)
    assert error(tp.radon(junk, PATH, solver, BAND).values, without.values) < 1e-4


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_muted_samples_are_outside_the_misfit(solver):
    gather, clean = SMALL.gather(), SMALL.render(SMALL.events)
    known = np.ones(clean.shape, bool)
    known[9:14, 65:95] = known[20:, :40] = False
    muted = gather.replace(samples=gather.samples * known)
    panel = tp.radon(muted, PATH, solver, BAND, known)
    junk = gather.replace(samples=np.where(known, gather.samples, 99))
    assert np.array_equal(tp.radon(junk, PATH, solver, BAND, known).values, panel.values)
    as_zeros = tp.radon(muted, PATH, solver, BAND)
    assert score(clean, panel.model().samples) > score(clean, as_zeros.model().samples) + 3


def between_aliased_traces(solver):
    """The score halfway between traces, for dips that are aliased from 10 to 25 Hz up."""
    dips = ((0.5, 5e-4, 1), (0.9, -2e-4, -0.8), (0.7, 3.1e-4, 0.7))
    events = tuple(Event("linear", *dip) for dip in dips)
    scene = Scene(events, traces=10, first=0, spacing=100, length=300, noise=0.02, frequency=30)
    between = scene.replace(first=50, traces=9)
    panel = tp.radon(scene.gather(), tp.Linear(-8e-4, 8e-4, 241), solver, (1, 110))
    return score(between.render(events), panel.model(offsets=between.offsets).samples)


@pytest.mark.parametrize("kind", [tp.L1, tp.Cauchy])
def test_low_frequencies_steer_aliased_ones(kind):
    assert between_aliased_traces(kind(smoothing=0)) < 3
    assert between_aliased_traces(kind(smoothing=0, dealias=True)) > 9
    assert between_aliased_traces(kind(dealias=True)) > between_aliased_traces(kind())


def test_sparse_needs_no_steering():
    assert between_aliased_traces(tp.L2()) < 3 and between_aliased_traces(tp.Sparse()) > 12


def test_the_rho_filter_inverts_a_full_spread_but_not_one_with_gaps():
    scene = SMALL.replace(traces=93, spacing=12.5, noise=0)
    clean = scene.render(scene.events)

    def rebuilt(solver, gaps=()):
        panel = tp.radon(scene.replace(gaps=gaps).gather(), PATH, solver, BAND)
        return score(clean, panel.model().samples)

    assert rebuilt(tp.Rho()) > rebuilt(tp.Stack()) + 6
    gaps = (*range(30, 42), *range(60, 68))
    assert rebuilt(tp.Rho(), gaps) < min(rebuilt(tp.Rho()) - 4, rebuilt(tp.L2(), gaps))


@pytest.mark.parametrize("solver", STACKS[2:], ids=name)
def test_coherent_stacks_are_sharper_than_the_plain_one(solver):
    sharp, plain = (tp.radon(SMALL.gather(), PATH, s, BAND) for s in (solver, tp.Stack()))
    assert concentration(sharp.values) > 1.5 * concentration(plain.values)
    assert np.abs(sharp.values).argmax() == np.abs(plain.values).argmax()


class TestHyperbolas:
    path = tp.Hyperbolic(3e-4, 7.5e-4, 70)
    primaries = ((0.4, 1), (0.7, -0.8), (1.0, 0.7), (1.3, 0.6))
    multiples = ((0.6, -0.8), (0.9, 0.7), (1.2, -0.6))
    events = (
        *(Event("hyperbolic", tau, 1 / (1700 + 500 * tau), size) for tau, size in primaries),
        *(Event("hyperbolic", tau, 1 / 1500, size, unwanted=True) for tau, size in multiples),
    )
    scene = Scene(events, traces=40, spacing=40, length=450, noise=0.02, frequency=20)

    @pytest.mark.parametrize(
        ("solver", "decibels"), list(zip(INVERSIONS, (18, 26, 26, 26), strict=True))
    )
    def test_inversions_remove_multiples_and_start_with_a_useful_panel(self, solver, decibels):
        gather = self.scene.gather()
        first, *_, last = iterates(gather, self.path, solver, (2, 60))
        painted = last.p[:, None] > (1 / 1500 + 1 / (1700 + 500 * last.tau)) / 2
        assert separated(self.scene, last, painted) > decibels
        stack = tp.radon(gather, self.path, tp.Stack(), (2, 60))
        assert last.energies[0] < first.energies[0] < stack.energies[0]

    @pytest.mark.parametrize("solver", STACKS, ids=name)
    def test_stacks_peak_on_the_event(self, solver):
        gather = self.scene.replace(events=self.events[1:2]).gather()
        panel = tp.radon(gather, self.path, solver, (2, 60))
        row, column = np.unravel_index(panel.values.argmin(), panel.values.shape)
        assert (panel.tau[column], panel.p[row]) == pytest.approx((0.7, 1 / 2050), rel=0.015)

    def test_the_exact_inverse_names_a_solver_that_can(self):
        with pytest.raises(tp.TaupaintError, match="L2 or Sparse"):
            tp.radon(self.scene.gather(), self.path, tp.Beylkin())


@pytest.mark.parametrize("solver", INVERSIONS[1:], ids=name)
def test_a_formula_gives_the_panel_of_the_path_that_it_spells(solver):
    gather, short = SMALL.gather(), solver.replace(iterations=4)
    formula = tp.Formula(PATH.p_min, PATH.p_max, PATH.count, "p * x^2 + 0 * f")
    spelt, built_in = (tp.radon(gather, path, short, BAND) for path in (formula, PATH))
    assert error(spelt.values, built_in.values) < 1e-3
