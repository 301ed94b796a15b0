"""What a script gets from one gather of a file, with no run around it."""

import numpy as np

import taupaint as tp
from taupaint.recipe.locating import located
from tests.engine.batch.test_warnings import assert_flat, picks, shots
from tests.engine.io.made import noise


def test_velocities_by_cdp_are_looked_up_at_the_middle_of_a_shot(tmp_path):
    data, field = shots(tmp_path, 1), picks(1, 221, "cdp")
    assert_flat(tp.nmo(shot, field) for shot in data)
    step = tp.Pass(tp.Linear(-1e-4, 1e-4, 5), velocity=field, mode="rebuild")
    recipe, shot = tp.Recipe([step]), data[-1]
    as_in_a_run = located(recipe, data)[0].apply(shot).filtered
    assert np.array_equal(recipe.apply(shot).filtered.samples, as_in_a_run.samples)


def test_a_bandpass_does_not_spread_a_wild_sample():
    gather, recipe = (
        tp.Gather(noise(9, 300), 0.004, range(9)),
        tp.Recipe([tp.Bandpass(3, 6, 50, 60)]),
    )
    spiked = gather.samples.copy()
    spiked[4, 100] = 1e9
    right, got = (
        recipe.apply(gather.replace(samples=s)).filtered for s in (gather.samples, spiked)
    )
    assert np.argwhere(np.abs(got.samples - right.samples) > 2).tolist() == [[4, 100]]
