"""The solvers on Schultz and Gu's SS precursors and on the Gulf of Mexico gather."""

import runpy

import numpy as np
import pytest

import taupaint as tp
from tests.checks import error
from tests.engine.solvers.scenes import INVERSIONS, concentration, name


def test_ss_precursors_match_the_authors_own_routines(data_folder):
    expected = np.load(data_folder / "expected" / "ss_precursors.npz")
    gather = tp.open(data_folder / "field" / "ss_precursors_schultz_gu.mat")[0]
    path = tp.Linear(-1, 1, 201, reference=gather.offsets.mean())
    panel = tp.radon(gather, path, tp.L2(damping=10.05))
    shared = np.isin(panel.tau, expected["tau"])
    assert error(panel.values[:, shared], expected["panel"]) < 1e-3
    mask = np.zeros_like(panel.values)
    mask[:, shared] = expected["mask"]
    assert error(panel.model(mask, expected["distances"]).samples, expected["s670s"]) < 1e-3


MOVEOUTS = tp.Parabolic.from_moveout(-0.6, 1.2, 226, 15993)


@pytest.fixture(scope="module")
def gulf(data_folder):
    return tp.open(data_folder / "field" / "marine_gom_cmp_nmo.su")[0]


@pytest.mark.parametrize("solver", INVERSIONS, ids=name)
def test_the_gulf_of_mexico_loses_its_multiples_and_keeps_its_primaries(gulf, solver):
    panel = tp.radon(gulf, MOVEOUTS, solver, (2, 80))
    data, live = gulf.samples, gulf.samples != 0
    assert error(panel.model().samples * live, data) < 0.2
    removed = panel.model(panel.p[:, None] * 15993**2 > 0.15).samples * live

    def share(start, stop):
        window = (gulf.times > start) & (gulf.times < stop)
        return np.square(removed[:, window]).sum() / np.square(data[:, window]).sum()

    assert share(1.8, 3.5) < 0.12  # Above the first multiple.
    assert share(3.9, 5.0) > 0.6


def test_sparse_is_the_sharpest_and_rebuilds_withheld_traces_best(gulf):
    withheld = np.isin(np.arange(92), np.random.default_rng(0).choice(np.arange(1, 91), 40, False))
    thinned, truth = gulf.replace(weights=~withheld), gulf.samples[withheld]
    l2, sparse = (tp.radon(thinned, MOVEOUTS, s, (2, 80)) for s in (tp.L2(), tp.Sparse()))
    errors = [error(p.model().samples[withheld] * (truth != 0), truth) for p in (l2, sparse)]
    assert errors[1] < 0.8 * errors[0]
    assert concentration(sparse.values) > 2 * concentration(l2.values)


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_the_first_order_keeps_primaries_that_change_sign(data_folder, seed):
    events = runpy.run_path(str(data_folder.parent / "quality" / "events.py"))
    x, primaries, multiples, noise = events["avo"](seed)
    gather = tp.Gather(primaries + multiples + noise, 0.004, x)
    path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, x[-1])
    panel = tp.radon(gather, path, tp.Sparse(order=1), (1, 80))
    removed = panel.model((path.p * x[-1] ** 2 > 0.022)[:, None]).samples
    assert events["decibels"](primaries + multiples - removed, primaries) > 25
