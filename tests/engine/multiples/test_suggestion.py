import numpy as np
import pytest
from scipy.signal import lfilter

import taupaint as tp
from taupaint.multiples import refine_demultiple, strength_of, with_strength
from taupaint.recipe import Pipeline, leakage
from taupaint.synthetic.layers import Layers
from taupaint.synthetic.marine import Line

# Its multiples do not obey the wave equation, so that moveout has to do much of the work.
LINE = Line(count=1, traces=40, spacing=40, length=500, reflectors=4, noise=0.02, seed=3)


@pytest.fixture(scope="module")
def suggested(sea):
    return tp.suggest_demultiple(sea().gather)


@pytest.fixture(scope="module")
def flat():
    return tp.nmo(LINE[0], LINE.velocity(0), 1.5)


def margin_of(recipe):
    return recipe.passes[0].mask.shapes[0]


def test_a_raw_marine_gather_gets_prediction_picks_and_a_pass(sea, suggested, tmp_path):
    assert [type(step) for step in suggested.steps] == [tp.SurfaceMultiples, tp.Pass]
    result = suggested.apply(sea().gather)
    assert sea().score(result.filtered) > 20 and not result.warnings
    picks = suggested.picks.at(None)
    assert picks.times[0] == pytest.approx(400 / 1500, abs=0.005)
    assert picks.values == pytest.approx(sea().velocity(np.array(picks.times)), rel=0.05)
    assert picks.times[-1] > 0.95 * sea().gather.times[-1]
    suggested.save(tmp_path / "a.taupaint")
    assert tp.Recipe.load(tmp_path / "a.taupaint") == suggested


def test_a_bubble_is_not_taken_for_multiples_that_the_prediction_left(sea):
    gather = sea(seed=2, frequency=30, count=30).gather
    source = np.bincount([0, 30, 60, 90], [1, 0.4, 0.16, 0.06])
    recipe = tp.suggest_demultiple(gather.replace(samples=lfilter(source, 1, gather.samples)))
    assert margin_of(recipe).percent > 15


def test_without_multiples_under_one_per_cent_goes(sea):
    gather = sea(seed=5, water=300).primaries
    removed = tp.suggest_demultiple(gather).apply(gather).removed
    energies = [np.square(each.samples * gather.times**2).sum() for each in (removed, gather)]
    assert energies[0] < 0.01 * energies[1]


def test_given_velocities_are_kept_in_any_unit(sea):
    gather = sea().gather.replace(offsets=sea().gather.offsets / 0.3048, unit="ft")
    given = sea().velocity.replace(unit="m")
    recipe = tp.suggest_demultiple(gather, given)
    assert recipe.picks.at(None) == given
    assert sea().score(recipe.apply(gather).filtered) > 20


def test_a_corrected_gather_gets_no_nmo_and_loses_its_multiples(flat):
    recipe = tp.suggest_demultiple(flat, LINE.velocity(0))
    assert [step.velocity for step in recipe.steps] == [None] and not recipe.picks
    assert "velocities given are not used" in recipe.picks.notes[0]
    right = tp.nmo(LINE.without_multiples(0), LINE.velocity(0), 1.5).samples
    result = recipe.apply(flat)
    errors = [np.linalg.norm((each.samples - right)[:, 200:]) for each in (result.filtered, flat)]
    assert errors[0] < 0.6 * errors[1] and not result.warnings


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_the_scale_of_the_samples_changes_no_choice(flat, scale):
    assert tp.suggest_demultiple(flat.replace(samples=flat.samples * scale)) == (
        tp.suggest_demultiple(flat)
    )


def test_strength_moves_only_the_margin(flat):
    recipe, pipeline = tp.suggest_demultiple(flat), Pipeline()
    stroke = tp.Stroke([(1.0, 0.0)], (0.02, 1e-9), erase=True)
    recipe = recipe.with_pass(0, recipe.passes[0].replace(mask=recipe.passes[0].mask.added(stroke)))
    results = [pipeline.run(with_strength(recipe, each), flat) for each in (0, 0.5, 1)]
    gentle, usual, hard = (each.removed_share for each in results)
    assert gentle < usual < hard
    assert results[0].passes[0].panels[0] is results[2].passes[0].panels[0]
    assert with_strength(recipe, 1).passes[0].mask.shapes[1] == stroke
    assert (strength_of(recipe), strength_of(with_strength(recipe, 0.2))) == (0.5, 0.2)
    assert strength_of(tp.Recipe([])) is None


def test_the_first_of_the_refinements_is_one_quick_pass(sea, suggested):
    first, last = refine_demultiple(sea().gather)
    assert [type(step.solver) for step in first.steps] == [tp.L2] and last == suggested


def test_along_a_line_the_choices_follow_the_sea_floor_without_stripes():
    depths = 200 + 6 * np.arange(4)
    records = [Layers(water=depth, seed=1, traces=30, length=400).record() for depth in depths]
    line = [record.gather.replace(key=10 + n) for n, record in enumerate(records)]
    recipe = tp.suggest_demultiple([line[0].select(range(3)).replace(key=9), *line])
    assert recipe.picks.cdps == (10, 11, 12, 13) and "fold is low" in recipe.picks.notes[0]
    floors, starts = np.array(recipe.steps[0].sea_floor), np.array(margin_of(recipe).start)
    assert floors[:, 1] == pytest.approx(depths / 750, abs=0.002)
    assert np.diff(starts[:, 1]) == pytest.approx(2 * 6 / 750, abs=0.003)
    scores = [r.score(recipe.apply(g).filtered) for r, g in zip(records, line, strict=True)]
    assert min(scores) > 15 and np.abs(np.diff(scores)).max() < 4


@pytest.mark.parametrize("fold", [2, 4])
def test_a_low_fold_loses_nothing_and_says_why(sea, suggested, fold):
    gather = sea().gather.select(np.arange(fold) * 10)
    for recipe in (tp.suggest_demultiple(gather), suggested):
        result = recipe.apply(gather)
        assert result.removed_share == 0
        assert any("too few traces" in each and "moveout" in each for each in result.warnings)


def test_the_margin_widens_where_the_mute_shortens_the_spread(sea):
    margin = tp.Margin(0, 0.02, [(1, 0.4), (3, 0.6)])
    path = tp.Parabolic.from_moveout(-0.05, 0.3, 141, 1440)
    step = tp.Pass(path, mask=tp.Mask([margin]), velocity=tp.Velocity([1.0], [1500]))
    done = tp.Recipe([step]).apply(sea().gather.replace(key=2)).passes[0]
    tau, painted = done.grids[0].tau, done.factors[0] > 0.5
    assert tau[painted.any(axis=0)][0] == pytest.approx(0.5, abs=0.005)
    for time in (0.55, 0.7, 1.4):
        reach = min(1500 * time * np.sqrt(1.5**2 - 1), 1440)
        least = done.grids[0].p[painted[:, np.searchsorted(tau, time)]][0]
        assert least * reach**2 == pytest.approx(0.02, rel=0.2)


def test_primaries_in_the_part_removed_are_pointed_out():
    path, velocity = tp.Parabolic.from_moveout(-0.1, 0.5, 101, 1660), LINE.velocity(0)

    def warnings(shape, picks=velocity, mode="remove"):
        step = tp.Pass(path, tp.Sparse(iterations=20), tp.Mask([shape]), mode, (3, 70), picks)
        return tp.Recipe([step]).apply(LINE[0]).warnings

    everything = tp.CutLine([(0, -0.02 / 1660**2)])
    assert warnings(everything) == (leakage.FOLLOWING,)
    too_fast = tp.Velocity((0.3, 1.0, 2.0), (1500, 2200, 3200))
    assert warnings(tp.Slower(2), too_fast) == (leakage.WIPED,)
    assert warnings(tp.Slower(5)) == warnings(everything, mode="keep") == ()


def test_bad_arguments_are_refused(sea):
    gather = sea().gather
    for wrong, words in [
        (lambda: tp.suggest_demultiple(gather.samples), "from a Gather"),
        (lambda: tp.suggest_demultiple("line.sgy"), "from a Gather"),
        (lambda: tp.suggest_demultiple([]), "from a Gather"),
        (lambda: tp.suggest_demultiple(gather, 1500), "must be a Velocity"),
        (lambda: tp.suggest_demultiple(gather, strength=2), "strength"),
        (lambda: with_strength(tp.Recipe([]), 0.3), "no margin"),
    ]:
        with pytest.raises(tp.TaupaintError, match=words):
            wrong()


def test_a_bubble_that_outlasts_the_water_is_spared_by_the_pass():
    record = Layers(seed=4, water=130, count=30, length=500).record()
    source = np.bincount([0, 30, 60, 90], [1, 0.4, 0.16, 0.06])
    rung = (lfilter(source, 1, each.samples) for each in (record.gather, record.primaries))
    gather, primaries = (record.gather.replace(samples=samples) for samples in rung)
    result = tp.suggest_demultiple(gather).apply(gather)
    predicted, whole = (
        np.square((each.filtered.samples - primaries.samples) * gather.times**2).sum()
        for each in (result.steps[0], result)
    )
    assert whole < 1.05 * predicted
