"""Pixels against the values that they stand for."""

import numpy as np
import pytest
import scipy.signal

from taupaint_app.document.pictures import Picture, envelope
from taupaint_app.views import raster

SHADES = np.arange(256, dtype=np.uint32)
BLANK = 999


def picture(values, x, smooth=False, low=-1.0):
    return Picture(np.asarray(values, np.float32), np.asarray(x, float), 0.0, 1.0, low, 1.0, smooth)


def test_traces_stand_at_their_true_offsets_with_gaps_empty():
    x = [90, 0, 10, 20, 80, 30]
    levels = np.linspace(-1, 1, 6)
    shown = picture(np.tile(levels[:, None], 8), x)
    row = raster.density(shown, raster.Viewport(-5, 95, 0, 7, 100, 7), SHADES, BLANK)[3]
    for offset, level in zip(x, levels, strict=True):
        assert set(row[offset : offset + 10]) == {int((level + 1) * 127.9995)}
    assert set(row[40:80]) == {BLANK}


def test_oscillations_are_not_averaged_to_grey():
    shown = picture([np.sin(np.arange(4000) * 2 * np.pi / 9.3)] * 2, [0, 1])
    pixels = raster.density(shown, raster.Viewport(0, 1, 0, 3999, 4, 200), SHADES, BLANK)
    assert np.abs(pixels - 127.5).min() > 110


def test_no_spike_of_a_panel_is_lost():
    values = np.zeros((900, 3000))
    values[451, 1501] = 1
    shown = picture(values, np.arange(900), smooth=True, low=0.0)
    pixels = raster.density(shown, raster.Viewport(0, 899, 0, 2999, 100, 200), SHADES, BLANK)
    assert pixels.max() == 255 and np.count_nonzero(pixels) <= 4


def test_wiggles_fill_their_positive_lobes_only():
    shown = picture([[0] * 20, [0.5] * 10 + [-0.5] * 10, [0] * 20], [0, 40, 80])
    ink = raster.wiggles(shown, raster.Viewport(-80, 160, 0, 19, 240, 19), SHADES)
    assert (ink[3, 121:139] == 255).all() and not ink[3, 90:118].any()
    assert not ink[15, 102:150].any() and ink[15, 99:101].any()


@pytest.mark.parametrize(("length", "padded"), [(96, 128), (93, 125)])
def test_the_envelope_is_scipys(length, padded):
    noise = 1 + np.random.default_rng(0).standard_normal((3, length))
    wanted = np.abs(scipy.signal.hilbert(noise, padded))[:, :length]
    np.testing.assert_allclose(envelope(noise), wanted, atol=1e-6)


def test_the_envelope_of_a_burst():
    times = np.arange(600.0)
    burst = np.exp(-(((times - 300) / 40) ** 2))
    np.testing.assert_allclose(envelope((burst * np.cos(times)).astype("f4")), burst, atol=1e-4)


@pytest.mark.parametrize("view", [(0, 999), (480, 530), (-300, 505), (700, 900)])
def test_redrawing_only_what_differs_gives_the_same_pixels(view):
    values = np.random.default_rng(0).standard_normal((30, 1000))
    old, window = picture(values, range(30)), raster.Viewport(0, 29, *view, 60, 333)
    values[7, 500:512] += 1
    new, before = picture(values, range(30)), (old, raster.density(old, window, SHADES, BLANK))
    whole, quick = (raster.density(new, window, SHADES, BLANK, each) for each in (None, before))
    assert np.abs(whole.astype(int) - quick).max() <= 1
