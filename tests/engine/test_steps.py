"""Steps of any kind in one recipe, and what the pipeline knows of them."""

import pickle
from typing import ClassVar

import numpy as np
import pytest

import taupaint as tp
from taupaint import registry
from taupaint.recipe import Pipeline, doubts, editing
from taupaint.recipe.defaults import default_pass
from taupaint.synthetic.marine import raw_cmp
from taupaint.synthetic.scene import score
from tests.engine.test_pipeline import MASK, PATH, SCENE

ONES = tp.Gather(np.ones((5, 201)), 0.01, [-400, -200, 0, 200, 400])
RADON, MUTE = tp.Pass(PATH, mask=MASK), tp.Mute([(0, 0.3), (3000, 0.9)])


class Staged(tp.Step, frozen=True, tag="staged"):
    """Counts how often its slow stage is run."""

    runs: ClassVar[list] = []
    slow: float = 1.0
    quick: float = 1.0

    def stages(self, gather, picks):
        return {"scale": self.slow}

    def run(self, gather, context):
        scaled = context.cached("scale", lambda: self.runs.append(0) or gather.samples * self.slow)
        return tp.StepResult(self, gather, gather.replace(samples=scaled * self.quick))


@pytest.mark.parametrize("side", ["above", "below"])
def test_a_mute_is_zero_beyond_its_line_and_rises_as_a_cosine(side):
    muted = tp.Recipe([tp.Mute([(400, 1.2), (-200, 0.6)], side, 0.2)]).apply(ONES).filtered
    inside = (ONES.times - np.array([[0.6], [0.6], [0.8], [1.0], [1.2]])) * (side == "above" or -1)
    expected = 0.5 - 0.5 * np.cos(np.pi * np.clip(inside / 0.2, 0, 1))
    np.testing.assert_allclose(muted.samples, expected, atol=1e-6)
    assert not muted.samples[inside < -1e-6].any()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_line_drawn_on_one_side_mutes_the_other_alike(sign):
    muted = tp.Mute([(0, 0.5), (sign * 400, 1.5)], taper=0).apply(ONES)
    assert (muted.samples == 0).sum(axis=1).tolist() == [150, 100, 50, 100, 150]


@pytest.mark.parametrize("kind", registry.kinds(tp.Step))
def test_every_step_passes_dead_traces_through_and_follows_the_scale(kind):
    samples = raw_cmp()[0].samples[::2, :600].copy()
    samples[7, 20] = np.nan
    gather = raw_cmp()[0].select(np.arange(0, 60, 2)).replace(samples=samples, weights=None)
    step = {tp.Mute: MUTE, tp.Pass: RADON}.get(kind) or kind.suggest(gather, "cmp")
    recipe = pickle.loads(pickle.dumps(tp.Recipe([step])))
    small, large = (
        recipe.apply(gather.replace(samples=samples * np.float32(scale))) for scale in (1, 2**20)
    )
    assert small.filtered.samples[7].tobytes() == samples[7].tobytes()
    assert score(small.filtered.live_samples, large.filtered.live_samples / 2**20) > 60
    assert step.summary and all(each.title for done in small.steps for each in done.exhibits)


def test_steps_run_in_order_and_can_be_switched_off():
    gather = SCENE.replace(noise=0.05).gather()
    by_hand = tp.Recipe([RADON]).apply(MUTE.apply(gather))
    result = tp.Recipe([MUTE, RADON, MUTE.replace(side="below", enabled=False)]).apply(gather)
    assert np.array_equal(result.filtered.samples, by_hand.filtered.samples)
    assert [done.step for done in result.steps] == [MUTE, RADON]
    assert result.passes == result.steps[1:] and result.misfit == by_hand.misfit
    energy = [np.sum(np.square(each.samples, dtype=float)) for each in (result.removed, gather)]
    assert result.removed_share == pytest.approx(energy[0] / energy[1])


def test_a_stage_is_run_again_only_when_what_it_declares_changes():
    pipeline, before = Pipeline(), len(Staged.runs)
    for steps, runs in (
        ([Staged(2, 1)], 1),
        ([Staged(2, 3)], 1),
        ([Staged(2, 3), Staged(5, 1)], 2),
        ([Staged(2, 3), Staged(5, 2)], 2),
        ([Staged(2, 4), Staged(5, 2)], 3),
        ([Staged(7, 4), Staged(5, 2)], 5),
    ):
        factor = np.prod([step.slow * step.quick for step in steps])
        assert (pipeline.run(tp.Recipe(steps), ONES).filtered.samples == factor).all()
        assert len(Staged.runs) - before == runs


def test_a_long_recipe_finds_all_its_own_stages_again():
    pipeline, steps = Pipeline(capacity=3), [Staged(1 + number / 8) for number in range(12)]
    pipeline.run(tp.Recipe(steps), ONES)
    before = len(Staged.runs)
    for quick in range(2, 30):
        pipeline.run(tp.Recipe([*steps[:-1], steps[-1].replace(quick=quick)]), ONES)
    assert len(Staged.runs) == before


def test_steps_after_the_last_pass_apply_to_the_new_offsets_too():
    gather, grid = SCENE.gather(), tp.Regrid(200, 25, 100)
    plain = tp.Recipe([RADON], regrid=grid).apply(gather).output
    output = tp.Recipe([RADON, MUTE], regrid=grid).apply(gather).output
    assert np.array_equal(output.samples, MUTE.apply(plain).samples)
    with pytest.raises(tp.TaupaintError, match="modelled from a pass"):
        tp.Recipe([MUTE], regrid=grid).apply(gather)


def test_a_step_that_changes_the_geometry_is_refused():
    class Halve(tp.Step, frozen=True):
        def apply(self, gather):
            return gather.select([0, 1])

    with pytest.raises(tp.TaupaintError, match="offsets and times of its input"):
        tp.Recipe([Halve()]).apply(ONES)


def test_a_step_that_works_in_place_leaves_the_input_whole():
    class Halve(tp.Step, frozen=True):
        def apply(self, gather):
            gather.samples *= 0.5
            return gather

    result = tp.Recipe([Halve()]).apply(ONES)
    assert (ONES.samples == 1).all()
    assert (result.filtered.samples == 0.5).all() and (result.removed.samples == 0.5).all()


def test_a_pass_that_makes_the_gather_louder_says_so():
    gather = raw_cmp(traces=24, spacing=100, length=500)[0]
    # These parabolas cannot follow raw hyperbolas, so undamped they cancel each other.
    path = tp.Parabolic.from_moveout(-0.1, 0.3, 61, gather.geometry.far)
    step = tp.Pass(path, tp.L2(1e-6), tp.Mask([tp.CutLine([(0, path.p[30])])]))
    result = tp.Recipe([step]).apply(gather)
    assert np.linalg.norm(result.filtered.samples) > 2 * np.linalg.norm(gather.samples)
    assert doubts.LOUDER in result.warnings
    assert doubts.LOUDER not in tp.Recipe([step.replace(solver=tp.L2(1))]).apply(gather).warnings


def test_passes_is_still_an_argument_and_an_attribute():
    other = RADON.replace(mode="keep")
    assert tp.Recipe(passes=[RADON]) == tp.Recipe(steps=[RADON]) == tp.Recipe([RADON])
    mixed = tp.Recipe([MUTE, RADON, MUTE, RADON])
    assert mixed.passes == (RADON, RADON)
    assert mixed.with_pass(1, other).steps == (MUTE, RADON, MUTE, other)
    assert mixed.replace(passes=[other]).steps == (MUTE, other, MUTE)
    assert mixed.replace(passes=[other] * 3).steps == (MUTE, other, MUTE, other, other)
    fourteen = [getattr(RADON, name) for name in tp.Pass.__struct_fields__[:14]]
    assert tp.Pass(*fourteen, False) == RADON.replace(enabled=False)


def test_a_script_gets_the_windows_mask_from_picks():
    raw, velocity = raw_cmp()
    first = default_pass(raw)
    assert first.path.fits_raw_reflections
    assert editing.with_mask_from_picks(first, raw, velocity, 5).velocity is None
    flat = editing.with_nmo(first.replace(mask=MASK), raw, velocity)
    assert type(flat.path) is tp.Parabolic and flat.velocity == "picks" and not flat.mask.shapes
    masked = editing.with_mask_from_picks(flat.replace(velocity=None, mask=MASK), raw, velocity, 5)
    assert masked.velocity == "picks" and masked.mask.shapes == (tp.Slower(5), *MASK.shapes)
    back = editing.with_family(masked, tp.Hyperbolic, raw)
    assert back.velocity is None and back.mask.shapes == (tp.Slower(5),)


def test_an_early_stop_goes_with_its_inversion():
    stopped, gather, picks = RADON.replace(stop_after=2), SCENE.gather(), tp.VelocityField()
    assert editing.revised(stopped, gather, picks, mode="keep").stop_after == 2
    for change in ({"band": (5, 50)}, {"gain": tp.Gain(1)}, {"window": 12}, {"velocity": "picks"}):
        assert editing.revised(stopped, gather, picks, **change).stop_after is None


@pytest.mark.parametrize("sign", [1, -1])
def test_the_axis_is_not_widened_past_what_the_traces_can_show(sign):
    gather, path = (
        tp.Gather(np.eye(20, 500), 0.004, 100.0 * np.arange(1, 21)),
        tp.Linear(-1e-3, 1e-3, 21),
    )
    for _ in range(10):
        path = editing.reaching(path, sign * 1.0, gather)
    # Half of the record in 100 m is 0.01 s/m, and there is some room beyond it.
    assert 0.01 <= max(sign * path.p) < 0.013 and min(sign * path.p) == pytest.approx(-1e-3)
