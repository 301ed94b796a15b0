import runpy

import numpy as np
import pytest

import taupaint as tp


@pytest.mark.parametrize(
    ("record", "expected", "rows"),
    [
        ("masw_synthetic_model1.su", "masw_model1_modes.txt", 30),
        ("land_masw_shot6.seg2", "masw_wghs_dinver.txt", None),
    ],
)
def test_the_automatic_fundamental_matches_the_published_one(data_folder, record, expected, rows):
    f, slowness = np.loadtxt(data_folder / "expected" / expected)[:rows, :2].T
    curve = tp.pick_dispersion(tp.dispersion(tp.open(data_folder / "field" / record)[0]))
    at = np.arange(12, 35.1, 0.25)
    error = np.abs(curve(at) * np.interp(at, f, slowness) - 1)
    assert np.median(error) < 0.02 and error.max() < 0.08


def test_the_mean_on_aliased_ground_roll_passes_the_goal(data_folder):
    events = runpy.run_path(str(data_folder.parent / "quality" / "events.py"))
    scores = []
    for seed in (21, 22, 23):
        x, signal, noise = events["ground_roll"](seed)
        shot, clean = (tp.Gather(each, events["DT"], x) for each in (signal + noise, signal))
        filtered = tp.suggest_ground_roll(shot).apply(shot).filtered
        scores.append(events["decibels"](filtered.samples, signal))
        assert tp.suggest_ground_roll(clean).apply(clean).removed_share < 0.01
    assert np.mean(scores) > 20


def energies(samples, x, dt):
    """From 3 to 18 Hz, by slant stacks of 32 traces: slower than 0.6 s/km, and faster than 0.2."""
    f, p = np.fft.rfftfreq(samples.shape[1], dt), np.linspace(-1.5e-3, 1.5e-3, 61)
    chosen, power = (f >= 3) & (f <= 18), 0
    spectra = np.fft.rfft(samples)[:, chosen]
    for rows in (slice(start, start + 32) for start in (0, 16, 32)):
        turns = np.exp(2j * np.pi * p[:, None, None] * np.outer(x[rows], f[chosen]))
        power += np.sum(np.abs((turns * spectra[rows]).transpose(0, 2, 1) @ np.hanning(32)) ** 2, 1)
    return np.array([power[np.abs(p) > 0.6e-3].sum(), power[np.abs(p) < 0.2e-3].sum()])


def test_both_sides_of_a_split_spread_lose_their_ground_roll(data_folder):
    shot = tp.open(data_folder / "field" / "land_split_spread_shot3360.su")[0]
    filtered = tp.suggest_ground_roll(shot).apply(shot).filtered
    gain = tp.Gain(agc=0.8).factors(shot)
    for sign in (1, -1):
        rows = np.flatnonzero(shot.offsets * sign > 0)
        rows = rows[np.argsort(np.abs(shot.offsets[rows]))]
        before, after = (
            energies((each.samples * gain)[rows], np.abs(shot.offsets[rows]), shot.dt)
            for each in (shot, filtered)
        )
        slow, fast = 10 * np.log10(after / before)
        assert slow < -10 and abs(fast) < 0.5


@pytest.mark.parametrize("first", [0, 1])
def test_ground_roll_is_found_in_a_long_record_of_half_the_traces(data_folder, first):
    shot = tp.open(data_folder / "field" / "land_split_spread_shot3360.su")[0]
    assert tp.suggest_ground_roll(shot.select(np.arange(first, 280, 2))).passes[0].painted


def test_the_default_panel_shows_the_ground_roll(data_folder):
    data = tp.open(data_folder / "field" / "land_split_spread_shot3360.su")
    step = tp.Pass.suggest(data[0], data.kind).replace(mode="rebuild")
    panel = tp.Recipe([step]).apply(data[0]).passes[0].panels[0]
    heights = panel.envelope()
    brightest = heights > np.quantile(heights, 0.998)
    assert panel.p[-1] > 1.2e-3 and brightest[panel.p > 0.4e-3].sum() > 0.25 * brightest.sum()


def test_a_marine_gather_has_no_ground_roll(data_folder):
    gather = tp.open(data_folder / "field" / "marine_viking_graben_cmp807.sgy")[0]
    assert not tp.suggest_ground_roll(gather).passes[0].painted
