"""Drafts under the brush, against the exact sum."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import taupaint as tp
from tests.checks import error

OFFSETS = np.concatenate([np.linspace(-400, 1500, 39), [400, 0]])


@pytest.mark.parametrize("band", [None, (0, 50), (4, 80)])
@pytest.mark.parametrize(("t0", "settings"), [(0, {}), (0.3, {"shift": 1.6}), (-0.1, {"apex": 99})])
def test_a_patch_is_modelled_to_a_per_cent_or_two(band, t0, settings):
    gather = tp.Gather(np.zeros((41, 400)), 0.004, OFFSETS, t0)
    pair = tp.operator(gather, tp.Hyperbolic(2e-4, 7e-4, 30, "exact", **settings), band)
    noise = np.random.default_rng(0).standard_normal(pair.panel_shape, np.float32)
    values = gaussian_filter1d(noise, 1.5, order=2)
    old, new = np.zeros((2, *pair.panel_shape), np.float32)
    old[3, 60:110], new[20:23, 150:200], new[29, -60:] = 1, 0.5, 1
    wanted = pair.forward(values * (new - old))
    assert 0 < error(pair.forward_patch(values, new, old), wanted) < 0.02
    assert not pair.forward_patch(values, new, new).any()
