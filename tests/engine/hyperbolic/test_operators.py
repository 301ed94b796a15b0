"""Every method against the sum of sinc pulses that defines the transform."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.cores import one_core
from taupaint.transforms.paths.hyperbolic import Hyperbolic
from tests.checks import dot_test, error

METHODS = ("scan", "stretch", "butterfly", "exact")
# Recording delay, band, and the path's own settings.
CASES = {
    "whole band": (0.0, None, {}),
    "delayed": (0.25, (5, 60), {}),
    "early start": (-0.101, (0, 30), {"apex": 130.0}),
    "shifted": (0.0, (10, 500), {"shift": 1.8, "apex": -60.0}),
}


def noise(t0=0.0, traces=14, length=160):
    random = np.random.default_rng(1)
    offsets = random.uniform(-500, 900, traces)
    offsets[:3] = 0.0, offsets[4], -offsets[5]
    return tp.Gather(random.standard_normal((traces, length), np.float32), 0.004, offsets, t0)


def pulses(gather, path, operator):
    """The matrix [p, tau, trace, time], from the definition and with no FFT."""
    tau, p = operator.tau[:, None], operator.p[:, None, None]
    shift, x = path.shift, gather.offsets - path.apex
    arrivals = tau * (1 - 1 / shift) + np.sqrt((tau / shift) ** 2 + (p * x) ** 2 / shift)
    lags = arrivals[..., None] - gather.times
    low, high = np.minimum(operator.band or (0, np.inf), 0.5 / gather.dt)
    return 2 * gather.dt * (high * np.sinc(2 * high * lags) - low * np.sinc(2 * low * lags))


def in_band(rows, band, dt):
    low, high = band or (0, np.inf)
    frequencies = np.fft.rfftfreq(rows.shape[1], dt)
    inside = (frequencies >= low) & (frequencies <= high)
    return np.fft.irfft(np.fft.rfft(rows) * inside, rows.shape[1])


@pytest.mark.parametrize("case", CASES)
def test_each_method_meets_its_tolerance_both_ways(case):
    t0, band, settings = CASES[case]
    gather, path = noise(t0), Hyperbolic(1e-4, 7e-4, 11, "exact", **settings)
    exact = tp.operator(gather, path, band)
    matrix = pulses(gather, path, exact)
    white = np.random.default_rng(2).standard_normal(exact.panel_shape)
    for method in METHODS:
        if method == "stretch" and path.shift != 1:
            continue
        for tolerance in (1e-5,) if method == "exact" else (1e-2, 1e-3):
            operator = tp.operator(gather, path.replace(method=method, tolerance=tolerance), band)
            assert operator.method == method
            for values in (white, in_band(white, band, gather.dt)):
                wanted = np.tensordot(values, matrix)
                assert error(operator.forward(values), wanted) < tolerance, operator.summary
            for samples in (gather.samples, in_band(gather.samples, band, gather.dt)):
                wanted = np.tensordot(matrix, samples)
                assert error(operator.adjoint(samples), wanted) < tolerance, operator.summary


@pytest.mark.parametrize("method", METHODS)
def test_a_tight_tolerance_is_met_and_the_stated_error_is_fair(method):
    gather, path = noise(), Hyperbolic(1e-4, 7e-4, 11, method, 2e-5)
    operator = tp.operator(gather, path, (3, 50))
    wanted = np.tensordot(pulses(gather, path, operator), gather.samples)
    found = error(operator.adjoint(gather.samples), wanted)
    assert found < 2e-5
    assert found < 1.5 * operator.error + 2e-6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("band", [None, (4, 45)])
def test_the_adjoint_is_the_transpose(method, band):
    gather = noise(0.1, traces=37)
    operator = tp.operator(gather, Hyperbolic(0, 7e-4, 23, method), band)
    assert dot_test(operator) < 1e-6
    values = np.random.default_rng(3).standard_normal(operator.panel_shape, np.float32)
    left = np.vdot(operator.forward(values).astype(float), gather.samples)
    right = np.vdot(values.astype(float), operator.adjoint(gather.samples))
    assert abs(left - right) < 1e-5 * abs(left)


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_spike_makes_a_unit_event_and_nothing_wraps(method):
    # At tau = 0.48 s and 1 ms/m these arrive on samples 120, 130, 150, 200 and 370.
    gather = tp.Gather(np.zeros((5, 250)), 0.004, [0, -200, 360, 640, 1400])
    operator = tp.operator(gather, Hyperbolic(0, 1e-3, 5, method, 1e-3))
    values, wanted = np.zeros(operator.panel_shape), np.zeros((5, 250))
    values[4, 120] = wanted[range(4), [120, 130, 150, 200]] = 1
    np.testing.assert_allclose(operator.forward(values), wanted, atol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_zeros_may_be_skipped(method):
    operator = tp.operator(noise(length=400), Hyperbolic(1e-4, 7e-4, 40, method), (2, 50))
    values = np.random.default_rng(4).standard_normal(operator.panel_shape)
    painted = np.zeros(values.shape)
    painted[7:19, 3:41] = painted[15:33, 170:333] = painted[-1, -1] = 1
    parts = operator.forward(values * painted) + operator.forward(values * (1 - painted))
    assert error(parts, operator.forward(values)) < 2e-6
    assert not operator.forward(0 * values).any()


@pytest.mark.parametrize("method", METHODS)
def test_results_do_not_depend_on_the_cores(method):
    gather = noise(traces=70)
    operator = tp.operator(gather, Hyperbolic(1e-4, 7e-4, 40, method), (2, 50))
    values = operator.adjoint(gather.samples)
    samples = operator.forward(values)
    with one_core():
        assert np.array_equal(operator.adjoint(gather.samples), values)
        assert np.array_equal(operator.forward(values), samples)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("offsets", "length", "t0", "p", "band"),
    [
        ([-100, 100], 2, 0.0, (0, 1e-3, 3), None),
        ([0, 50, 90], 60, 0.0, (4e-4, 4e-4, 1), None),
        ([0, 50, 90], 60, 0.0, (0, 0, 1), None),
        ([10, 300, 900], 40, 9.0, (0, 1e-3, 4), (0, 3)),
        ([10, 300, 900], 90, 0.0, (1e-4, 1e-3, 4), (40, 40.5)),
        ([700, 800, 900], 50, 0.0, (1e-3, 2e-3, 4), (0, 40)),
    ],
    ids=["tiny", "one slowness", "flat", "long delay", "narrow band", "off the record"],
)
def test_odd_geometries(method, offsets, length, t0, p, band):
    samples = np.random.default_rng(5).standard_normal((len(offsets), length))
    gather, path = tp.Gather(samples, 0.004, offsets, t0), Hyperbolic(*p, method)
    operator = tp.operator(gather, path, band)
    matrix = pulses(gather, path, operator)
    assert error(operator.adjoint(samples), np.tensordot(matrix, samples)) < 1e-2
    values = operator.approximate_inverse(gather.weights, 0.01)(operator.adjoint(samples))
    assert error(operator.forward(values), np.tensordot(values, matrix)) < 1e-2


def test_tau_reaches_back_before_a_delayed_record():
    gather = tp.Gather(np.zeros((2, 100)), 0.004, [100, 600], t0=1.0)
    tau = tp.operator(gather, Hyperbolic(0, 1e-3, 5)).tau
    np.testing.assert_allclose(tau, 0.8 + 0.004 * np.arange(150))


def test_the_diagonal_is_that_of_a_path_within_the_record():
    gather, path = noise(), Hyperbolic(1e-4, 3e-4, 3, "scan")
    operator, weights = tp.operator(gather, path, (10, 60)), np.linspace(0, 2, 14)
    column = pulses(gather, path, operator)[1, 60]
    assert operator.diagonal(weights) == pytest.approx(weights @ (column**2).sum(axis=1), rel=0.02)
