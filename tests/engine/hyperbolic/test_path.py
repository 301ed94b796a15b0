"""The hyperbolic path: its curves, its choice of method, its refusals and its preconditioner."""

import re

import msgspec
import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, cg

import taupaint as tp
from taupaint.radon.hyperbolic.choice import cheapest
from taupaint.radon.paths import AnyPath
from taupaint.radon.paths.hyperbolic import Hyperbolic
from taupaint.spectrum import bandwidth
from taupaint.synthetic.reflectivity import reflections


def blank(traces, spacing, length):
    return tp.Gather(np.zeros((traces, length), np.float32), 0.004, spacing * np.arange(traces))


@pytest.mark.parametrize(("shift", "apex"), [(1, 0), (1, 400), (1.6, 0), (4, -250)])
def test_fit_finds_the_path_that_made_the_times(shift, apex):
    path, offsets = Hyperbolic(0, 1e-3, 9, shift=shift, apex=apex), np.linspace(-900, 3000, 17)
    tau = np.array([0.4, 2.0])
    times = path.times(tau[:, None], 5e-4, offsets)
    found_tau, found_p = path.fit(offsets, times)
    np.testing.assert_allclose(found_tau, tau, rtol=1e-5)
    np.testing.assert_allclose(found_p, 5e-4, rtol=1e-5)
    assert path.fit(offsets, times[0])[0] == pytest.approx(0.4, rel=1e-5)
    assert path.times(2.0, 5e-4, np.array([apex])) == pytest.approx(2.0)
    moved = (path.times(0.0, 6e-4, offsets) - path.times(0.0, 5e-4, offsets)).max() / 1e-4
    assert path.leverage(tp.Gather(np.zeros((17, 2)), 1, offsets).geometry) == pytest.approx(moved)


def test_fit_of_an_event_that_is_no_hyperbola_is_finite():
    offsets = np.linspace(0, 1000, 5)
    tau, p = Hyperbolic(0, 1e-3, 9).fit(offsets, 1 - 3e-4 * offsets)
    assert p == 0
    assert 0.7 < tau < 1


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048), ("km", 1000)])
def test_the_suggested_range_holds_reflections_in_any_unit(unit, metres):
    gather = reflections(50.0 * np.arange(60), 800, 0.004)
    gather = gather.replace(offsets=gather.offsets / metres, unit=unit)
    path = Hyperbolic.suggest(gather, bandwidth(gather))
    assert 5000 < metres / path.p_min < 7000
    assert 1200 < metres / path.p_max < 1450
    assert [axis.name for axis in path.axes(1.0, unit)] == ["Slowness", "Velocity"]


def test_the_stack_peaks_on_the_velocity_function():
    gather = reflections(25.0 * np.arange(120), 700, 0.004)
    panel = tp.radon(gather, Hyperbolic(2e-4, 7e-4, 101), tp.Stack(), (1, 30))
    for tau in (1.0, 1.5, 2.0):
        energy = np.square(panel.values[:, np.abs(panel.tau - tau) < 0.1]).sum(axis=1)
        assert 1 / panel.p[energy.argmax()] == pytest.approx(1500 + 500 * tau, rel=0.04)


def test_settings_are_saved_and_read_back():
    path = Hyperbolic(1e-4, 7e-4, 50, "butterfly", 1e-3, shift=1.2, boxes=32, q_tau=11)
    assert msgspec.json.decode(msgspec.json.encode(path), type=AnyPath) == path


@pytest.mark.parametrize(
    ("gather", "count", "high", "settings", "method"),
    [
        (blank(1000, 5, 1000), 1000, 26, {}, "butterfly"),
        (blank(240, 12.5, 1500), 250, 80, {}, "stretch"),
        (blank(60, 50, 1000), 200, 80, {"shift": 1.5}, "scan"),
        (blank(1000, 5, 1000), 1000, 26, {"memory": 30}, "scan"),
        (blank(60, 50, 1000), 200, 26, {"q_tau": 12}, "butterfly"),
    ],
)
def test_auto_follows_cost_memory_and_overrides(gather, count, high, settings, method):
    request = Hyperbolic(1e-4, 7e-4, count, **settings).request
    assert cheapest(request, request.layout(gather.geometry, (1, high))).method == method


def test_plans_are_shared_until_the_budget_needs_their_room():
    gather, path = blank(40, 50, 400), Hyperbolic(1e-4, 7e-4, 40, "butterfly")
    first = tp.operator(gather, path, (1, 30))
    assert tp.operator(gather.replace(samples=gather.samples + 1), path, (1, 30)) is first
    tp.operator(blank(41, 49, 400), path.replace(memory=1.5e-6 * first.nbytes), (1, 30))
    assert tp.operator(gather, path, (1, 30)) is not first


def test_a_wide_band_is_split_when_n_is_held_low():
    operator = tp.operator(blank(30, 30, 500), Hyperbolic(1e-4, 5e-4, 30, boxes=16), (1, 100))
    assert operator.plan.shape.boxes == 16
    assert len(operator.plan.butterflies) > 1
    assert "sub-bands" in operator.summary


def test_a_plan_beyond_the_budget_is_refused_with_what_would_fit():
    gather, path = blank(40, 50, 500), Hyperbolic(1e-4, 7e-4, 40, "butterfly", 1e-4, memory=20)
    with pytest.raises(tp.TaupaintError, match="use the scan method") as refusal:
        tp.operator(gather, path, (1, 30))
    memory = float(re.search(r"raise the memory to (\d+) MB", str(refusal.value))[1])
    tolerance = float(re.search(r"raise the tolerance to ([\d.]+\d)", str(refusal.value))[1])
    top = float(re.search(r"top of the band to ([\d.]+) Hz", str(refusal.value))[1])
    assert tp.operator(gather, path, (1, top)).nbytes <= 20e6
    assert tp.operator(gather, path.replace(memory=memory), (1, 30)).error < 1e-4
    assert tp.operator(gather, path.replace(tolerance=tolerance), (1, 30)).nbytes <= 20e6


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"p_min": -1e-4}, "cannot be negative"),
        ({"tolerance": 1e-9}, "at least 1e-05"),
        ({"method": "fast"}, "'butterfly'"),
        ({"boxes": 48}, "32 or 64"),
        ({"method": "stretch", "shift": 2}, "shift to 1"),
        ({"boxes": 2, "splits": 1}, "leave N, q and the sub-bands unset"),
        ({"p_min": 1500, "p_max": 4000}, "is a slowness"),
        ({"p_min": 0.1, "p_max": 0.7}, "is a slowness"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(tp.TaupaintError, match=words):
        tp.operator(blank(40, 50, 500), Hyperbolic(1e-4, 7e-4, 40).replace(**settings))


def test_a_record_before_time_zero_is_refused():
    with pytest.raises(tp.TaupaintError, match="recording delay"):
        tp.operator(blank(4, 50, 100).replace(t0=-5.0), Hyperbolic(1e-4, 7e-4, 40))


def test_the_preconditioner_is_symmetric_and_positive_definite():
    operator = tp.operator(blank(9, 60, 70), Hyperbolic(1e-4, 7e-4, 6))
    inverse = operator.approximate_inverse(np.arange(9.0), 0.01)
    matrix = np.array([inverse(unit.reshape(6, 70)).ravel() for unit in np.eye(420)])
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-6 * matrix.max())
    assert np.linalg.eigvalsh(matrix).min() > 0


def test_the_preconditioner_saves_iterations():
    gather = reflections(100 + 50.0 * np.arange(50), 500, 0.004)
    operator = tp.operator(gather, Hyperbolic(2e-4, 7e-4, 100), (1, 35))
    shape, ridge = operator.panel_shape, 0.01 * operator.diagonal(gather.weights)
    right = operator.adjoint(gather.samples).ravel()

    def flat(action):
        return LinearOperator((right.size,) * 2, lambda v: action(v.reshape(shape)).ravel())

    def objective(steps, inverse=None):
        normal = flat(lambda m: operator.adjoint(operator.forward(m)) + ridge * m)
        m = cg(normal, right, maxiter=steps, M=inverse)[0].reshape(shape)
        return np.square(operator.forward(m) - gather.samples).sum() + ridge * np.square(m).sum()

    inverse = flat(operator.approximate_inverse(gather.weights, 0.01))
    assert objective(3, inverse) < objective(5)
    assert objective(10, inverse) < objective(14)
