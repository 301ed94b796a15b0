import numpy as np
import pytest

import taupaint as tp
from taupaint.surface.editing import around, mode_step_place
from taupaint.synthetic.scene import score
from tests.engine.surface.shots import SITE, layered, two_modes

F = np.geomspace(14, 110, 12)
BETWEEN = tuple(zip(F, np.sqrt(layered(*SITE, 0)(F) * layered(*SITE, 1)(F)), strict=True))
BETWEEN = ((9.0, 420.0), *BETWEEN)


@pytest.mark.parametrize("uneven", [False, True])
def test_painting_one_mode_of_two_returns_it(uneven):
    x = np.sort(np.random.default_rng(1).uniform(5, 75, 40)) if uneven else None
    shot, parts = two_modes(x, higher=1, noise=0.03)
    # On the uneven spread, the geophones differ too.
    coupling = 1 + 0.1 * uneven * np.random.default_rng(2).normal(size=(len(shot.offsets), 1))
    shot, parts = shot.replace(samples=coupling * shot.samples), [coupling * a for a in parts]
    step = tp.ModeFilter.suggest(shot).replace(mode="keep")
    modes = step.decomposed(shot)

    def painted(shape, **changes):
        return step.replace(mask=step.mask.added(shape), **changes).filtered(modes).filtered.samples

    curves = tp.pick_modes(tp.dispersion(shot))
    for part, side, curve in zip(parts, ("below", "above"), curves, strict=False):
        line = tp.CutLine(BETWEEN, side)
        assert score(part, painted(line)) > 15
        assert score(part, painted(line, waves="modes")) > 15
        assert score(part, painted(around(curve, curves, step.band, step.velocities[1]))) > 15
        assert np.allclose(painted(line) + painted(line, mode="remove"), shot.samples, atol=1e-6)


def test_both_sides_are_filtered_alike_and_dead_traces_pass():
    one = two_modes(6 + 2.5 * np.arange(24))[0]
    samples = 1e-9 * np.vstack([one.samples[::-1], one.samples])
    weights = np.arange(48) != 30
    split = tp.Gather(samples, one.dt, np.r_[-one.offsets[::-1], one.offsets], weights=weights)
    step = tp.ModeFilter(tp.Mask([tp.CutLine(BETWEEN, "above")]), band=(3, 100))
    done = tp.Recipe([step]).apply(split).filtered.samples
    assert np.array_equal(done[30], split.samples[30])
    assert score(done[23::-1][weights[24:]], done[24:][weights[24:]]) > 20
    assert score(1e-9 * two_modes(one.offsets)[1][0], done[23::-1]) > 15


def test_a_new_step_goes_after_mutes_and_before_painted_passes():
    idle = tp.Pass(tp.Linear(0, 1e-3, 11))
    painted = idle.replace(mask=tp.Mask([tp.Invert()]))
    assert mode_step_place(tp.Recipe([idle, tp.Mute()]), 0) == (2, False)
    assert mode_step_place(tp.Recipe([tp.Mute(), painted]), 0) == (1, False)
    assert mode_step_place(tp.Recipe([idle, tp.ModeFilter(), tp.ModeFilter()]), 2) == (2, True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"band": (30, 10)}, "band must run"),
        ({"velocities": (0, 300)}, "above zero"),
        ({"band": (20, 20.5)}, "Widen the band"),
        ({"mask": tp.Mask([tp.Slower()])}, "cannot follow velocity picks"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(tp.TaupaintError, match=words):
        tp.ModeFilter(**settings).apply(two_modes()[0])
