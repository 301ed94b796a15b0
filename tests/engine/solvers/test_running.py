"""Live iterates, stopping, refusals and extreme input."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import progress
from taupaint.cores import one_core
from taupaint.errors import Stopped
from taupaint.solvers import SOLVERS
from taupaint.solvers.panel import iterates
from tests.checks import error
from tests.engine.solvers.scenes import BAND, INVERSIONS, PATH, SMALL, STACKS, name

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GATHER = SMALL.gather()
KNOWN = GATHER.times > 1e-4 * GATHER.offsets[:, None]
BOTH = pytest.mark.parametrize(
    "path", [PATH, tp.Hyperbolic(1e-4, 6e-4, 12, "scan")], ids=["parabolas", "hyperbolas"]
)


@BOTH
@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_iterates_are_counted_and_stay_as_they_were_given(solver, path):
    seen = [(p.iterate, p.values.copy()) for p in iterates(GATHER, path, solver, BAND, KNOWN)]
    assert [step.number for step, _ in seen] == list(range(1, seen[-1][0].total + 1))
    assert len(seen) > 3 and not np.array_equal(seen[0][1], seen[-1][1])
    for step, copy in seen:
        assert np.array_equal(step.values, copy) and step.values.dtype == np.float32
        assert step.damping == solver.damping
    with one_core():
        assert np.array_equal(tp.radon(GATHER, path, solver, BAND, KNOWN).values, seen[-1][1])


@BOTH
@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_a_stopped_solver_leaves_a_usable_panel(solver, path):
    monitor = progress.Monitor(lambda stage, done, _: (stage, done) == stop_at and monitor.stop())
    stop_at, kept = ("Iteration", 3), []
    with progress.watched(monitor), pytest.raises(Stopped):
        for panel in iterates(GATHER, path, solver, BAND, KNOWN):
            kept.append(panel)
    assert len(kept) == 3 and error(kept[-1].model().samples, GATHER.samples) < 0.9


@pytest.mark.parametrize("kind", SOLVERS)
def test_nothing_to_transform_is_refused(kind):
    with pytest.raises(tp.TaupaintError, match="zero or muted"):
        tp.radon(GATHER.replace(samples=0 * GATHER.samples), PATH, kind())
    with pytest.raises(tp.TaupaintError, match="zero or muted"):
        tp.radon(GATHER, PATH, kind(), known=np.zeros_like(KNOWN))
    with pytest.raises(tp.TaupaintError, match="dead"):
        tp.radon(GATHER.replace(weights=np.zeros(24)), PATH, kind())


@pytest.mark.parametrize("damping", [1e-300, 1e-17, 1e-15])
def test_a_singular_system_is_refused(damping):
    with pytest.raises(tp.TaupaintError, match=r"singular.*Raise the damping"):
        tp.radon(GATHER, PATH, tp.L2(damping=damping))


@BOTH
@pytest.mark.parametrize("damping", [1e-300, 1e-12, 1e12])
@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_no_damping_gives_a_panel_worse_than_none(solver, damping, path):
    panel = tp.radon(GATHER, path, solver.replace(damping=damping), BAND, KNOWN)
    assert error(panel.model().samples * KNOWN, GATHER.samples * KNOWN) <= 1 + 1e-6


def test_an_empty_panel_is_explained():
    panel = tp.radon(GATHER, PATH, tp.Sparse(damping=1e4), BAND)
    assert not panel.values.any() and "Lower the damping" in panel.iterate.note


def spike():
    samples = np.zeros_like(GATHER.samples)
    samples[3, 50] = 1
    return samples


ODD = {
    "a spike": GATHER.replace(samples=spike()),
    "a constant": GATHER.replace(samples=np.ones_like(GATHER.samples)),
    "one live trace": GATHER.replace(weights=np.arange(24) == 7),
    "a NaN": GATHER.replace(samples=np.where(spike(), np.nan, GATHER.samples)),
    "two by two": tp.Gather([[1, -1], [2, 0.5]], 0.004, [0, 10]),
    "faint": GATHER.replace(samples=GATHER.samples * 1e-30),
    "loud": GATHER.replace(samples=GATHER.samples * 1e30),
    "faint weights": GATHER.replace(weights=np.full(24, 1e-60)),
}


@BOTH
@pytest.mark.parametrize("case", ODD)
def test_odd_gathers_give_finite_panels(case, path):
    for solver in (*INVERSIONS, *STACKS, tp.L1(dealias=True)):
        assert np.isfinite(tp.radon(ODD[case], path, solver, BAND).values).all(), solver


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_one_iteration_is_allowed(solver):
    (only,) = iterates(GATHER, PATH, solver.replace(iterations=1), BAND)
    assert error(only.model().samples, GATHER.samples) < 0.3


def test_wrong_arguments_are_named():
    with pytest.raises(tp.TaupaintError, match="not a solver"):
        tp.radon(GATHER, PATH, "sparse")
    with pytest.raises(tp.TaupaintError, match="known samples have shape"):
        tp.radon(GATHER, PATH, tp.L2(), known=KNOWN[1:])
    panel = tp.radon(GATHER, PATH, tp.L2())
    with pytest.raises(tp.TaupaintError, match="mask has shape"):
        panel.model(np.ones((3, 3)))
    with pytest.raises(tp.TaupaintError, match="NaN"):
        panel.model(np.nan)
