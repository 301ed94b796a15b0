"""What a recipe does to a gather, against the truth of synthetics."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.recipe import Pipeline
from taupaint.recipe.defaults import default_pass
from taupaint.synthetic import cases
from taupaint.synthetic.scene import Event, Scene, score

FAR = 3050
FLAT = [Event("parabolic", tau, 0) for tau in (0.5, 1.1, 1.7)]
CURVED = [Event("parabolic", tau, 0.3 / FAR**2, unwanted=True) for tau in (0.8, 1.4)]
SCENE = Scene((*FLAT, *CURVED), length=600)
PATH = tp.Parabolic.from_moveout(-0.1, 0.4, 101, FAR)
MASK = tp.Mask([tp.CutLine([(0, 0.15 / FAR**2)])], taper=0.02)


def run(gather, **settings):
    return tp.Recipe([tp.Pass(**{"path": PATH, "mask": MASK, **settings})]).apply(gather)


def test_the_three_modes():
    gather = SCENE.gather()
    remove, keep, rebuild = (run(gather, mode=mode) for mode in ("remove", "keep", "rebuild"))
    panel = tp.radon(gather, PATH, tp.L2())
    np.testing.assert_allclose(keep.filtered.samples, panel.model(MASK).samples, atol=1e-6)
    whole = keep.filtered.samples + rebuild.filtered.samples
    np.testing.assert_allclose(whole, panel.model().samples, atol=1e-5)
    assert score(SCENE.signal(), remove.filtered.samples) > 15
    assert score(SCENE.render(tuple(CURVED)), keep.filtered.samples) > 13
    for result in (remove, keep, rebuild):
        assert np.array_equal(result.removed.samples, gather.samples - result.filtered.samples)


@pytest.mark.parametrize("mask", [tp.Mask(), tp.Mask([tp.Box([(50, 1), (51, 2)])])])
def test_an_empty_mask_returns_the_input_bit_for_bit(mask):
    gather = SCENE.replace(noise=0.1).gather()
    velocity = tp.Velocity([0], [2000])
    step = tp.Pass(PATH, mask=mask, gain=tp.Gain(2, 0.3), velocity=velocity)
    # As the window does: a run would skip the pass, and so prove nothing of NMO and gain.
    *_, last = Pipeline().follow(tp.Recipe([step]), step, gather)
    done = last()
    assert done.panels[0].values.any() and 0 < done.misfit < 1
    assert done.filtered.samples.tobytes() == gather.samples.tobytes()


def test_mutes_and_dead_traces_are_left_as_they_came():
    samples = SCENE.replace(noise=0.05).gather().samples.copy()
    samples[30:, :250], samples[5], samples[9, 3] = 0, 0, np.nan
    result = run(SCENE.gather().replace(samples=samples))
    filtered = result.filtered.samples
    assert not filtered[30:, :250].any() and not filtered[5].any()
    assert filtered[9].tobytes() == samples[9].tobytes()
    assert np.isfinite(result.removed.samples).all()


def test_killed_traces_take_no_part_and_can_be_rebuilt():
    samples = SCENE.gather().samples.copy()
    samples[20] = 1e3
    gather = SCENE.gather().replace(samples=samples)
    recipe = tp.Recipe([tp.Pass(PATH, mode="rebuild")], killed=[(gather.key, 20)])
    assert score(SCENE.gather().samples[20], recipe.apply(gather).filtered.samples[20]) > 25


@pytest.mark.parametrize("gain", [tp.Gain(power=2), tp.Gain(agc=0.4), tp.Gain(1, 0.4)])
def test_gain_comes_off_again(gain):
    clean = SCENE.gather()
    decay = np.maximum(clean.times, 0.3) ** -2
    gather = clean.replace(samples=(clean.samples * decay).astype(np.float32))
    factors = gain.factors(gather)
    gained = gather.replace(samples=gather.samples * factors)
    expected = run(gained, mode="keep").filtered.samples / factors
    np.testing.assert_allclose(
        run(gather, mode="keep", gain=gain).filtered.samples, expected, atol=1e-5
    )


def test_gains_are_what_they_say():
    random = np.random.default_rng(0)
    times = 0.004 * np.arange(2000)
    gather = tp.Gather(random.standard_normal((40, 2000)) * np.exp(-times / 3), 0.004, range(40))
    np.testing.assert_allclose(
        tp.Gain(power=2).factors(gather)[0, 500:], (times[500:] / times[-1]) ** 2, rtol=1e-5
    )
    levels = (gather.samples * tp.Gain(agc=0.5).factors(gather)).reshape(40, 8, -1).std(axis=(0, 2))
    np.testing.assert_allclose(levels, levels.mean(), rtol=0.05)


def test_the_sides_of_a_split_spread_go_apart_under_one_mask():
    half = Scene(
        (Event("linear", 0.3, 1e-4), Event("linear", 0.1, 6e-4, unwanted=True)), spacing=20
    )
    right = half.gather()
    both = right.replace(
        samples=np.vstack([2 * right.samples[::-1], right.samples]),
        offsets=np.r_[-right.offsets[::-1], right.offsets],
        weights=None,
    )
    settings = {"path": tp.Linear(-2e-4, 8e-4, 161), "mask": tp.Mask([tp.CutLine([(0, 3.5e-4)])])}
    alone = run(right, **settings).filtered.samples
    apart = run(both, sides="apart", **settings).filtered.samples
    np.testing.assert_allclose(apart, np.vstack([2 * alone[::-1], alone]), atol=1e-4)
    assert score(half.signal(), alone) > 12


def test_a_lone_trace_on_the_other_side_is_not_lost():
    gather = SCENE.replace(first=-30).gather()
    rebuilt = run(gather, mask=tp.Mask(), mode="rebuild", sides="apart").filtered
    assert score(gather.samples[0], rebuilt.samples[0]) > 25


def test_passes_run_in_order_and_can_be_switched_off():
    gather, first = SCENE.gather(), tp.Pass(PATH, mask=MASK)
    second = tp.Pass(tp.Linear(-1e-4, 1e-4, 41), mode="rebuild")
    by_hand = tp.Recipe([second]).apply(tp.Recipe([first]).apply(gather).filtered)
    assert np.array_equal(
        tp.Recipe([first, second]).apply(gather).filtered.samples, by_hand.filtered.samples
    )
    skipped = tp.Recipe([first, second.replace(enabled=False)]).apply(gather)
    assert np.array_equal(skipped.filtered.samples, run(gather).filtered.samples)


def test_a_new_mask_reuses_the_inversion():
    gather, pipeline, step = SCENE.gather(), Pipeline(), tp.Pass(PATH, mask=MASK)
    masks = MASK, MASK.added(tp.Invert())
    first, second = (pipeline.run(tp.Recipe([step.replace(mask=m)]), gather) for m in masks)
    assert first.passes[0].panels[0] is second.passes[0].panels[0]
    assert np.array_equal(second.filtered.samples, run(gather, mask=masks[1]).filtered.samples)


@pytest.mark.parametrize(
    ("radius", "velocity", "least"),
    [(1.0, None, 100), (0.15, None, 40), (0.15, tp.Velocity([0], [6000]), 35)],
    ids=["large, by frequency", "small, in time", "with NMO"],
)
def test_drafts_follow_a_stroke_closely(radius, velocity, least):
    gather, pipeline = SCENE.gather(), Pipeline()
    track = [(0.8, moveout / FAR**2) for moveout in np.linspace(0.38, 0, 9)]
    for count in range(1, len(track) + 1):
        mask = tp.Mask([tp.Stroke(track[:count], (radius, 0.03 / FAR**2))], taper=0.02)
        step = tp.Pass(PATH, mask=mask, velocity=velocity)
        (model,) = pipeline.follow(tp.Recipe([step]), step, gather, draft=True)
        draft = model().removed.samples
    assert score(tp.Recipe([step]).apply(gather).removed.samples, draft) > least


def test_stopping_early_gives_that_iterate():
    gather, step = SCENE.gather(), tp.Pass(PATH, tp.Cauchy(), MASK)
    models = Pipeline().follow(tp.Recipe([step]), step, gather)
    second = [next(models)() for _ in range(2)][-1]
    stopped = run(gather, solver=tp.Cauchy(), stop_after=second.iterations)
    assert np.array_equal(stopped.filtered.samples, second.filtered.samples)


def test_adaptive_subtraction_restores_what_damping_took_from_the_model():
    gather, weak = SCENE.gather(), tp.L2(damping=3)
    plain = score(SCENE.signal(), run(gather, solver=weak).filtered.samples)
    matched = run(gather, solver=weak, matching=tp.Matching()).filtered.samples
    assert score(SCENE.signal(), matched) > plain + 3


def test_new_offsets_are_modelled_through_the_gain():
    sparse = SCENE.replace(gaps=(10, 11, 12, 40)).gather()
    step = tp.Pass(PATH, mask=MASK, gain=tp.Gain(power=1))
    output = tp.Recipe([step], regrid=tp.Regrid(200, 25, 100)).apply(sparse).output
    truth = SCENE.replace(first=200, spacing=25, traces=100)
    np.testing.assert_array_equal(output.offsets, truth.offsets)
    assert score(truth.signal(), output.samples) > 15


def test_the_default_pass_explains_the_example_with_no_gain():
    gather = cases.example().replace(noise=0).gather()
    step = default_pass(gather)
    assert step.gain == tp.Gain()
    model = tp.Recipe([step.replace(mode="rebuild")]).apply(gather).filtered
    assert score(gather.samples, model.samples) > 25
