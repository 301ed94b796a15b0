"""The hyperbolic path: its curves, its choice of method, its refusals and its preconditioner."""

import re

import msgspec
import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, cg

import taupaint as tp
from taupaint.cores import one_core, serial_blas
from taupaint.spectrum import bandwidth
from taupaint.synthetic.reflectivity import reflections
from taupaint.transforms.hyperbolic.choice import new_operator
from taupaint.transforms.hyperbolic.options import cheapest
from taupaint.transforms.paths import AnyPath
from taupaint.transforms.paths.hyperbolic import Hyperbolic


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


@pytest.mark.parametrize("method", ["butterfly", "scan"])
@pytest.mark.parametrize(("shift", "apex"), [(2.5, 0.0), (1.0, 900.0)])
def test_a_shifted_event_focuses_on_its_own_paths_alone(method, shift, apex):
    offsets, times = 40.0 * np.arange(75)[:, None], 0.004 * np.arange(600)
    moveout = (5e-4 * (offsets - apex)) ** 2 / shift
    u = (np.pi * 15 * (times - 0.8 * (1 - 1 / shift) - np.sqrt((0.8 / shift) ** 2 + moveout))) ** 2
    gather = tp.Gather((1 - 2 * u) * np.exp(-u), 0.004, offsets[:, 0])
    plain = Hyperbolic(2e-4, 7e-4, 51, method)
    operator = tp.operator(gather, plain.replace(shift=shift, apex=apex), (0, 45))
    values = operator.adjoint(gather.samples)
    p, tau = np.unravel_index(values.argmax(), values.shape)
    assert (operator.p[p], operator.tau[tau]) == pytest.approx((5e-4, 0.8))
    assert values.max() == pytest.approx(75, rel=0.01)
    assert tp.operator(gather, plain, (0, 45)).adjoint(gather.samples).max() < 0.8 * 75


@pytest.mark.parametrize("method", ["auto", "butterfly"])
def test_planning_again_on_one_core_gives_the_same_bytes(method):
    gather = reflections(25.0 * np.arange(90), 500, 0.004)
    request = Hyperbolic(1e-4, 7e-4, 80, method).request
    first = new_operator(request, request.layout(gather.geometry, (1, 26)))
    values = first.adjoint(gather.samples)
    with one_core(), serial_blas:
        again = new_operator(request, request.layout(gather.geometry, (1, 26)))
        assert again.adjoint(gather.samples).tobytes() == values.tobytes()
    assert again.summary == first.summary


def test_an_expert_may_fix_some_orders_and_leave_the_rest_to_the_tolerance():
    path = Hyperbolic(1e-4, 7e-4, 40, boxes=32, q_frequency=13, splits=2)
    operator = tp.operator(blank(40, 50, 500), path, (1, 30))
    assert operator.summary.startswith("Butterfly in 2 sub-bands, N = 32, q = 13, ")
    assert f"error {operator.error:.1e}" in operator.summary
    assert 0 < operator.error < path.tolerance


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
