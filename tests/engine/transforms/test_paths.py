"""What holds for every registered path, and for a formula of each kind."""

import msgspec
import numpy as np
import pytest

import taupaint as tp
from taupaint.spectrum import Bandwidth
from taupaint.transforms.fourier import FourierOperator
from taupaint.transforms.paths import (
    PATHS,
    AbsoluteLinear,
    AnyPath,
    ApexParabolic,
    Formula,
    FosterMosher,
)
from tests.checks import dot_test, error

DT, LENGTH = 0.004, 160
SPECTRUM = Bandwidth(2.0, 25.0, 70.0)
_random = np.random.default_rng(5)
OFFSETS = {
    "regular": 100.0 + 50 * np.arange(20),
    "irregular": np.sort(_random.uniform(50, 1100, 19)),
    "split": np.linspace(-700, 1000, 18),
    "unsorted": _random.permutation(np.r_[_random.uniform(-900, 1000, 15), 300, 300]),
}
# Each path, and its delay written out independently.
VARIANTS = {
    "linear reference": (tp.Linear(-2e-4, 3e-4, 21, 500), lambda p, x: p * (x - 500)),
    "parabolic reference": (tp.Parabolic(-1e-7, 2e-7, 21, 400), lambda p, x: p * (x * x - 400**2)),
    "absolute": (AbsoluteLinear(-1e-4, 3e-4, 21, 200), lambda p, x: p * (abs(x) - 200)),
    "depth": (FosterMosher(-2e-4, 4e-4, 21, 600), lambda p, x: p * (np.sqrt(x * x + 600**2) - 600)),
    "apex": (ApexParabolic(-1e-7, 2e-7, 21, 250), lambda p, x: p * (x - 250) ** 2),
    "curved formula": (
        Formula(0, 5e-4, 21, "sqrt(0.09 + p * x^2 / 2000) - 0.3"),
        lambda p, x: np.sqrt(0.09 + p * x * x / 2000) - 0.3,
    ),
}


def blank(offsets, t0=0.0):
    return tp.Gather(np.zeros((len(offsets), LENGTH), np.float32), DT, offsets, t0)


def noise(offsets, t0=0.0, weights=None):
    samples = np.random.default_rng(1).standard_normal((len(offsets), LENGTH))
    return tp.Gather(samples.astype(np.float32), DT, offsets, t0, weights)


@pytest.fixture(params=[*PATHS, *VARIANTS], ids=lambda kind: getattr(kind, "__name__", kind))
def path(request):
    if request.param in VARIANTS:
        return VARIANTS[request.param][0]
    return request.param.suggest(noise(OFFSETS["regular"]), SPECTRUM).replace(count=21)


def is_invariant(path):
    x, p = OFFSETS["regular"], path.p[-1]
    return np.allclose(path.times(0.5, p, x) - path.times(0.2, p, x), 0.3)


@pytest.fixture
def invariant(path):
    if not is_invariant(path):
        pytest.skip("these paths change shape with tau")
    return path


def reference_matrices(path, op):
    """`L[f, trace, p]` on every frequency of the period, zero outside the band."""
    f = np.fft.rfftfreq(len(op.tau), DT)
    delays = np.array([path.times(0.0, p, op.geometry.offsets) for p in op.p]).T
    low, high = op.band or (0, np.inf)
    inside = (f >= low - 1e-9) & (f <= high + 1e-9)
    return inside[:, None, None] * np.exp(-2j * np.pi * f[:, None, None] * delays)


def reference_forward(path, op, values):
    spectra = np.einsum("fxp,pf->xf", reference_matrices(path, op), np.fft.rfft(values))
    lead = round((op.geometry.t0 - op.tau[0]) / DT)
    return np.fft.irfft(spectra, len(op.tau))[:, lead : lead + LENGTH]


def ricker(t, frequency=20):
    u = (np.pi * frequency * t) ** 2
    return (1 - 2 * u) * np.exp(-u)


@pytest.mark.parametrize("name", VARIANTS)
def test_times_follow_the_equation(name):
    path, delay = VARIANTS[name]
    x = OFFSETS["split"]
    for p in path.p[::5]:
        np.testing.assert_allclose(path.times(0.3, p, x), 0.3 + delay(p, x), atol=1e-12)


@pytest.mark.parametrize("spread", OFFSETS)
@pytest.mark.parametrize(("t0", "band"), [(0, None), (1.003, (7, 61)), (-0.2, (0, 900))])
def test_adjoint_is_the_transpose(path, spread, t0, band):
    op = tp.operator(blank(OFFSETS[spread], t0), path, band)
    assert dot_test(op) < 1e-5
    steps = (op.tau - t0) / DT
    np.testing.assert_allclose(steps, round(steps[0]) + np.arange(len(steps)), atol=1e-6)


@pytest.mark.parametrize("spread", OFFSETS)
@pytest.mark.parametrize(("t0", "band"), [(0, None), (1.003, (7, 61))])
def test_forward_matches_a_dense_sum(invariant, spread, t0, band):
    op = tp.operator(blank(OFFSETS[spread], t0), invariant, band)
    values = np.random.default_rng(0).standard_normal(op.panel_shape)
    assert error(op.forward(values), reference_forward(invariant, op, values)) < 5e-6


@pytest.mark.parametrize("count", [1, 33, 2000])
def test_any_count(path, count):
    path = path.replace(count=count, p_min=path.p_min if count > 1 else path.p_max)
    op = tp.operator(blank(OFFSETS["irregular"][::4]), path)
    assert op.panel_shape[0] == count
    assert dot_test(op) < 1e-5
    assert path.leverage(op.geometry) > 0
    if is_invariant(path):
        values = np.random.default_rng(0).standard_normal(op.panel_shape)
        assert error(op.forward(values), reference_forward(path, op, values)) < 1e-5


def test_matrices_are_the_operator(invariant):
    op = tp.operator(blank(OFFSETS["unsorted"]), invariant, (5, 60))
    assert isinstance(op, FourierOperator)
    wanted = reference_matrices(invariant, op)[op.bins]
    assert error(op.matrices(3, 40), wanted[3:40]) < 1e-12
    panel = np.random.default_rng(0).standard_normal((21, len(wanted), 2)) @ [1, 1j]
    assert error(op.spread(panel), np.einsum("fxp,pf->xf", wanted, panel)) < 1e-11


@pytest.mark.parametrize("t0", [0, -0.1])
def test_unit_wavelet_makes_a_unit_event_on_the_path(path, t0):
    gather = blank(OFFSETS["split"], t0)
    op = tp.operator(gather, path)
    values = np.zeros(op.panel_shape)
    values[8] = ricker(op.tau - 0.3)
    arrivals = path.times(0.3, op.p[8], gather.offsets)
    samples = op.forward(values)
    if is_invariant(path):
        assert error(samples, ricker(gather.times - arrivals[:, None])) < 1e-4
    seen = (arrivals > gather.times[5]) & (arrivals < gather.times[-5])
    assert seen.sum() > 4
    np.testing.assert_allclose(gather.times[samples.argmax(axis=1)][seen], arrivals[seen], atol=DT)


def test_nothing_wraps(invariant):
    gather = blank(OFFSETS["split"])
    op = tp.operator(gather, invariant)
    for row in (0, -1):
        delays = invariant.times(0.0, op.p[row], gather.offsets)
        assert op.tau[0] <= -delays.max() and op.tau[-1] >= gather.times[-1] - delays.min()
        for tau in (op.tau[0] + 0.05, 0.0, gather.times[-1], op.tau[-1] - 0.05):
            values = np.zeros(op.panel_shape)
            values[row] = ricker(op.tau - tau, 25)
            wanted = ricker(gather.times - tau - delays[:, None], 25)
            assert np.abs(op.forward(values) - wanted).max() < 1e-4


@pytest.mark.parametrize("spread", ["regular", "unsorted"])
def test_fit_recovers_tau_and_p(path, spread):
    x = OFFSETS[spread]
    tau = np.array([0.3, 0.4, 0.5])
    p = path.p_min + (path.p_max - path.p_min) * np.array([0.13, 0.777, 1.2])
    events = np.array([path.times(*point, x) for point in zip(tau, p, strict=True)])
    np.testing.assert_allclose(path.fit(x, events), [tau, p], rtol=1e-6)
    np.testing.assert_allclose(path.fit(x, events[1]), [tau[1], p[1]], rtol=1e-6)


def test_leverage_bounds_the_movement(path):
    geometry = blank(OFFSETS["split"]).geometry
    times = np.array([path.times(0.3, p, geometry.offsets) for p in path.p])
    moves = np.abs(np.diff(times, axis=0)).max() / (path.p[1] - path.p[0])
    assert 0.5 * path.leverage(geometry) < moves < 1.001 * path.leverage(geometry)


def test_model_at_offsets_beyond_the_input(invariant):
    gather = noise(OFFSETS["regular"], 0.5)
    op = tp.operator(gather, invariant)
    values = np.zeros(op.panel_shape, np.float32)
    values[7] = ricker(op.tau - 0.7)
    panel = tp.radon(gather, invariant, tp.Stack())
    panel.values[:] = values
    for offsets in (np.array([-1500.0, 0, 333, 1200, 2500]), np.array([10.0])):
        wanted = ricker(gather.times - invariant.times(0.7, op.p[7], offsets)[:, None])
        assert error(panel.model(offsets=offsets).samples, wanted) < 1e-4


@pytest.mark.parametrize("count", [9, 41])
def test_l2_matches_a_dense_solve_with_weights(invariant, count):
    path, x = invariant.replace(count=count), OFFSETS["unsorted"]
    weights = np.random.default_rng(2).uniform(0.2, 3, len(x))
    weights[[2, 9]] = 0
    gather = noise(x, 0.1, weights)
    panel = tp.radon(gather, path, tp.L2(0.02), (3, 90))
    padded = np.zeros((len(x), len(panel.tau)))
    lead = round((gather.t0 - panel.tau[0]) / DT)
    padded[:, lead : lead + LENGTH] = gather.samples
    solved = []
    for matrix, data in zip(
        reference_matrices(path, panel.operator), np.fft.rfft(padded).T, strict=True
    ):
        stack = matrix.conj().T * weights
        normal = stack @ matrix + 0.02 * weights.sum() * np.eye(count)
        solved.append(np.linalg.solve(normal, stack @ data))
    assert error(panel.values, np.fft.irfft(np.transpose(solved), len(panel.tau))) < 1e-5


@pytest.mark.parametrize("kind", PATHS)
@pytest.mark.parametrize("spread", OFFSETS)
@pytest.mark.parametrize("sign", [1, -1])
def test_suggestions_are_usable_and_labelled(kind, spread, sign):
    gather = noise(sign * OFFSETS[spread])
    path = kind.suggest(gather, SPECTRUM)
    assert type(path) is kind and path.p_min < path.p_max and 20 < path.count < 2000
    assert np.isfinite(tp.operator(gather, path).adjoint(gather.samples)).all()
    axis = path.axes(gather.geometry.far, "m")[0]
    assert axis.name and axis.scale > 0 and not axis.reciprocal


def test_saved_form_comes_back(path):
    assert msgspec.json.decode(msgspec.json.encode(path), type=AnyPath) == path


def test_refusals(path):
    gather = blank(OFFSETS["regular"])
    op = tp.operator(gather, path)
    for attempt, words in [
        (lambda: path.replace(p_min=path.p_max), "range of p is empty"),
        (lambda: path.replace(p_max=np.nan), "finite"),
        (lambda: path.replace(count=0), "at least 1"),
        (lambda: path.replace(count=10**9), "at most"),
        (lambda: tp.operator(gather, path, (50, 10)), "low < high"),
        (lambda: tp.operator(gather, path, (200, 300)), "Lower the band"),
        (lambda: tp.operator(blank([5.0, 5.0]), path), "different offsets"),
        (lambda: tp.operator(blank([5.0]), path), "at least two traces"),
        (lambda: op.forward(np.zeros((3, 3))), "must have shape"),
        (lambda: op.adjoint(gather.samples.T), "must have shape"),
    ]:
        with pytest.raises(tp.TaupaintError, match=words):
            attempt()


@pytest.mark.parametrize("p_max", [1e12, 1e305])
def test_absurd_range_is_refused_before_allocating(invariant, p_max):
    with pytest.raises(tp.TaupaintError, match="range of p"):
        tp.operator(blank(OFFSETS["regular"]), invariant.replace(p_max=p_max))


def test_parabolic_matches_pylops():
    signal = pytest.importorskip("pylops.signalprocessing")
    gather = noise(OFFSETS["irregular"])
    ours = tp.operator(gather, tp.Parabolic.from_moveout(-0.1, 0.2, 31, 1100), (4, 80))
    theirs = signal.FourierRadon2D(
        ours.tau - ours.tau[0],
        gather.offsets,
        ours.p,
        ours.period,
        flims=(ours.bins.start, ours.bins.stop),
        kind="parabolic",
    )
    record = slice(ours.lead, ours.lead + LENGTH)
    values = np.random.default_rng(0).standard_normal(ours.panel_shape)
    assert error(ours.forward(values), (theirs @ values)[:, record]) < 1e-5
    padded = np.zeros((len(gather.offsets), ours.period))
    padded[:, record] = gather.samples
    assert error(ours.adjoint(gather.samples), theirs.H @ padded) < 1e-5
