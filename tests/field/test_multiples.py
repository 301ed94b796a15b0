"""The suggested demultiple on the marine records."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.blemishes import unmuted


def opened(data_folder, name):
    return tp.open(data_folder / "field" / f"marine_{name}")


def best_stack(gather, start, end, slowest, fastest):
    """The most energy that one velocity stacks in a window of time, with t-squared gain."""
    times = gather.times
    window, traces = times[(times >= start) & (times <= end)], gather.samples * times**2

    def energy(speed):
        arrivals = np.hypot(window, gather.offsets[:, None] / speed)
        pairs = zip(arrivals, traces, strict=True)
        return np.square(sum(np.interp(at, times, trace, right=0) for at, trace in pairs)).sum()

    return 10 * np.log10(max(map(energy, range(slowest, fastest + 1, 10))))


# The water-bottom train, two primaries, and the weak, deep ones.
VIKING_WINDOWS = (
    (1.8, 3.3, 1480, 1720),
    (2.05, 2.15, 2000, 2200),
    (2.5, 2.6, 2280, 2480),
    (3.4, 3.8, 2500, 3100),
)


def test_viking_graben_loses_its_train_and_keeps_its_primaries(data_folder, tmp_path):
    gather = opened(data_folder, "viking_graben_cmp807.sgy")[0]
    recipe = tp.suggest_demultiple(gather)
    result = recipe.apply(gather)
    train, upper, lower, deep = (
        best_stack(gather, *each) - best_stack(result.filtered, *each) for each in VIKING_WINDOWS
    )
    assert train > 12 and upper < 2 and lower < 2 and deep < 6
    picks = recipe.picks.at(807)
    assert picks.times[0] == pytest.approx(0.5, abs=0.02)
    assert tp.pick_confidence(result.steps[0].filtered, picks)[:-1].min() > 0.25
    recipe.save(tmp_path / "viking.taupaint")
    again = tp.Recipe.load(tmp_path / "viking.taupaint").apply(gather)
    np.testing.assert_array_equal(again.filtered.samples, result.filtered.samples)


def test_the_gulf_of_mexico_is_known_as_corrected_and_untouched_above_its_multiples(data_folder):
    gather = opened(data_folder, "gom_cmp_nmo.su")[0]
    recipe = tp.suggest_demultiple(gather)
    assert [step.velocity for step in recipe.steps] == [None]
    result = recipe.apply(gather)

    def share(start, end):
        window = (gather.times > start) & (gather.times < end)
        removed, given = (each.samples[:, window] for each in (result.removed, gather))
        return np.square(removed).sum() / np.square(given).sum()

    assert share(0, 3.6) < 1e-3 and share(3.8, 5) > 0.6 and not result.warnings
    assert not result.filtered.samples[~unmuted(gather.samples)].any()


def test_a_line_on_which_nothing_matches_goes_without_the_prediction(data_folder):
    data = opened(data_folder, "10_cmps_raw.su")
    line = [data[0], data[4], data[9]]
    recipe = tp.suggest_demultiple(line)
    assert not recipe.steps[0].enabled and "switched off" in recipe.picks.notes[-1]
    for gather in line:
        assert tp.pick_confidence(gather, recipe.picks.at(gather.key))[1:-1].min() > 0.25
    assert 0.05 < recipe.apply(line[1]).removed_share < 0.4


def test_the_prediction_makes_no_band_louder_on_a_shot_with_a_low_cut(data_folder):
    shot = opened(data_folder, "yilmaz_shot16.su")[0].replace(offsets=1408 - 25 * np.arange(48))
    before, after = (
        np.add.reduceat(
            np.abs(np.fft.rfft(each.samples * shot.times**2)) ** 2, range(0, 660, 26), 1
        )
        for each in (shot, tp.SurfaceMultiples().apply(shot))
    )
    change = 10 * np.log10(after.sum(axis=0) / before.sum(axis=0))
    assert change.max() < 0.5 and change.min() < -2
