"""Events whose amplitude changes with offset, and a damping that follows the noise."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import qc
from taupaint.cores import one_core
from taupaint.solvers import tradeoff
from taupaint.transforms.high_order import HighOrderOperator, Polynomials
from tests.checks import dot_test, error

X, T, BAND = np.linspace(50, 1200, 32), 0.004 * np.arange(220), (2, 70)
PARABOLAS = tp.Parabolic.from_moveout(-0.08, 0.24, 41, 1200)
HYPERBOLAS = tp.Hyperbolic(2e-4, 6e-4, 41, "scan")
PATHS = {
    "parabolas": PARABOLAS,
    "lines": tp.Linear(-1e-4, 2e-4, 41),
    "hyperbolas": HYPERBOLAS,
    "a formula": tp.Formula(-0.08, 0.24, 41, "(p + p^2 / 4) * (x / 1200)^2"),
}
FIRST = tp.Sparse(order=1)


def event(path, tau, row, amplitudes, x=X):
    """A wavelet on a path of the panel, its amplitude a polynomial from 0 to 1 along the spread."""
    ends = path.amplitude_axis(X[[0, -1]])
    size = np.polyval(amplitudes[::-1], (path.amplitude_axis(x) - ends[0]) / (ends[1] - ends[0]))
    u = (np.pi * 25 * (T - path.times(tau, path.p[row], x)[:, None])) ** 2
    return size[:, None] * (1 - 2 * u) * np.exp(-u)


def scene(path, amplitudes=(1, -2.2), x=X):
    """Two primaries that change sign, and two multiples that cross them."""
    primaries = event(path, 0.3, 10, amplitudes, x) - event(path, 0.5, 10, amplitudes, x)
    return primaries, event(path, 0.27, 19, (0.8, -0.4), x) + event(path, 0.42, 26, (-0.7,), x)


def gather_of(samples, noise=0.01):
    noisy = samples + noise * np.random.default_rng(1).standard_normal(samples.shape)
    return tp.Gather(noisy.astype(np.float32), 0.004, X)


NEAR = (np.arange(41) < 15)[:, None]


@pytest.mark.parametrize("name", PATHS)
def test_a_primary_that_changes_sign_is_parted_from_multiples(name):
    primaries, multiples = scene(PATHS[name])
    panel = tp.radon(gather_of(primaries + multiples), PATHS[name], FIRST, BAND)
    assert error(panel.model(NEAR).samples, primaries) < 0.08
    assert (panel.order, panel.terms.shape) == (1, (2, *panel.values.shape))


@pytest.mark.parametrize("order", [1, 2])
def test_the_terms_are_the_coefficients_of_the_amplitude(order):
    flat, amplitudes = tp.Parabolic(0, 0, 1), (1, -4, 3.5)[: order + 1]
    samples = event(flat, 0.4, 0, amplitudes)
    panel = tp.radon(gather_of(samples, 0), flat, tp.Sparse(order=order, follow_noise=False), BAND)
    wanted = panel.polynomials() @ samples[:, 100] / len(X)
    assert panel.terms[:, 0, np.abs(panel.tau - 0.4).argmin()] == pytest.approx(wanted, abs=0.02)
    assert error(panel.forward(), samples) < 0.04


def test_little_damping_fits_closer_and_stays_steady():
    gather = gather_of(sum(scene(PARABOLAS)), 0.05)
    narrow = tp.Parabolic.from_moveout(-0.02, 0.05, 41, 1200)
    usual, little = (
        error(tp.radon(gather, narrow, FIRST.replace(damping=each), BAND).forward(), gather.samples)
        for each in (0.016, 1e-5)
    )
    assert little < usual


def test_the_first_order_gains_among_many_events():
    random, x = np.random.default_rng(1), np.linspace(100, 3000, 48)
    share, times = (x[:, None] / 3000) ** 2, 0.004 * np.arange(600)

    def events(sizes, lates):
        u = [np.pi * 25 * (times - random.uniform(0.2, 2) - late * share) for late in lates]
        return sum(random.choice([-1, 1]) * sizes() * (1 - 2 * v**2) * np.exp(-(v**2)) for v in u)

    def primary():
        return random.uniform(0.2, 1) - random.uniform(1, 3) * share

    primaries = events(primary, np.zeros(20))
    multiples = events(lambda: random.uniform(0.3, 1), random.uniform(0.04, 0.3, 20))
    gather = tp.Gather(primaries + multiples + random.normal(0, 0.02, (48, 600)), 0.004, x)
    path = tp.Parabolic.from_moveout(-0.1, 0.35, 91, 3000)
    slow = (path.p > 0.022 / 3000**2)[:, None]
    lower, own = (
        error(tp.radon(gather, path, tp.Sparse(order=k), (1, 75)).forward(slow), multiples)
        for k in (0, 1)
    )
    assert own < 0.8 * lower


def test_dead_traces_mutes_and_new_offsets_get_the_right_amplitudes():
    weights = np.where(np.isin(np.arange(32), [0, 9, 10, 11, 20]), 0, np.linspace(0.5, 2, 32))
    known = X[:, None] / 3400 < T
    gather = gather_of(sum(scene(PARABOLAS)))
    gather = gather.replace(samples=np.where(known, gather.samples, 9), weights=weights)
    panel = tp.radon(gather, PARABOLAS, FIRST, BAND, known)
    between = np.linspace(0, 1000, 23)
    assert error(panel.model(NEAR, between).samples, scene(PARABOLAS, x=between)[0]) < 0.1
    assert error(panel.model(NEAR, X).samples, panel.model(NEAR).samples) < 1e-5


def test_the_envelope_shows_an_event_of_no_mean_amplitude():
    share = (X**2 - X[0] ** 2) / np.ptp(X**2)
    samples = event(PARABOLAS, 0.4, 10, (-share.mean(), 1))
    panel = tp.radon(gather_of(samples, 0), PARABOLAS, FIRST, BAND)
    row, column = np.unravel_index(panel.envelope().argmax(), panel.values.shape)
    assert (row, panel.tau[column]) == (10, pytest.approx(0.4))
    assert panel.envelope()[:, column].sum() == pytest.approx(share.std(), rel=0.15)
    assert np.abs(panel.values).max() < 0.3 * panel.envelope().max()


@pytest.mark.parametrize("path", [PARABOLAS, HYPERBOLAS], ids=["parabolas", "hyperbolas"])
def test_drafts_misfits_and_scaling_take_in_every_term(path):
    gather, solver = gather_of(sum(scene(path))), FIRST.replace(iterations=24)
    panel = tp.radon(gather, path, solver, BAND)
    before = np.zeros(panel.values.shape, np.float32)
    after = before.copy()
    after[7:14, np.abs(panel.tau - 0.3) < 0.05] = 1
    assert error(panel.draft(after, before, panel.forward(before)), panel.forward(after)) < 0.02
    misfit = qc.misfit(gather, panel.model()).total
    assert misfit < 0.15
    assert np.divide(*panel.energies) ** 0.5 == pytest.approx(misfit, rel=1e-3)
    problem = tradeoff.pose(gather, path, BAND)
    assert tradeoff.misfit(problem, panel.terms) == pytest.approx(misfit, rel=1e-3)
    with one_core():
        assert np.array_equal(tp.radon(gather, path, solver, BAND).terms, panel.terms)
    loud = tp.radon(gather.replace(samples=gather.samples * 3e20), path, solver, BAND)
    assert error(loud.terms / 3e20, panel.terms) < 1e-3


def test_a_search_for_the_damping_keeps_every_term():
    gather = gather_of(sum(scene(PARABOLAS)))
    panel = tp.radon(gather, PARABOLAS, FIRST.replace(iterations=20).aiming_at(0.2), BAND)
    assert panel.order == 1
    assert qc.misfit(gather, panel.model()).total == pytest.approx(0.2, rel=0.02)


def test_polynomials_are_orthonormal_and_the_operator_has_its_transpose():
    weights = np.random.default_rng(0).uniform(0, 1, 32) * (X < 1000)
    gains = Polynomials.over(X**2, weights, 2)(X**2)
    assert np.allclose((gains * weights) @ gains.T / weights.sum(), np.eye(3), atol=1e-5)
    plain = tp.operator(gather_of(sum(scene(PARABOLAS))), PARABOLAS, BAND)
    assert dot_test(HighOrderOperator(plain, gains)) < 1e-5


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("path", [PARABOLAS, HYPERBOLAS], ids=["parabolas", "hyperbolas"])
@pytest.mark.parametrize("live", [1, 2])
def test_terms_for_which_there_are_too_few_traces_stay_empty(live, path):
    gather = gather_of(sum(scene(path))).replace(weights=np.arange(32) < live)
    terms = tp.radon(gather, path, tp.Sparse(order=2, iterations=9), BAND).terms
    assert np.isfinite(terms).all() and terms[0].any() and not terms[live:].any()


def test_a_pass_removes_the_multiples_and_no_primary():
    primaries, multiples = scene(PARABOLAS)
    mask = tp.Mask([tp.CutLine([(0, PARABOLAS.p[15])], side="above")], taper=0)
    recipe = tp.Recipe([tp.Pass(PARABOLAS, FIRST, mask, band=BAND)])
    assert error(recipe.apply(gather_of(primaries + multiples)).removed.samples, multiples) < 0.06


def test_on_hyperbolas_the_damping_follows_the_noise():
    clean = sum(scene(HYPERBOLAS, (1,)))
    fixed, following = (
        error(tp.radon(gather_of(clean, 0.2), HYPERBOLAS, solver, BAND).forward(), clean)
        for solver in (tp.Sparse(follow_noise=False), tp.Sparse())
    )
    assert following < 0.25 and following < fixed / 2
