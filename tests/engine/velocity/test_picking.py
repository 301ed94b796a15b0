import numpy as np
import pytest

from taupaint import Gather, TaupaintError, nmo
from taupaint.synthetic.marine import Line, raw_cmp
from taupaint.synthetic.scene import Event, Scene
from taupaint.velocity import Velocity, autopick, dix, semblance
from taupaint.velocity.picking import pick_confidence
from taupaint.velocity.seafloor import sea_floor


def irregular(seed):
    """Unlike a Line: any wavelet and fold, and reverberations that are not quite periodic."""
    random = np.random.default_rng(seed)
    count, floor, traces = random.integers(3, 9), random.uniform(0.3, 0.9), random.integers(40, 100)
    depths = np.append(0, np.arange(1, count + 1) + random.uniform(-0.35, 0.35, count)) / count
    times = floor + (3.4 - floor) * depths
    speeds = 1500 + random.uniform(600, 1600) * depths * random.uniform(0.96, 1.04, count + 1)
    events = [
        Event("hyperbolic", time, 1 / speed, random.uniform(0.4, 1) * random.choice((-1, 1)))
        for time, speed in zip(times, speeds, strict=True)
    ] + [
        Event("hyperbolic", n * floor + random.uniform(-0.05, 0.05), 1 / 1520, 2.5 * (-0.95) ** n)
        for n in range(2, int(4 / floor))
    ]
    wavelet = ("ricker", "gabor", "derivative")[seed % 3]
    scene = Scene(tuple(events), traces, 150, 3000 / traces, 1000, wavelet=wavelet, noise=0.2)
    return scene.gather(), Velocity(times, speeds)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [lambda seed: raw_cmp(seed, noise=0.4, multiples=2), irregular])
def test_picks_stay_on_primaries_under_stronger_multiples(make, seed):
    gather, truth = make(seed)
    picks = autopick(semblance(gather, np.arange(1300, 3600, (10, 25, 60, 100)[seed % 4])))
    np.testing.assert_allclose(picks(truth.times), truth.values, rtol=0.02)
    assert len(picks.times) <= 12
    assert not dix(picks).impossible.any()


def test_a_corridor_holds_the_picks_even_on_the_multiples():
    spectrum = semblance(raw_cmp()[0])
    picks = autopick(spectrum, guide=Velocity((0,), (1520,)), corridor=0.03)
    np.testing.assert_allclose(picks.values, 1500, rtol=0.01)
    with pytest.raises(TaupaintError, match="corridor"):
        autopick(spectrum, guide=Velocity((0,), (9000,)))


def test_noise_alone_is_not_picked():
    with pytest.raises(TaupaintError, match="stands out"):
        autopick(semblance(Scene(noise=1.0).gather()))


def test_a_line_is_lazy_seeded_and_drifts():
    line = Line(count=5000, first_cdp=101, traces=12)
    assert (len(line), line[-1].key) == (5000, 5100)
    assert np.array_equal(line[7].samples, line[7].samples)
    drift = [line.velocity(index).values[-1] for index in (0, 1, 1250, 2500)]
    assert abs(drift[1] - drift[0]) < 1 < 30 < np.ptp(drift)
    scene = line.scene(7)
    multiples = scene.render(tuple(event for event in scene.events if event.unwanted))
    removed = line[7].samples - line.without_multiples(7).samples
    np.testing.assert_allclose(removed, multiples, atol=1e-5)
    with pytest.raises(IndexError):
        line[5000]


def reflections(events, offsets, dt, length, frequency, noise=0.02, seed=0, **more):
    times = dt * np.arange(length)
    lags = [times - np.hypot(t0, offsets[:, None] / speed) for t0, speed in events]
    phases = np.square(np.pi * frequency * np.array(lags))
    samples = ((1 - 2 * phases) * np.exp(-phases)).sum(axis=0)
    samples += noise * np.random.default_rng(seed).standard_normal(samples.shape)
    return Gather(samples.astype(np.float32), dt, offsets, **more)


STREAMER = np.arange(120, 2600, 45.0), 0.004, 700, 25
RISING = [(0.55, 1650), (1.0, 1950), (1.55, 2200), (2.1, 2550)]
FOOT = 0.3048
SURVEYS = {
    "basalt on top": ([(0.45, 3500), (0.9, 3100), (1.5, 2850), (2.1, 2950)], *STREAMER),
    "a slow layer": ([(0.5, 2000), (0.8, 2400), (1.45, 2250), (2.0, 2500)], *STREAMER),
    "radar": (
        [(35e-9, 1.3e8), (75e-9, 1.15e8), (125e-9, 1.02e8), (180e-9, 0.93e8)],
        *(np.arange(0.5, 11, 0.2), 4e-10, 620, 2e8),
    ),
    "hammer": (
        [(0.04, 320), (0.08, 430), (0.13, 600), (0.19, 800)],
        *(np.arange(1.0, 49), 5e-4, 600, 140),
    ),
    "feet": ([(t, v / FOOT) for t, v in RISING], STREAMER[0] / FOOT, *STREAMER[1:]),
    "kilometres": ([(t, v / 1e3) for t, v in RISING], STREAMER[0] / 1e3, *STREAMER[1:]),
    "the crust": ([(4, 5.2), (8, 5.8), (12, 6.2)], np.arange(1.0, 61), 0.02, 900, 4),
}


@pytest.mark.parametrize("guided", [False, True])
@pytest.mark.parametrize("name", SURVEYS)
def test_picks_assume_neither_the_sea_nor_a_rising_velocity(name, guided):
    truth = Velocity(*zip(*SURVEYS[name][0], strict=True))
    gather = reflections(*SURVEYS[name])
    spectrum = semblance(gather)
    picks = autopick(spectrum, truth if guided else None, 0.05)
    np.testing.assert_allclose(picks(truth.times), truth.values, rtol=0.02)
    assert pick_confidence(gather, picks).min() > 0.8
    assert not spectrum.warnings


@pytest.mark.parametrize("blemish", ["wild", "wilder", "bias"])
def test_a_blemish_spoils_neither_semblance_nor_picks(blemish):
    gather = reflections(RISING, *STREAMER)
    samples = gather.samples.copy()
    if blemish == "bias":
        samples += 5
    else:
        samples[17, 333] = {"wild": -1e4, "wilder": 1e30}[blemish]
    clean, spoiled = semblance(gather), semblance(gather.replace(samples=samples))
    assert np.array_equal(spoiled.velocities, clean.velocities)
    assert np.abs(spoiled.values - clean.values).max() < 0.1
    times, speeds = zip(*RISING, strict=True)
    np.testing.assert_allclose(autopick(spoiled)(times), speeds, rtol=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_no_pick_rests_on_the_noise_below_the_last_event(seed):
    gather = reflections(RISING[:3], STREAMER[0], 0.004, 1200, 25, noise=0.3, seed=seed)
    picks = autopick(semblance(gather))
    assert picks.times[-1] < 1.6
    assert picks(4.5) == pytest.approx(2200, rel=0.02)
    confidence = pick_confidence(gather, picks.with_pick(3.5, 2900))
    assert confidence[-1] < 0.1 < 0.5 < confidence[:-1].min()


@pytest.mark.parametrize("unit", [1, FOOT])
def test_the_first_pick_at_sea_is_the_sea_floor_and_not_the_direct_wave(unit):
    events = [(0.0, 1500), (0.4, 1500), (0.52, 1620), *RISING[1:]]
    gather = reflections(events, *STREAMER)
    gather = gather.replace(offsets=-gather.offsets / unit)
    floor, picks = sea_floor(gather), autopick(semblance(gather))
    assert (floor.time, floor.water) == pytest.approx((0.4, 1500 / unit), rel=0.01)
    assert (picks.times[0], picks.values[0]) == pytest.approx((0.4, 1500 / unit), rel=0.02)
    assert sea_floor(reflections(SURVEYS["basalt on top"][0], *STREAMER)) is None


def test_a_spectrum_of_a_corrected_gather_says_so():
    gather, truth = raw_cmp(1, multiples=2)
    assert not semblance(gather).warnings
    (warning,) = semblance(nmo(gather, truth)).warnings
    assert "NMO already" in warning
