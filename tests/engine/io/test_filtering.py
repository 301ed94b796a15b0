"""Awkward files all the way: opened, given a first pass, filtered and exported."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import taupaint as tp
from taupaint import batch
from taupaint.qc import misfit
from taupaint.recipe.defaults import default_pass, default_view
from taupaint.synthetic import cases
from taupaint.synthetic.marine import Line
from taupaint.synthetic.scene import Event, Scene, score
from tests.engine.io.made import everything, noise, opened, segy
from tests.engine.velocity.test_picking import SURVEYS, reflections

SCENE = Scene(
    [Event("hyperbolic", 0.7, 1 / 2400), Event("hyperbolic", 0.8, 1 / 1500, unwanted=True)],
    traces=48,
    spacing=25,
    length=400,
)
DEMULTIPLE = tp.Pass(
    tp.Parabolic(-4e-8, 2.4e-7, 81),
    mask=tp.Mask([tp.Slower(15)]),
    velocity=tp.Velocity([0.7], [2400]),
    nmo=tp.NmoSettings(None),
)
EVERYTHING = tp.Recipe([tp.Pass(tp.Linear(-1e-3, 1e-3, 21), mask=tp.Mask([tp.Invert()]))])


def filtered(recipe, data, folder):
    assert not batch.run(recipe, data, folder / "out.sgy", jobs=1).failures
    return tp.open(folder / "out.sgy")


@pytest.mark.parametrize(("delay", "scalar", "t0"), [(300, 0, 0.3), (-1020, -10, -0.102)])
def test_a_delay_is_carried_through_semblance_nmo_radon_and_export(tmp_path, delay, scalar, t0):
    scene = SCENE.replace(t0=t0)
    words = {"cdp": 1, "offset": scene.offsets.astype(int), "delrt": delay, "sctrh": scalar}
    data = opened(tmp_path, segy(scene.gather().samples, **words))
    assert tp.autopick(tp.semblance(data[0]))(0.7) == pytest.approx(2400, rel=0.03)
    flat = tp.nmo(data[0], DEMULTIPLE.velocity)
    assert flat.times[flat.samples.sum(axis=0).argmax()] == pytest.approx(0.7, abs=0.003)
    out = filtered(tp.Recipe([DEMULTIPLE]), data, tmp_path)[0]
    assert out.t0 == pytest.approx(t0) and score(scene.signal(), out.samples) > 15


def test_split_unsorted_and_repeated_offsets_keep_their_order(tmp_path):
    random = np.random.default_rng(0)
    offsets = random.permutation([*SCENE.offsets, 500, 500]) * random.choice([-1, 1], 50)
    samples, feet = SCENE.render(SCENE.events, offsets), {3255: ("h", 2)}
    data = opened(tmp_path, segy(samples, binary=feet, cdp=1, offset=offsets.astype(int)))
    out = filtered(tp.Recipe([DEMULTIPLE]), data, tmp_path)[0]
    assert (out.unit, list(out.offsets)) == ("ft", list(offsets))
    assert score(SCENE.signal(offsets), out.samples) > 15


def test_unusable_traces_pass_through_and_do_not_reach_the_others(tmp_path):
    samples = SCENE.gather().samples.copy()
    samples[[3, 9]], samples[20], samples[21, 5], samples[30, 7] = 1e6, 0, np.nan, np.inf
    kinds, bad = np.ones(48, int), [3, 9, 20, 21, 30]
    kinds[[3, 9]] = 2, 6
    data = opened(tmp_path, segy(samples, cdp=1, offset=SCENE.offsets.astype(int), trid=kinds))
    out = everything(filtered(tp.Recipe([DEMULTIPLE]), data, tmp_path))
    assert_array_equal(out[bad], samples[bad])
    assert score(np.delete(SCENE.signal(), bad, 0), np.delete(out, bad, 0)) > 15


@pytest.mark.parametrize(
    ("shape", "words", "needs"),
    [
        ((1, 50), {}, "two traces"),
        ((4, 1), {}, "samples"),
        ((4, 50), {"offset": 0}, "first offset and.* spacing"),
        ((4, 50), {"trid": 2}, "live|dead"),
    ],
)
def test_the_transform_says_what_it_needs(tmp_path, shape, words, needs):
    gather = opened(tmp_path, segy(noise(*shape), **words))[0]
    with pytest.raises(tp.TaupaintError, match=needs):
        EVERYTHING.apply(gather)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["cmp", "shot", "section"])
@pytest.mark.parametrize("unit", ["m", "deg", "s/km"])
def test_any_gather_gets_a_first_pass_and_view(kind, unit):
    x, samples = np.arange(12.0), noise()
    for gather, lacks in (
        (tp.Gather(samples[:1], 0.004, [0]), "one trace|two traces"),
        (tp.Gather(samples[:, :1], 0.004, x), "samples"),
        (tp.Gather(samples, 0.004, 0 * x), "offset"),
        (tp.Gather(samples, 0.004, x, weights=0 * x), "live|dead"),
        (tp.Gather(samples, 0.004, x - 5.5, t0=-9), None),
        (tp.Gather(0 * samples, 1, x), "zero"),
        (tp.Gather(0 * samples + 1e30, 1e-9, x), None),
        (tp.Gather(1e-30 * samples, 0.004, 1e6 * x), None),
    ):
        gather = gather.replace(unit=unit)
        step, view = default_pass(gather, kind), default_view(gather, kind)
        assert view.times is None or view.times[0] < view.times[1]
        recipe = tp.Recipe([step.replace(mode="rebuild")])
        if lacks:
            with pytest.raises(tp.TaupaintError, match=lacks):
                recipe.apply(gather)
            continue
        given, rebuilt = np.float64(gather.samples), recipe.apply(gather).filtered.samples
        assert np.linalg.norm(given - rebuilt) < np.linalg.norm(given)


def test_the_first_paths_follow_the_events():
    assert isinstance(default_pass(cases.example().gather()).path, tp.Parabolic)
    assert isinstance(default_pass(Line()[0]).path, tp.Hyperbolic)
    axes = {"first": 100, "spacing": 1, "dt": 1, "t0": -600, "frequency": 0.04, "unit": "deg"}
    events = [Event("linear", 0, 0), Event("linear", -170, -0.5, 0.1)]
    section = Scene(events, traces=50, **axes).gather()
    path = default_pass(section, "section").path
    assert -4 < path.p_min == -path.p_max < -1 and path.reference == pytest.approx(124.5, abs=1)
    assert_allclose(default_view(section, "section").times, (-270, 35), atol=15)


@pytest.mark.parametrize("name", ["radar", "hammer", "the crust"])
def test_the_first_paths_hold_the_events_of_any_survey(name):
    gather, (events, *_) = reflections(*SURVEYS[name]), SURVEYS[name]
    step = default_pass(gather)
    assert all(step.path.p_min < 1 / speed < step.path.p_max for _, speed in events)
    model = tp.radon(gather, step.path, step.solver, step.band).model()
    assert misfit(gather, model).total < 0.3
