"""Each measure, on gathers whose answer is known."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import qc
from taupaint.synthetic import cases
from tests.checks import error

T = 0.004 * np.arange(400)
X = np.random.default_rng(0).permutation(
    25.0 * np.arange(48) + np.random.default_rng(1).uniform(-10, 10, 48)
)
LINES = tp.Linear(-4e-4, 4e-4, 81)


def event(tau, p, x=X, gain=1.0):
    u = (np.pi * 25 * (T - tau - p * x[:, None])) ** 2
    return tp.Gather(np.reshape(gain, (-1, 1)) * (1 - 2 * u) * np.exp(-u), 0.004, x)


def test_misfit_by_trace_counts_weights_and_skips_dead_traces():
    lost = np.linspace(0, 0.5, 48)
    weights = np.r_[np.linspace(1, 2, 47), 0]
    data = event(0.5, 0).replace(weights=weights)
    fit = qc.misfit(data, event(0.5, 0, gain=1 - lost))
    np.testing.assert_allclose(fit.by_trace, np.r_[lost[:-1], 0], atol=1e-7)
    assert fit.total == pytest.approx(np.sqrt(weights @ lost**2 / weights.sum()))
    assert error(fit.residual.samples[:-1], event(0.5, 0, gain=lost).samples[:-1]) < 1e-12


def test_misfit_by_frequency_and_of_known_samples():
    low, high = (np.tile(np.sin(2 * np.pi * f * T), (48, 1)) for f in (10, 40))
    data = tp.Gather(low + high, 0.004, X)
    fit = qc.misfit(data, data.replace(samples=low + 0.75 * high))
    np.testing.assert_allclose(fit.by_frequency, 0.25 * np.isclose(fit.frequencies, 40), atol=1e-9)
    known = np.tile(T < 1, (48, 1))
    assert qc.misfit(data, data.replace(samples=data.samples * known), known).total == 0


def test_amplitude_spectrum_of_a_ricker_wavelet():
    spectrum = qc.amplitude_spectrum(event(0.5, 2e-4))
    f = spectrum.frequencies
    wanted = 2 / np.sqrt(np.pi) * f**2 / 25**3 * np.exp(-((f / 25) ** 2))
    assert error(spectrum.amplitudes, wanted) < 1e-6
    assert spectrum.decibels(10 * wanted.max()).max() == pytest.approx(-20)


@pytest.mark.parametrize("p", [-3e-4, 2e-4])
def test_fk_spectrum_is_right_on_irregular_offsets(p):
    x = np.r_[np.arange(0, 300, 10.0), np.arange(300, 1200, 25.0), 300, 310][::-1]
    gather = event(0.7, p, x)
    fk = qc.fk_spectrum(gather, 50)
    chosen = fk.frequencies > 5
    ridge = fk.wavenumbers[fk.amplitudes.argmax(axis=0)]
    step = fk.wavenumbers[1] - fk.wavenumbers[0]
    assert np.abs(ridge - p * fk.frequencies)[chosen].max() <= 0.51 * step
    heights = qc.amplitude_spectrum(gather).amplitudes[: len(chosen)]
    assert error(fk.amplitudes.max(axis=0), heights) < 0.1
    far = np.abs(fk.wavenumbers - p * 25) > 0.005
    assert fk.decibels()[far, 40].max() < -25


def test_conditioning_matches_dense_algebra():
    weights = np.r_[0, np.linspace(1, 2, 47)]
    for count in (9, 81):
        op = tp.operator(event(0.5, 0), LINES.replace(count=count), (0, 80))
        found = qc.conditioning(op, weights, 0.02, count=6)
        assert found.frequencies[[0, -1]].tolist() == op.frequencies[[0, -1]].tolist()
        assert found.undamped[0] > 1e14 and found.resolved[0] == 1
        matrix = np.exp(-2j * np.pi * found.frequencies[-1] * np.outer(X, op.p))
        matrix = (np.sqrt(weights)[:, None] * matrix)[1:]
        gram = matrix.conj().T @ matrix if count < len(matrix) else matrix @ matrix.conj().T
        normal = gram + 0.02 * weights.sum() * np.eye(len(gram))
        assert (found.damped <= found.undamped).all()
        assert found.undamped[-1] == pytest.approx(np.linalg.cond(matrix), rel=1e-5)
        assert found.damped[-1] == pytest.approx(np.sqrt(np.linalg.cond(normal)))


def test_point_spread_narrows_with_aperture_and_with_inversion():
    def spread(gather, solver):
        return qc.point_spread(gather, LINES, solver, 0.801, 1.01e-4, (5, 55))

    whole = event(0.5, 0)
    stack = spread(whole, tp.Stack("mean"))
    assert stack.point == pytest.approx((0.8, 1e-4))
    assert stack.peak == stack.values.max() == pytest.approx(50 / 125, rel=0.02)
    assert 0.008 < stack.tau_width < 0.016
    assert spread(whole, tp.L2()).p_width < stack.p_width
    half = spread(whole.replace(weights=X < 590), tp.Stack("mean"))
    assert half.p_width == pytest.approx(2 * stack.p_width, rel=0.2)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_leakage_marks_only_the_shared_event(scale):
    shared, kept, gone = (event(*point).samples for point in ((0.3, 0), (0.7, 0), (1.2, 1e-4)))
    filtered = tp.Gather(scale * (0.7 * shared + kept), 0.004, X)
    for sign in (1, -1):
        found = qc.leakage(filtered, filtered.replace(samples=scale * (sign * 0.3 * shared + gone)))
        assert (sign * found.similarity[:, 75] > 0.99).all()
        assert np.abs(found.similarity[:, 140:]).max() < 1e-3


def test_leakage_ranks_a_good_mask_above_a_greedy_one():
    gather = cases.separation(0).gather()
    panel = tp.radon(gather, tp.Parabolic.from_moveout(-0.1, 0.4, 126, 3050), tp.L2())

    def leaked(moveout):
        removed = panel.model((panel.p * 3050**2 > moveout)[:, None])
        return qc.leakage(gather.replace(samples=gather.samples - removed.samples), removed).mean

    assert leaked(0.0) > 1.5 * leaked(0.02)


def test_event_amplitudes_follow_the_avo():
    gather = event(1.3, 3e-4, gain=-1 + X / 3000)
    gather = gather.replace(weights=np.arange(48) != 3)
    found = qc.event_amplitudes(gather, LINES, 1.3, 3e-4)
    assert found.offsets.tolist() == sorted(x for x in X[gather.live] if 1.3 + 3e-4 * x <= T[-1])
    inner = found.times < 1.55
    wanted = (-1 + found.offsets / 3000)[inner]
    np.testing.assert_allclose(found.amplitudes[inner], wanted, atol=1e-3)
    searched = qc.event_amplitudes(gather, LINES, 1.295, 3e-4, search=0.01)
    np.testing.assert_allclose(searched.amplitudes[: len(wanted)], wanted, atol=5e-3)


@pytest.mark.filterwarnings("error")
def test_silence_gives_no_nan():
    silent = event(0.5, 0, gain=0)
    assert qc.misfit(silent, silent).total == 0
    assert qc.misfit(silent, event(0.5, 0)).total == 1
    assert np.isfinite(qc.amplitude_spectrum(silent).decibels()).all()
    assert np.isfinite(qc.fk_spectrum(silent).decibels()).all()
    assert not qc.leakage(silent, silent).similarity.any()
    assert qc.advice(silent, LINES) is None
    assert len(qc.event_amplitudes(silent, LINES, 50, 0, 0.01).amplitudes) == 0


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda g: qc.misfit(g, g.select([0, 1])), "same traces"),
        (lambda g: qc.leakage(g, g, seconds=0), "window"),
        (lambda g: qc.fk_spectrum(g.select([0])), "two or more offsets"),
        (lambda g: qc.conditioning(tp.operator(g, LINES), np.zeros(48)), "not all zero"),
        (lambda g: qc.point_spread(g, LINES, tp.L2(), 0.5, 1), "outside the panel"),
        (lambda g: qc.event_amplitudes(g, LINES, np.nan, 0), "finite"),
        (lambda g: qc.aliasing(g, LINES, frequency=0), "above zero"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(tp.TaupaintError, match=words):
        attempt(event(0.5, 0))
