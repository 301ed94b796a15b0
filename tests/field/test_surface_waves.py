import numpy as np
import pytest

import taupaint as tp
from taupaint import surface


@pytest.mark.parametrize(
    ("record", "expected", "rows"),
    [
        ("masw_synthetic_model1.su", "masw_model1_modes.txt", 30),
        ("land_masw_shot6.seg2", "masw_wghs_dinver.txt", None),
    ],
)
def test_the_automatic_fundamental_matches_the_published_one(data_folder, record, expected, rows):
    f, slowness = np.loadtxt(data_folder / "expected" / expected)[:rows, :2].T
    curve = surface.pick_dispersion(surface.dispersion(tp.open(data_folder / "field" / record)[0]))
    at = np.arange(12, 35.1, 0.25)
    error = np.abs(curve(at) * np.interp(at, f, slowness) - 1)
    assert np.median(error) < 0.02 and error.max() < 0.08
