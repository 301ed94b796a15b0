"""Shapes against plain geometry, cell by cell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import taupaint as tp
from taupaint.mask import Grid
from taupaint.mask.key_masks import blend_at, raster
from taupaint.mask.mask import retapered

GRID = Grid((-0.1, 0.01, 121), (-1.0, 3.0, 81), leverage=0.2)
P, TAU = np.meshgrid(GRID.p, GRID.tau, indexing="ij")
POINTS = st.tuples(st.floats(-0.5, 1.5), st.floats(-2, 4))


def distance(points, radius=(GRID.dt, GRID.dp)):
    """From each cell to a polyline, in units of `radius`."""
    corners = np.array([tau / radius[0] + 1j * p / radius[1] for tau, p in points])
    cells, best = TAU / radius[0] + 1j * P / radius[1], np.inf
    for start, end in zip(corners, [*corners[1:], corners[-1]], strict=True):
        along = ((cells - start) * np.conj(end - start)).real / (abs(end - start) ** 2 or 1)
        best = np.minimum(best, np.abs(start + np.clip(along, 0, 1) * (end - start) - cells))
    return best


@given(st.lists(POINTS, min_size=3, max_size=7))
def test_a_polygon_is_the_even_odd_inside(points):
    inside = np.zeros(GRID.shape, bool)
    for (t0, p0), (t1, p1) in zip(points, points[1:] + points[:1], strict=True):
        crossed = (p0 > P) != (p1 > P)
        inside[crossed] ^= t0 + (P[crossed] - p0) / (p1 - p0) * (t1 - t0) > TAU[crossed]
    clear = distance(points + points[:1]) > 1e-3
    assert np.array_equal(tp.Mask([tp.Polygon(points)]).cells(GRID)[clear], inside[clear])


@given(st.lists(POINTS, min_size=1, max_size=5), st.floats(0.005, 0.3), st.floats(0.02, 1))
def test_a_stroke_is_all_within_the_radius(points, tau, p):
    away = distance(points, (tau, p))
    clear = np.abs(away - 1) > 1e-4
    assert np.array_equal(
        tp.Mask([tp.Stroke(points, (tau, p))]).cells(GRID)[clear], away[clear] < 1
    )


def test_shapes_apply_in_order():
    box, hole = tp.Box([(0.2, 0), (0.8, 2)]), tp.Box([(0.395, 0.49), (0.605, 1.01)], erase=True)
    in_box = (np.abs(TAU - 0.5) < 0.301) & (np.abs(P - 1) < 1.001)
    in_hole = (np.abs(TAU - 0.5) < 0.105) & (np.abs(P - 0.75) < 0.26)
    assert np.array_equal(tp.Mask([box, hole]).cells(GRID), in_box & ~in_hole)
    assert np.array_equal(tp.Mask([hole, box]).cells(GRID), in_box)
    assert np.array_equal(tp.Mask([box, tp.Invert()]).cells(GRID), ~in_box)


def test_a_cut_line_keeps_its_p_beyond_its_ends():
    line = np.clip(0.013 + 2 * (TAU - 0.2), 0.013, 1.013)
    points = [(0.7, 1.013), (0.2, 0.013)]
    assert np.array_equal(tp.Mask([tp.CutLine(points)]).cells(GRID), line < P)
    assert np.array_equal(tp.Mask([tp.CutLine(points, "below")]).cells(GRID), line > P)


def test_the_taper_is_a_raised_cosine_of_the_width_asked_for():
    factors = tp.Mask([tp.Box([(0.495, 0.975), (9, 9)])], taper=0.2).raster(GRID)

    def ramp(seconds):
        return 0.5 + 0.5 * np.sin(np.pi * np.clip(seconds / 0.2, -0.5, 0.5))

    expected = ramp(TAU - 0.495) * ramp((P - 0.975) * GRID.leverage)
    assert np.abs(factors - expected).max() < 0.01
    assert factors.min() == 0 and factors[-1, -1] == pytest.approx(1, abs=1e-6)


@given(st.lists(POINTS, min_size=2, max_size=4), st.floats(0, 0.5))
def test_tapering_only_what_changed_gives_the_same(points, taper):
    old, new = (tp.Mask([tp.Stroke(points[:n], (0.1, 0.2))], taper) for n in (-1, None))
    quick = retapered(new.cells(GRID), taper, GRID, old.cells(GRID), old.raster(GRID))
    assert np.array_equal(quick, new.raster(GRID))


def test_a_mask_survives_a_change_of_grid():
    mask = tp.Mask([tp.Polygon([(0.1, 0), (0.9, 0.3), (0.5, 2.5)])], taper=0.1)
    fine = Grid((-0.1, 0.005, 241), (-1.0, 3.0, 161), leverage=0.2)
    assert np.abs(mask.raster(fine)[::2, ::2] - mask.raster(GRID)).max() < 0.06


def test_between_controls_like_shapes_move_and_others_fade():
    first, second = (tp.Mask([tp.CutLine([(0, p)])]) for p in (0.0, 2.0))
    key_masks = ((10, first), (20, second))
    assert blend_at(key_masks, 12.5) == ((1.0, tp.Mask([tp.CutLine([(0, 0.5)])])),)
    assert blend_at(key_masks, 3) == ((1.0, first),) and blend_at(key_masks, 99) == ((1.0, second),)
    faded = raster(blend_at(((10, first), (20, tp.Mask())), 12.5), GRID)
    np.testing.assert_allclose(faded, 0.75 * first.raster(GRID))


@pytest.mark.parametrize(
    "make",
    [
        lambda: tp.Polygon([(0, 0), (1, 1)]),
        lambda: tp.Polygon([(0, 0), (1, 1), (np.nan, 0)]),
        lambda: tp.Stroke([(0, 0)], (0, 1)),
        lambda: tp.Mask([], taper=-1),
        lambda: tp.Mask([(0, 1)]),
        lambda: tp.Mask([tp.Slower()]).raster(GRID),
    ],
)
def test_refusals(make):
    with pytest.raises(tp.TaupaintError):
        make()
