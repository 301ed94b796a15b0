import numpy as np
import pytest

from taupaint import Gather, TaupaintError
from taupaint.cores import one_core
from taupaint.synthetic.marine import raw_cmp
from taupaint.synthetic.scene import Event, Scene
from taupaint.velocity import SemblanceSettings, default_velocities, semblance, supergather

SPEEDS = np.arange(1400, 3000, 20.0)


def one_event(**changes):
    return Scene((Event("hyperbolic", 1.6, 1 / 2200, **changes),), noise=0.01).gather()


@pytest.mark.parametrize("kind", ["conventional", "ab"])
@pytest.mark.parametrize("t0", [0.0, -0.2, 0.3])
def test_against_a_plain_fit(kind, t0):
    gather = raw_cmp(noise=0.0)[0]
    random = np.random.default_rng(0)
    frequencies, phases = random.uniform(5, 20, (2, 60, 1))
    weights = random.uniform(0.5, 1, 60)

    def wave(times):
        return np.sin(2 * np.pi * frequencies * times + phases) + np.sin(40 * times)

    gather = gather.replace(samples=wave(gather.times + t0), t0=t0, weights=weights)
    found = semblance(gather, [2500, 9000], kind=kind, window=0.04, stretch_mute=None)
    design = np.vander(gather.offsets, 1 + (kind == "ab")) * np.sqrt(weights)[:, None]
    for row, speed in enumerate(found.velocities):
        for column in range(200, 700, 50):
            times = np.hypot(gather.times[column - 5 : column + 6], gather.offsets[:, None] / speed)
            along = wave(times) * np.sqrt(weights)[:, None]
            fit = design @ np.linalg.lstsq(design, along)[0]
            wanted = (fit**2).sum() / (along**2).sum()
            assert found.values[row, column] == pytest.approx(wanted, abs=0.005)


def test_a_click_snaps_to_the_peak():
    spectrum = semblance(one_event(), SPEEDS + 7)
    assert spectrum.values.shape == (len(SPEEDS), 750)
    assert spectrum.values.max() > 0.99
    time, speed = spectrum.peak_near(1.64, 2130, 0.06, 150)
    assert time == pytest.approx(1.6, abs=0.009)
    assert speed == pytest.approx(2200, rel=0.004)
    assert spectrum.peak_near(9.0, 2130, 0.06, 150) == (9.0, 2130)


def test_ab_semblance_keeps_an_event_that_changes_sign():
    gather = one_event(avo=-2.0)
    assert semblance(gather, [2200]).values[0, 400] < 0.05
    assert semblance(gather, [2200], kind="ab").values[0, 400] > 0.98


@pytest.mark.parametrize("kind", ["conventional", "ab"])
def test_few_live_traces_do_not_glow(kind):
    spectrum = semblance(Scene(noise=1.0).gather(), SPEEDS, kind=kind, window=0.04)
    few = spectrum.fold < 6
    assert few[:, -1].all()
    assert spectrum.values[few].max() < 0.25
    assert spectrum.values[:, -10:].max() < 0.1


def test_order_sign_scale_dead_traces_and_cores_change_nothing():
    gather = one_event()
    wanted = semblance(gather, SPEEDS).values
    with one_core():
        assert np.array_equal(semblance(gather, SPEEDS).values, wanted)
    other = Gather(
        np.vstack([gather.samples[::-1] * 2.0**-60, np.full((1, 750), np.nan, np.float32)]),
        0.004,
        [*-gather.offsets[::-1], 77],
    )
    assert np.array_equal(semblance(other, SPEEDS).values, wanted)


@pytest.mark.parametrize(("metres", "seconds"), [(1, 1), (3.28, 1), (0.001, 1), (0.015, 0.1)])
def test_the_default_range_suits_metres_feet_kilometres_and_the_near_surface(metres, seconds):
    gather, truth = raw_cmp()
    scaled = gather.replace(offsets=gather.offsets * metres, dt=gather.dt * seconds)
    speeds = default_velocities(scaled) * seconds / metres
    assert 0.6 * truth.values[0] < speeds[0] < 0.9 * truth.values[0]
    assert 1.1 * truth.values[-1] < speeds[-1] < 2.5 * truth.values[-1]


def test_settings_fill_in_from_the_data():
    settings = SemblanceSettings(v_max=2600, count=31).resolved(one_event())
    assert settings.window == pytest.approx(1 / 25, rel=0.15)
    assert settings.spectrum(one_event()).velocities[[0, 30]].tolist() == [settings.v_min, 2600]


def test_a_supergather_holds_every_trace():
    gathers = [one_event().select(np.arange(n, 60, 3)).replace(key=n) for n in range(3)]
    joined = supergather(gathers)
    assert joined.key == 1
    assert np.array_equal(joined.samples, one_event().samples)
    with pytest.raises(TaupaintError, match="cannot be joined"):
        supergather([joined, joined.replace(dt=0.002)])


def test_refusals():
    gather = one_event()
    for call, words in (
        (lambda: semblance(gather.select([3]), SPEEDS), "at least two"),
        (lambda: semblance(gather.replace(offsets=np.zeros(60))), "different offsets"),
        (lambda: semblance(gather, [1500, 0]), "positive"),
        (lambda: semblance(gather, []), "positive"),
        (lambda: semblance(gather, SPEEDS, widow=0.1), "no setting 'widow'"),
        (lambda: semblance(gather, v_min=3000, v_max=2000), "below the fastest"),
    ):
        with pytest.raises(TaupaintError, match=words):
            call()
