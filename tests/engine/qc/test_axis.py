"""Aliasing limits, and advice on the p axis."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import qc
from taupaint.spectrum import bandwidth
from taupaint.synthetic import cases
from taupaint.transforms.paths import PATHS, ApexParabolic, Formula

GATHER = cases.separation(0).gather()


def moveouts(low, high, count):
    return tp.Parabolic.from_moveout(low, high, count, 3050)


def test_limits_of_lines_and_parabolas():
    lines = qc.aliasing(GATHER, tp.Linear(-1e-3, 1e-3, 50), frequency=40)
    assert (lines.p_low, lines.p_high) == pytest.approx((-1 / 4000, 1 / 4000))
    assert lines.step == pytest.approx(1 / (40 * 2950))
    curves = qc.aliasing(GATHER, moveouts(-0.1, 0.9, 50), (2, 40))
    assert curves.frequency == 40 and curves.p_low == -np.inf
    assert curves.p_high == pytest.approx(1 / (80 * (3050**2 - 3000**2)))
    aliased = qc.aliasing(GATHER, tp.Linear(1e-3, 2e-3, 50), frequency=40)
    assert aliased.p_low == aliased.p_high == 1e-3


@pytest.mark.parametrize("kind", PATHS)
@pytest.mark.parametrize(
    "scene",
    [
        cases.example(),
        cases.separation(1, gaps=True),
        cases.example().replace(traces=700, spacing=4, length=2000),
    ],
)
def test_quiet_on_suggestions(kind, scene):
    gather = scene.gather()
    assert qc.advice(gather, kind.suggest(gather, bandwidth(gather))) is None


def test_quiet_on_a_sensible_axis_and_on_noise():
    assert qc.advice(GATHER, moveouts(-0.1, 0.4, 126), (1, 80)) is None
    noise = GATHER.replace(samples=cases.separation(0).noise_samples())
    assert qc.advice(noise, moveouts(-0.1, 0.1, 126), (1, 80)) is None


@pytest.mark.parametrize(
    ("path", "faults"),
    [
        (moveouts(-0.1, 0.4, 12), ("coarse",)),
        (moveouts(-0.1, 0.15, 126), ("edge",)),
        (moveouts(0.05, 0.4, 126), ("edge",)),
        (moveouts(-0.1, 0.15, 6), ("edge", "coarse")),
        (moveouts(-10, 40, 126), ("wide",)),
        (tp.Linear(-1, 1, 201), ("wide",)),
        (ApexParabolic(-1e-8, 4e-8, 12, apex=20), ("coarse",)),
        (Formula(0, 0.4, 12, "sqrt(p)^2 * (x / 3050)^2 - 0.05 * (x / 3050)^2"), ("coarse",)),
    ],
)
def test_one_fix_cures_a_poor_axis(path, faults):
    found = qc.advice(GATHER, path, (1, 80))
    assert found.faults == faults
    assert f"Use {found.path.count} values" in found.message
    assert found.path.replace(p_min=path.p_min, p_max=path.p_max, count=path.count) == path
    assert qc.advice(GATHER, found.path, (1, 80)) is None
    if isinstance(path, tp.Parabolic):
        before, after = (
            qc.misfit(GATHER, tp.radon(GATHER, axis, tp.L2(), (1, 80)).model()).total
            for axis in (path, found.path)
        )
        assert after < 0.2 and (after < before or faults == ("wide",))
