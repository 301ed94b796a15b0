"""Beylkin's transform, against his examples and against sums in the time domain."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.solvers.beylkin import Beylkin
from taupaint.synthetic import vsp
from taupaint.synthetic.scene import score
from taupaint.transforms.discrete import DiscreteRadon
from taupaint.transforms.paths import Formula
from tests.checks import error

FORMULAS = ["3.8", "6.1"]
# Section II: R_-1, R_0 and R_1 for three traces and three slopes.
THREE = np.array(
    [
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 1, 0], [1, 1, 1], [0, 1, 0]],
        [[1, 0, 0], [0, 0, 0], [0, 0, 1]],
    ]
)


def random(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def within(x, low, high):
    spectra = np.fft.rfft(x)
    spectra[:, :low] = spectra[:, high + 1 :] = 0
    return np.fft.irfft(spectra, x.shape[1])


def transform_of(profile):
    return DiscreteRadon(profile.n, profile.delays, bins=profile.bins, shift=profile.shift)


def test_three_by_three_example():
    x = random(3, 9)
    wanted = sum(matrix @ np.roll(x, -m, 1) for m, matrix in enumerate(THREE, -1))
    lines = np.outer([-1, 0, 1], [-1, 0, 1])
    for drt in (DiscreteRadon(9, lines), DiscreteRadon.from_matrices(9, THREE)):
        assert error(drt.transform(x), wanted) < 1e-14
        assert drt.singular_bins == (0,)
        assert error(drt.invert(wanted, skip_singular=True), within(x, 1, 4)) < 1e-13


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("n", [16, 17])
def test_any_matrices_invert_at_every_bin(formula, n):
    matrices, x = random(5, 6, 4), random(4, n, seed=1)
    drt = DiscreteRadon.from_matrices(n, matrices)
    y = sum(matrix @ np.roll(x, -m, 1) for m, matrix in enumerate(matrices, -2))
    assert error(drt.transform(x), y) < 1e-14
    assert error(drt.invert(y, formula), x) < 1e-13


def test_weights_scale_each_term():
    delays, weights, x = np.rint(4 * random(5, 3)), random(5, 3, seed=1), random(3, 12)
    wanted = [
        sum(gain * np.roll(trace, -int(lag)) for gain, lag, trace in zip(*row, x, strict=True))
        for row in zip(weights, delays, strict=True)
    ]
    assert error(DiscreteRadon(12, delays, weights).transform(x), wanted) < 1e-14


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(("n", "shift"), [(32, 0), (32, 5.5), (33, 7)])
def test_fractional_delays_have_an_adjoint_an_inverse_and_parseval(formula, n, shift):
    drt = DiscreteRadon(n, 5 * random(9, 5), random(9, 5, seed=1), shift=shift)
    x, other = random(5, n, seed=2), random(9, n, seed=3)
    y = drt.transform(x)
    assert np.vdot(y, other) == pytest.approx(np.vdot(x, drt.adjoint(other)), rel=1e-12)
    assert error(drt.invert(y, formula), x) < 1e-12
    assert np.linalg.norm(drt.filter(y, 0.5)) == pytest.approx(np.linalg.norm(x), rel=1e-12)
    # What no seismogram could have made is fitted by least squares.
    left = other - drt.transform(drt.invert(other, formula))
    assert np.abs(drt.adjoint(left)).max() < 1e-11


def test_shift_is_equation_8_1():
    drt = transform_of(vsp.second_example())
    x = random(21, 600)
    j, trace, k = np.arange(-30, 31)[:, None], np.arange(-10, 11), 7
    matrix = np.exp(-2j * np.pi * 600 / (61 * 199) * j * trace * (k + 199) / 600)
    # The paper's DFT has a plus sign, as numpy's inverse has.
    assert error(np.fft.ifft(drt.transform(x))[:, k], matrix @ np.fft.ifft(x)[:, k]) < 1e-13


@pytest.mark.parametrize("formula", FORMULAS)
def test_first_vsp_reports_its_singular_bins(formula):
    profile = vsp.first_example()
    drt = transform_of(profile)
    y = drt.transform(profile.samples)
    assert drt.singular_bins == (0, 10, 20, 25, 30, 40, 50)
    assert drt.ill_conditioned_bins == (1, 2, 3)
    with pytest.raises(tp.TaupaintError, match=r"bins 0, 10, 20, 25, 30, 40, 50, and ill.* 1"):
        drt.invert(y, formula)
    with pytest.warns(RuntimeWarning, match="ill-conditioned"):
        back = drt.invert(y, formula, skip_singular=True)
    # Each bin loses what its condition number says, and no more.
    lost = np.linalg.norm(np.fft.rfft(back - profile.samples), axis=0)
    assert (lost / np.linalg.norm(np.fft.rfft(profile.samples)) < 1e-15 * drt.condition).all()
    assert error(back, profile.samples) < 1e-5
    assert np.unravel_index(y.argmax(), y.shape) == (5 + 2, 25)


@pytest.mark.parametrize("formula", FORMULAS)
def test_second_vsp_returns_exactly(formula):
    profile = vsp.second_example()
    drt = transform_of(profile)
    y = drt.transform(profile.samples)
    assert not drt.singular_bins and not drt.ill_conditioned_bins
    assert error(drt.invert(y, formula), profile.samples) < 1e-10
    assert np.sum(drt.filter(y, 0.5) ** 2) == pytest.approx(np.sum(profile.samples**2), rel=1e-12)
    assert DiscreteRadon(600, profile.delays, bins=(1, 20)).singular_bins


def without_an_upgoing_wave(tau):
    return ~((np.arange(-30, 31)[:, None] < 0) & (np.abs(tau % 600 - 260) < 105))


def test_a_box_removes_one_upgoing_wave():
    profile = vsp.second_example()
    drt = transform_of(profile)
    left = drt.invert(drt.transform(profile.samples) * without_an_upgoing_wave(np.arange(600)))
    wanted = profile.samples - profile.waves[2]
    assert score(wanted, profile.samples) < 10
    # The ends of the spread smear over all slopes, so a box cannot separate the end traces.
    assert score(wanted[1:-1], left[1:-1]) > 25 and score(wanted, left) > 20


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: DiscreteRadon(0, [[0]]), "n must"),
        (lambda: DiscreteRadon(8.5, [[0]]), "n must"),
        (lambda: DiscreteRadon(10**12, [[0]]), "Lower n"),
        (lambda: DiscreteRadon(8, [0, 1]), r"\[slope, trace\]"),
        (lambda: DiscreteRadon(8, [[0, np.nan]]), r"NaN or infinity at \[0, 1\]"),
        (lambda: DiscreteRadon(8, [[0, 1]], [1, 2, 3]), "one weight"),
        (lambda: DiscreteRadon(8, [[0]], bins=(1, 5)), "k_max <= 4"),
        (lambda: DiscreteRadon(8, [[0]], shift=np.inf), "shift"),
        (lambda: DiscreteRadon(8, [[0]]).transform(np.zeros((8, 1))), "must have shape"),
        (lambda: DiscreteRadon(8, [[0]]).invert(np.zeros((1, 8)), "7"), "3.8"),
        (lambda: DiscreteRadon(8, [[0, 1]]).invert(np.zeros((1, 8))), "as many slopes"),
        (lambda: DiscreteRadon(8, [[0]], 0).invert(np.zeros((1, 8))), "bins 0 to 4"),
        (lambda: DiscreteRadon.from_matrices(8, THREE[:2]), "odd number"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(tp.TaupaintError, match=words):
        attempt()


GATHER = tp.Gather(random(12, 200).astype(np.float32), 0.004, 25.0 * np.arange(12) + 5 * random(12))
LINES = tp.Linear(-1.2e-3, 1.2e-3, 61)


@pytest.mark.parametrize("formula", FORMULAS)
def test_solver_returns_the_data_within_the_band(formula):
    gather = GATHER.replace(weights=np.r_[0, np.linspace(1, 2, 11)])
    panel = tp.radon(gather, LINES, Beylkin(formula), (15, 60))
    op = panel.operator
    wanted = op.to_samples(op.data_spectra(gather.samples))
    assert error(panel.model().samples[1:], wanted[1:]) < 1e-5
    assert panel.iterate.note == ""


def test_solver_names_the_singular_frequencies_and_leaves_them_out():
    panel = tp.radon(GATHER, LINES, Beylkin(), (0, 60))
    op = panel.operator
    singular = np.linalg.cond(op.matrices(0, len(op.frequencies))) > 1000
    assert f"0 to {op.frequencies[singular][-1]:.4g} Hz ({singular.sum()} of" in panel.iterate.note
    wanted = op.to_samples(op.data_spectra(GATHER.samples) * ~singular)
    assert error(panel.model().samples, wanted) < 1e-4
    fuller = tp.radon(GATHER, LINES, Beylkin(singular="truncate"), (0, 60))
    assert error(fuller.model().samples, GATHER.samples) < error(wanted, GATHER.samples)


def test_solver_with_too_few_paths():
    few = LINES.replace(count=7)
    with pytest.raises(tp.TaupaintError, match="at least 12 values"):
        tp.radon(GATHER, few, Beylkin())
    panel = tp.radon(GATHER, few, Beylkin("6.1"), (15, 25))
    assert "least squares" in panel.iterate.note
    assert error(panel.values, tp.radon(GATHER, few, tp.L2(1e-10), (15, 25)).values) < 1e-4


def test_solver_refuses_when_every_frequency_is_singular():
    with pytest.raises(tp.TaupaintError, match="Keep the stable part"):
        tp.radon(GATHER, tp.Linear(-1e-6, 1e-6, 21), Beylkin())


def test_solver_with_a_shift_separates_the_second_vsp():
    profile = vsp.second_example()
    gather, df = profile.gather(0.001, 20), 1 / 0.6
    slowest = profile.delays[-1, 11] * 0.001 / 20
    path = Formula(-slowest, slowest, 61, shift=199 * df)
    panel = tp.radon(gather, path, Beylkin(), (0.5, 100))
    assert panel.iterate.note == ""
    op = panel.operator
    assert error(panel.model().samples, op.to_samples(op.data_spectra(profile.samples))) < 1e-6
    mask = without_an_upgoing_wave(panel.tau / 0.001)
    drt = transform_of(profile)
    paper = drt.invert(drt.transform(profile.samples) * without_an_upgoing_wave(np.arange(600)))
    wanted = profile.samples - profile.waves[2]
    assert score(wanted, panel.model(mask).samples) == pytest.approx(score(wanted, paper), abs=1)


def test_solver_refuses_silence():
    with pytest.raises(tp.TaupaintError, match="zero"):
        tp.radon(GATHER.replace(samples=0 * GATHER.samples), LINES, Beylkin())
