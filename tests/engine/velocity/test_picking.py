import numpy as np
import pytest

from taupaint import TaupaintError
from taupaint.synthetic.marine import Line, raw_cmp
from taupaint.synthetic.scene import Event, Scene
from taupaint.velocity import Velocity, autopick, dix, semblance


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
