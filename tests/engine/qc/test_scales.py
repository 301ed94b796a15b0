"""Suggested ranges of p, and advice on them, for waves of any scale and offsets in any unit."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import qc
from taupaint.spectrum import bandwidth

# Offsets in metres, the sample interval, the wavelet's peak, and each event's time and velocity.
SURVEYS = {
    "radar": (np.arange(0.5, 12, 0.25), 5e-10, 1.5e8, [(5e-8, 1.3e8), (1.2e-7, 1e8), (2e-7, 8e7)]),
    "radar on ice": (np.arange(2, 80, 2.0), 2e-9, 4e7, [(2e-7, 2.2e8), (6e-7, 1.7e8)]),
    "ultrasound in metal": (np.arange(1, 33) * 2e-3, 4e-8, 2e6, [(6e-6, 6400), (13e-6, 3100)]),
    "ultrasound in air": (np.arange(1, 33) * 6e-3, 4e-6, 2e4, [(6e-4, 340), (1.2e-3, 340)]),
    "shear waves in soil": (np.arange(1, 49.0), 1e-3, 50, [(0.1, 130), (0.22, 170), (0.35, 240)]),
    "crust": (np.arange(1, 41) * 1500.0, 0.04, 2, [(5, 5500), (11, 6400), (16, 7500)]),
    "marine": (np.arange(100, 2500, 50.0), 0.004, 20, [(0.6, 1500), (1.0, 1900), (1.6, 2500)]),
}
UNITS = {"m": 1.0, "ft": 0.3048, "km": 1000.0, "mm": 1e-3}
ROCK = tp.Hyperbolic(1 / 6000, 1 / 1300, 101)


def recorded(arrivals, offsets, dt, peak, unit="m"):
    u = (np.pi * peak * (dt * np.arange(520) - np.array(arrivals)[:, :, None])) ** 2
    samples = ((1 - 2 * u) * np.exp(-u)).sum(axis=0)
    samples += 0.03 * np.random.default_rng(3).standard_normal(samples.shape)
    return tp.Gather(samples.astype(np.float32), dt, offsets / UNITS[unit], unit=unit)


def survey(name, unit="m"):
    x, dt, peak, events = SURVEYS[name]
    gather = recorded([np.hypot(tau, x / v) for tau, v in events], x, dt, peak, unit)
    return gather, np.array([UNITS[unit] / v for _, v in events])


def holds(path, p):
    return path.p_min < min(p) and max(p) < path.p_max


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("name", SURVEYS)
def test_suggested_hyperbolas_hold_the_events(name, unit):
    gather, p = survey(name, unit)
    path = tp.Hyperbolic.suggest(gather, bandwidth(gather))
    assert holds(path, p) and path.p_max < 6 * p.max()
    assert path.p[1] - path.p[0] < qc.aliasing(gather, path).step


@pytest.mark.parametrize(
    "name", ["radar", "radar on ice", "ultrasound in air", "shear waves in soil"]
)
def test_advice_leads_from_the_velocities_of_rock_to_the_events(name):
    gather, p = survey(name)
    found = qc.advice(gather, ROCK)
    assert holds(found.path, p) and qc.advice(gather, found.path) is None


def test_advice_finds_events_faster_than_a_range_that_cannot_be_mirrored():
    gather, p = survey("radar")
    found = qc.advice(gather, tp.Hyperbolic(1.6e-8, 4e-8, 101))
    assert "edge" in found.faults and holds(found.path, p)


def test_advice_speaks_in_the_units_of_radar():
    gather, _ = survey("radar")
    message = qc.advice(gather, tp.Hyperbolic(0, 2e-8, 5)).message
    assert " ns across" in message and " MHz fall" in message and message.endswith("0 to 20 ns/m.")
    assert tp.Parabolic.suggest(gather, bandwidth(gather)).axes(12, "m")[0].unit == "ns"


@pytest.mark.parametrize("family", [tp.Linear, tp.AbsoluteLinear, tp.Formula])
@pytest.mark.parametrize("name", ["radar", "shear waves in soil"])
def test_suggested_lines_hold_waves_that_travel_towards_the_source(name, family):
    x, dt, peak, _ = SURVEYS[name]
    p = min(0.6 / (peak * (x[1] - x[0])), 400 * dt / np.ptp(x))
    gather = recorded([30 * dt + p * (x[-1] - x)], x, dt, peak)
    assert holds(family.suggest(gather, bandwidth(gather)), [-p])


@pytest.mark.parametrize("family", [tp.Parabolic, tp.ApexParabolic, tp.FosterMosher])
def test_suggested_curves_hold_a_large_residual_moveout(family):
    x, dt, peak = np.arange(1, 121) * 0.1, 5e-10, 1.5e8
    arrivals = 60 * dt + 170 * dt * (x / 12) ** 2
    gather = recorded([0 * x + 100 * dt, arrivals], x, dt, peak)
    path = family.suggest(gather, bandwidth(gather))
    if family is tp.FosterMosher:
        arrivals = path.times(60 * dt, 1.7 * path.p_max, x)
        gather = recorded([arrivals], x, dt, peak)
        path = family.suggest(gather, bandwidth(gather))
    assert holds(path, [path.fit(x, arrivals)[1]])


def test_noise_holds_no_event():
    gather, _ = survey("marine")
    noise = gather.replace(samples=np.random.default_rng(0).standard_normal(gather.samples.shape))
    assert not ROCK.events(noise, bandwidth(noise))
