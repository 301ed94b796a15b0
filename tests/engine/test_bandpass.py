"""The bandpass, against its stated response."""

import numpy as np
import pytest

import taupaint as tp

TIMES = 0.004 * np.arange(2001)


def filtered(samples, *corners):
    gather = tp.Gather(samples, 0.004, np.arange(len(samples)))
    return tp.Recipe([tp.Bandpass(*corners)]).apply(gather).filtered.samples


def test_each_frequency_is_scaled_by_the_response_and_not_shifted():
    frequencies = np.array([2, 7, 9, 13, 30, 60, 65, 70, 80, 110])[:, None]
    gains = np.array([0, 0.1464, 0.5, 1, 1, 1, 0.8536, 0.5, 0, 0])[:, None]
    waves = np.cos(2 * np.pi * frequencies * TIMES + 1)
    passed = filtered(waves, 5, 13, 60, 80)
    np.testing.assert_allclose(passed[:, 500:-500], (gains * waves)[:, 500:-500], atol=1e-3)


def test_a_spike_becomes_a_symmetric_wavelet_and_nothing_wraps_round():
    spikes = np.zeros((2, 2001))
    spikes[0, 1000] = spikes[1, 1999] = 1
    middle, late = filtered(spikes, 3, 6, 60, 80)
    np.testing.assert_allclose(middle, middle[::-1], atol=1e-9)
    assert middle[1000] == pytest.approx((70 - 4.5) / 125, rel=1e-3)
    assert np.abs(late[:100]).max() < 1e-5


def test_a_mute_stays_zero_and_a_bias_does_not_ring():
    noise = np.random.default_rng(0).standard_normal((4, 2001))
    biased = noise + 500
    noise[:, :300] = biased[:, :300] = 0
    plain, level = (filtered(each, 3, 6, 60, 80) for each in (noise, biased))
    assert not level[:, :300].any() and np.abs(level - plain).max() < 0.05
    assert filtered(biased, 0, 0, 60, 80)[:, 300:].mean() == pytest.approx(500, abs=0.1)


@pytest.mark.parametrize(
    ("corners", "words"),
    [((6, 3, 60, 80), "must rise"), ((-1, 3, 60, 80), "at least 0"), ((130, 140, 150, 160), "125")],
)
def test_corners_that_make_no_sense_are_refused(corners, words):
    with pytest.raises(tp.TaupaintError, match=words):
        filtered(np.ones((2, 100)), *corners)


def test_the_suggestion_for_a_narrow_band_passes_it():
    hum = np.sin(2 * np.pi * 31 * 0.004 * np.arange(1000)) * np.ones((4, 1))
    step = tp.Bandpass.suggest(tp.Gather(hum, 0.004, np.arange(4)))
    assert step.low_cut < 31 < step.high_cut
