"""The butterfly on its own, and on the cases of Hu, Fomel, Demanet and Ying."""

import tracemalloc

import numpy as np
import pytest

import taupaint as tp
from taupaint.synthetic import reflectivity
from taupaint.transforms.butterfly.phases import turn
from taupaint.transforms.butterfly.plan import Plan, Shape
from taupaint.transforms.butterfly.trees import Domain, Orders, Tree
from taupaint.transforms.hyperbolic.exact import stack_error
from taupaint.transforms.paths.hyperbolic import Hyperbolic
from tests.checks import dot_test, error

TRAVELTIMES = {
    "linear": lambda tau, p, h: tau + p * h,
    "cubic": lambda tau, p, h: np.cbrt(tau**3 + (p * h) ** 3 + 1),
    "no slowness": lambda tau, p, h: tau * (1 + h / 9),
}


def test_phase_factors_keep_their_precision_over_many_cycles():
    cycles = np.random.default_rng(0).uniform(-1e5, 1e5, 10_001)
    assert np.abs(turn(cycles) - np.exp(2j * np.pi * cycles)).max() < 1e-6


@pytest.mark.parametrize("name", TRAVELTIMES)
@pytest.mark.parametrize(("boxes", "splits"), [(2, 3), (4, 1), (8, 2), (16, 1), (32, 1)])
def test_any_traveltime_depth_and_orders(name, boxes, splits):
    random = np.random.default_rng(1)
    f, h, tau, p = (np.sort(random.uniform(0, 1, size)) for size in (31, 17, 23, 13))
    f, traveltime = 1 + boxes * f / 2, TRAVELTIMES[name]
    plan = Plan(Domain(traveltime, f, h, tau, p), Shape(boxes, Orders(9, 10, 11, 12), splits))
    times = np.broadcast_to(traveltime(tau[:, None], p[:, None, None], h), (13, 23, 17))
    matrix = np.exp(2j * np.pi * times[..., None] * f)
    spectra = random.standard_normal((17, 62), np.float32).view(np.complex64)
    values = random.standard_normal((13, 23), np.float32)
    assert error(plan.apply(spectra), np.tensordot(matrix, spectra).real) < 1e-4
    assert error(plan.transpose(values), np.tensordot(values, matrix)) < 1e-4


def test_a_tree_lays_a_grid_in_each_box():
    tree = Tree(2.0, 10.0, 5)
    nodes, edges = tree.nodes(2).reshape(4, 5), tree.edges(2)
    assert (nodes > edges[:-1, None]).all()
    assert (nodes < edges[1:, None]).all()
    np.testing.assert_allclose(nodes[:, 2], tree.centres(2))
    np.testing.assert_allclose(tree.nodes(0) ** 4 @ tree.halving(), tree.nodes(1) ** 4, rtol=1e-4)


@pytest.mark.parametrize(
    ("case", "count", "boxes", "q", "limit"),
    [
        ("square", 1000, 32, 9, 2e-2),
        ("square", 1000, 64, 9, 1e-3),
        ("long", 400, 32, 9, 2e-2),
        ("wide", 400, 64, 9, 2e-2),
        ("areal", 128, 64, 5, 5e-2),
    ],
)
def test_the_papers_cases_reach_its_errors(case, count, boxes, q, limit):
    gather = getattr(reflectivity, case)()
    orders = dict.fromkeys(("q_frequency", "q_offset", "q_tau", "q_slowness"), q)
    path = Hyperbolic(*reflectivity.SLOWNESSES, count, boxes=boxes, **orders)
    operator = tp.operator(gather, path, reflectivity.BAND)
    assert operator.summary.startswith(f"Butterfly, N = {boxes}, q = {q}, {q}, {q}, {q}, error ")
    assert stack_error(operator, gather.samples) < limit
    assert dot_test(operator) < 1e-5


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3])
@pytest.mark.parametrize("method", ["butterfly", "stretch"])
def test_a_large_irregular_gather_meets_the_tolerance(method, tolerance):
    random = np.random.default_rng(2)
    gather = reflectivity.reflections(random.uniform(-2000, 5000, 300), 1000, 0.004)
    path = Hyperbolic(*reflectivity.SLOWNESSES, 200, method, tolerance)
    operator = tp.operator(gather, path, reflectivity.BAND)
    assert stack_error(operator, gather.samples) < tolerance
    white = random.standard_normal(gather.samples.shape, np.float32)
    assert stack_error(operator, white) < tolerance
    values = operator.adjoint(gather.samples)
    scan = tp.operator(gather, path.replace(method="scan", tolerance=3e-5), reflectivity.BAND)
    assert error(operator.forward(values), scan.forward(values)) < tolerance


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3])
def test_a_shot_with_no_gain_meets_the_tolerance(tolerance):
    """Nearly all its energy lies where the butterfly does worst: early, on the nearest traces."""
    random = np.random.default_rng(3)
    offsets, times = random.uniform(0, 3000, (80, 1)), 0.004 * np.arange(700)
    samples = random.standard_normal((80, 700)) / (np.hypot(times, offsets / 1500) + 0.05) ** 2
    gather, path = tp.Gather(samples, 0.004, offsets[:, 0]), Hyperbolic(1e-4, 7e-4, 60)
    fast = tp.operator(gather, path.replace(method="butterfly", tolerance=tolerance), (2, 25))
    scan = tp.operator(gather, path.replace(method="scan", tolerance=3e-5), (2, 25))
    assert error(fast.adjoint(samples), scan.adjoint(samples)) < tolerance


@pytest.mark.parametrize("method", ["butterfly", "stretch", "scan"])
def test_planning_and_applying_stay_within_the_stated_memory(method):
    gather = reflectivity.reflections(20.0 * np.arange(150), 800, 0.004)
    path = Hyperbolic(1e-4, 7e-4, 150, method)
    small = gather.select([0, 9])
    tp.operator(small, path, (1, 40)).adjoint(small.samples)  # Compiling allocates too.
    tracemalloc.start()
    try:
        operator = tp.operator(gather, path, (1, 40))
        values = operator.adjoint(gather.samples)
        operator.forward(values)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < operator.nbytes + 2 * (values.nbytes + gather.samples.nbytes)
