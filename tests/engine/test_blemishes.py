"""Drifts, stretches of junk and loud traces: each is found, and never in a sound gather."""

import numpy as np
import pytest

import taupaint as tp
from taupaint import blemishes
from taupaint.synthetic.scene import score
from tests.engine.test_pass_options import NOISY, ricker
from tests.engine.test_pipeline import run

COUNT, LENGTH = NOISY.samples.shape
ALONG = np.linspace(0, 1, LENGTH)


def spoilt(where, size):
    samples = NOISY.samples.copy()
    random = np.random.default_rng(3)
    samples[where] = size * random.standard_normal(samples[where].shape)
    return NOISY.replace(samples=samples)


def louder(traces, factor):
    samples = NOISY.samples.copy()
    samples[traces] *= factor
    return NOISY.replace(samples=samples)


@pytest.mark.parametrize("size", [0.3, 30])
@pytest.mark.parametrize("curve", [ALONG, ALONG - 0.5, np.exp(-3 * ALONG)], ids=["up", "0", "exp"])
def test_a_drift_is_kept_out_of_the_fit_and_in_the_data(curve, size):
    drift = size * np.linspace(1, 2, COUNT)[:, None] * curve
    right, got = run(NOISY), run(NOISY.replace(samples=NOISY.samples + drift))
    assert score(right.removed.samples, got.removed.samples) > 20
    assert score(right.filtered.samples, got.filtered.samples - drift) > 20
    assert "drifting bias" in got.warnings[0]


def test_a_bandpass_from_zero_keeps_a_drift():
    low = tp.Bandpass(0, 0, 40, 60)
    got = low.apply(NOISY.replace(samples=NOISY.samples + 5 * ALONG)).samples - 5 * ALONG
    assert score(low.apply(NOISY).samples, got) > 30


@pytest.mark.parametrize("size", [100, 1e8])
@pytest.mark.parametrize(
    "where",
    [
        pytest.param(np.s_[:, :4], id="first samples"),
        pytest.param(np.s_[:, -12:], id="last samples"),
        pytest.param(np.s_[:, 450], id="one time"),
        pytest.param(np.s_[20:24, 450], id="four traces"),
        pytest.param(np.s_[20, 400:408], id="a burst"),
        pytest.param(np.s_[20, -60:], id="the end of a trace"),
        pytest.param(
            tuple(np.random.default_rng(0).integers([60, 600], size=(60, 2)).T), id="many"
        ),
    ],
)
def test_junk_is_kept_out_of_the_fit(where, size):
    got = run(spoilt(where, size))
    assert score(run(NOISY).removed.samples, got.removed.samples) > 20
    assert "wild" in got.warnings[0]


@pytest.mark.parametrize(("traces", "factor"), [([20], 30), ([20, 21, 40], 1e8), ([0], 1e8)])
def test_a_loud_trace_is_scaled_down_for_fits_and_measures(traces, factor):
    gather = louder(traces, factor)
    found = blemishes.find(gather)
    assert found.loud == pytest.approx(dict.fromkeys(traces, factor), rel=0.3) and not found.wild
    assert score(NOISY.samples, blemishes.cleaned(gather).samples) > 20
    got, right = run(gather), run(NOISY).removed.samples
    right[traces] *= factor
    for rows in (traces, np.delete(np.arange(COUNT), traces)):
        assert score(right[rows], got.removed.samples[rows]) > 20
    assert "far louder" in got.warnings[0]


def test_a_file_names_its_loud_trace(tmp_path):
    tp.write_gathers(tmp_path / "loud.sgy", [louder(20, 1e8)])
    assert any("as loud" in n and "trace 21" in n for n in tp.open(tmp_path / "loud.sgy").notes)


def sound_samples():
    random, times = np.random.default_rng(1), 0.004 * np.arange(LENGTH)
    noise, across = random.standard_normal((COUNT, LENGTH)), np.arange(COUNT)[:, None]
    for peak in (8, 25, 45, 56, 70, 90):
        for time in (0, 0.01, 0.05, 1.2, 1.202, times[-1]):
            flat = ricker(times - time, peak) + np.zeros((COUNT, 1))
            yield from (flat, flat + 1e-3 * noise, flat + 0.02 * NOISY.samples)
    for cycles in (1.5, 2, 3, 5):
        yield np.sin(2 * np.pi * cycles * ALONG + 0.1 * across) + 0.01 * noise
    yield (times == times[300]) + 1e-3 * noise  # A reflectivity of one spike.
    yield ricker(times - 1.7 - 0.1 * across) + 1e-4 * noise  # It leaves the record.
    yield ricker(times - 2.3 - 0.1 * across)
    yield NOISY.samples / (0.02 + across)  # Next to the source.


def test_strong_flat_slow_and_near_arrivals_are_no_blemishes():
    alarms = [n for n, s in enumerate(sound_samples()) if blemishes.find(NOISY.replace(samples=s))]
    assert not alarms
