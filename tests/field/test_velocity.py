import numpy as np
import pytest

import taupaint as tp
from taupaint.prepare.nmo import nmo_shift
from taupaint.prepare.shift import round_trip_error
from taupaint.velocity import Velocity, autopick, autopick_line, dix, semblance, supergather
from taupaint.velocity.picking import pick_confidence
from tests.checks import error

# Read from a plot. At the sea floor the spectrum's ridge lies some 3 % below this figure.
PRIMARIES = Velocity((0.5, 2.1, 2.55), (1480, 2100, 2380))
SPEEDS = np.arange(1300, 3600, 15.0)


@pytest.fixture(scope="module")
def viking(data_folder):
    return tp.open(data_folder / "field/marine_viking_graben_cmp807.sgy")[0]


def gained(gather):
    return gather.replace(samples=gather.samples * gather.times.astype(np.float32) ** 2)


@pytest.mark.parametrize("speeds", [SPEEDS, np.linspace(1400, 4400, 61), None])
@pytest.mark.parametrize("prepare", [lambda gather: gather, gained])
def test_automatic_picks_follow_the_primaries(viking, prepare, speeds):
    picks = autopick(semblance(prepare(viking), speeds))
    assert (np.abs(picks(PRIMARIES.times) / PRIMARIES.values - 1) < (0.045, 0.02, 0.02)).all()
    assert 2400 < picks(3.9) < 2900
    assert picks.times[0] == pytest.approx(0.49, abs=0.02)
    assert pick_confidence(viking, picks).min() > 0.1
    assert len(picks.times) <= 15
    assert not dix(picks).impossible.any()


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-6), (np.float64, 1e-7)])
def test_nmo_comes_off_again(viking, dtype, tolerance):
    shift = nmo_shift(viking.geometry, PRIMARIES)
    assert shift.folded.any()
    assert round_trip_error(shift, viking.samples.astype(dtype)) < tolerance


@pytest.mark.parametrize("seed", range(6))
def test_nmo_comes_off_with_any_rising_picks(viking, seed):
    """Through the public calls, with the zone of little stretch found by plain differences."""
    random, q = np.random.default_rng(seed), viking.times
    times = np.linspace(0.5, 3.5, 7) + random.uniform(-0.15, 0.15, 7)
    velocity = Velocity(times, 1400 + np.cumsum(random.uniform(0, 350, 7)))
    p = np.hypot(q, viking.offsets[:, None] / velocity(q))
    stretched = np.gradient(p, q, axis=1) < 1 / 1.5
    zone = q > np.where(stretched, p, 0).max(axis=1, keepdims=True) + viking.dt
    back = tp.inverse_nmo(tp.nmo(viking, velocity), velocity).samples
    assert zone.mean() > 0.4
    assert error(back[zone], viking.samples[zone]) < 1e-4


@pytest.mark.parametrize("gain", [tp.Gain(), tp.Gain(power=2)])
def test_a_demultiple_on_automatic_picks_removes_the_slow_trend(viking, gain):
    step = tp.Pass(
        tp.Parabolic.from_moveout(-0.2, 1.2, 176, 3212),
        mask=tp.Mask([tp.Slower(10)]),
        velocity=autopick(semblance(viking)),
        gain=gain,
    )
    raw, filtered = gained(viking), gained(tp.Recipe([step]).apply(viking).filtered)
    before, after = semblance(raw, SPEEDS), semblance(filtered, SPEEDS)
    trend = np.ix_((SPEEDS >= 1500) & (SPEEDS <= 1700), viking.times > 2)
    assert after.values[trend].mean() < 0.3 * before.values[trend].mean()
    loud, quiet = (
        each.power[trend].mean() * np.abs(each.gather.samples).max() ** 2
        for each in (before, after)
    )
    assert 10 * np.log10(loud / quiet) > 10
    for time, speed in (2.1, 2100), (2.55, 2380):
        primary = np.ix_(np.abs(SPEEDS - speed) < 50, np.abs(viking.times - time) < 0.03)
        assert after.values[primary].max() > 1.2 * before.values[primary].max()


def test_ten_neighbouring_cmps_agree(data_folder):
    line, times = tp.open(data_folder / "field/marine_10_cmps_raw.su"), [0.7, 2.1, 2.7, 3.7]
    together = autopick(semblance(supergather(line[index] for index in range(3, 8))))(times)
    for gather in line:
        np.testing.assert_allclose(autopick(semblance(gather))(times), together, rtol=0.05)
    field = autopick_line(line, every=2)
    assert field.cdps == (601, 603, 605, 607, 609, 610)
    for _, function in field.functions:
        np.testing.assert_allclose(function(times), together, rtol=0.03)
