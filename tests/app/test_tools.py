"""Each tool, through the mouse and the keys."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene, score
from tests.app.driver import CTRL, LEFT, PLAIN, SHIFT


def painted(ui, moveout, tau):
    """The mask's factor at a moveout in ms."""
    panel, factors = ui.frame.done.panels[0], ui.frame.done.factors[0]
    row = np.abs(panel.p * ui.filter.panel.p_scale - moveout).argmin()
    return round(float(factors[row, np.abs(panel.tau - tau).argmin()]), 2)


def wheel(plot, x, y, notches, keys=PLAIN):
    at, phase = plot.pixel_of(x, y), Qt.ScrollPhase.NoScrollPhase
    turn = QPoint(0, 120 * notches)
    event = QWheelEvent(at, QPointF(), QPoint(), turn, Qt.MouseButton.NoButton, keys, phase, False)
    QApplication.sendEvent(plot.viewport(), event)


def test_brush_and_eraser(example):
    ui, panel = example, example.filter.panel
    ui.drag(panel, (300, 1.0), (300, 3.0))
    assert (painted(ui, 300, 2), painted(ui, 0, 2), painted(ui, 300, 0.5)) == (1, 0, 0)
    ui.key("E")
    ui.click(panel, 300, 2)
    assert (painted(ui, 300, 2), painted(ui, 300, 1.2)) == (0, 1)
    ui.click(panel, 300, 2, SHIFT)
    assert painted(ui, 300, 2) == 1
    assert len(ui.document.history.done) == 3
    ui.key("Ctrl+Z")
    assert painted(ui, 300, 2) == 0
    ui.key("Ctrl+Shift+Z")
    assert painted(ui, 300, 2) == 1


def test_a_mask_drawn_bit_by_bit_looks_as_if_drawn_at_once(example):
    ui, image = example, example.filter.panel.image
    ui.drag(ui.filter.panel, (300, 1.0), (500, 2.0), (0, 2.4), release=False)
    viewport = image.viewport_at(1.0)
    quick = image.pixels(image.picture, viewport)
    image._washed = None
    assert np.array_equal(quick, image.pixels(image.picture, viewport))
    ui.release(ui.filter.panel, 0, 2.4)


def test_escape_abandons_a_stroke(example):
    ui, panel = example, example.filter.panel
    ui.drag(panel, (300, 1.0), (300, 3.0), release=False)
    assert ui.shapes
    ui.key("Esc")
    ui.move(panel, 200, 3.2)
    ui.release(panel, 200, 3.2)
    ui.settle()
    assert not ui.shapes and not ui.document.history.done and not ui.document.modified
    assert not ui.filter.removed.image.picture.values.any()


def test_a_polygon_is_drawn_and_reshaped(example):
    ui, panel = example, example.filter.panel
    ui.key("P")
    for corner in ((100, 1), (500, 1), (500, 3), (100, 3)):
        ui.click(panel, *corner)
    assert painted(ui, 300, 2) == 1 and not ui.document.history.done
    ui.key("Return")
    assert len(ui.shapes[0].points) == 4 and len(ui.document.history.done) == 1
    ui.drag(panel, (100, 3), (400, 3))
    assert painted(ui, 200, 2.8) == 0
    ui.drag(panel, (300, 1), (300, 0.3))
    assert len(ui.shapes[0].points) == 5 and painted(ui, 300, 0.6) == 1
    ui.click(panel, 300, 0.3, CTRL)
    assert len(ui.shapes[0].points) == 4 and painted(ui, 300, 0.6) == 0
    assert len(ui.document.history.done) == 4


def test_a_polygon_closes_on_its_first_corner_or_a_double_click(example):
    ui, panel = example, example.filter.panel
    ui.key("P")
    for corner in ((100, 1), (500, 1), (300, 2), (100, 1), (100, 2.5), (500, 2.5), (300, 3.5)):
        ui.click(panel, *corner)
    QTest.mouseDClick(panel.viewport(), LEFT, pos=panel.pixel_of(300, 3.5).toPoint())
    ui.settle()
    assert [len(shape.points) for shape in ui.document.committed.passes[0].mask.shapes] == [3, 3]


def test_box_line_invert_and_clear(example):
    ui, panel = example, example.filter.panel
    ui.key("L")
    ui.drag(panel, (100, 1), (200, 3))
    assert (painted(ui, 180, 1.1), painted(ui, 120, 2.9), painted(ui, 600, 2.9)) == (1, 0, 1)
    assert (painted(ui, 600, 0.9), painted(ui, 600, 3.1)) == (0, 0)
    ui.key("R")
    ui.drag(panel, (400, 1.5), (600, 2.5), keys=SHIFT)
    assert painted(ui, 500, 2) == 0
    ui.key("Ctrl+I")
    assert (painted(ui, 500, 2), painted(ui, 0, 2), painted(ui, 300, 2)) == (1, 1, 0)
    ui.key("Ctrl+Backspace")
    assert not ui.shapes


def test_hovering_draws_the_curve_and_reads_out(example):
    ui, space = example, example.filter
    ui.move(space.panel, 300, 2.0)
    x, times = space.input._path.getData()
    np.testing.assert_allclose(times, 2.0 + 0.3 * (x / 3075) ** 2, atol=0.012)
    assert " ms" in ui.window.status.readout.text()


def test_tracing_an_event_marks_its_place(example):
    ui, space = example, example.filter
    ui.drag(space.input, *((x, 1.5 + 0.25 * (x / 3075) ** 2) for x in np.linspace(300, 2900, 9)))
    tau, p = space.guides.marked
    assert (tau, p * 3075**2) == pytest.approx((1.5, 0.25), abs=0.012)
    assert not ui.document.modified


def test_a_click_kills_a_trace_and_another_revives_it(example):
    ui = example
    ui.key("K")
    ui.click(ui.filter.input, 1100, 2)
    assert np.flatnonzero(~ui.frame.done.input.live).tolist() == [40]
    assert not ui.filter.input.image.picture.values[40].any()
    ui.click(ui.filter.input, 1100, 1)
    assert ui.frame.done.input.live.all()


def test_time_is_linked_and_home_fits(example):
    ui, space = example, example.filter
    whole, across = space.input.box.viewRange()[1], space.panel.box.viewRange()[0]
    wheel(space.input, 1500, 2.0, 4)
    top, bottom = space.input.box.viewRange()[1]
    assert bottom - top == pytest.approx(0.8**4 * (whole[1] - whole[0])) and top < 2 < bottom
    assert all(plot.box.viewRange()[1] == [top, bottom] for plot in space.plots)
    assert space.removed.box.viewRange()[0] == space.input.box.viewRange()[0]
    assert space.panel.box.viewRange()[0] == across

    space.panel.setFocus()
    QTest.keyPress(space.panel, Qt.Key.Key_Space)
    ui.drag(space.panel, (300, 2.0), (300, 1.8))
    QTest.keyRelease(space.panel, Qt.Key.Key_Space)
    assert space.input.box.viewRange()[1][0] == pytest.approx(top + 0.2, abs=0.01)
    assert not ui.shapes
    ui.key("Home")
    assert space.filtered.box.viewRange()[1] == whole


def test_picks_and_their_mask_on_the_hyperbolic_panel(ui, tmp_path):
    primaries = [Event("hyperbolic", t, 1 / v) for t, v in ((0.8, 1900), (1.6, 2500))]
    scene = Scene((*primaries, Event("hyperbolic", 1.3, 1 / 1500, unwanted=True)), spacing=30)
    tp.write_gathers(tmp_path / "raw.su", scene.gather())
    ui.open(tmp_path / "raw.su")
    space = ui.filter
    ui.choose(space.transform.family, "Linear", exactly=True)
    assert not ui.window.commands["pick"].isEnabled()
    ui.choose(space.transform.family, "Hyperbolic")
    ui.tick(space.display.reciprocal, "reciprocal")
    assert space.panel.x_axis.caption == "Velocity (m/s)"
    ui.key("V")
    ui.click(space.panel, 1e3 / 1930, 0.83)
    ui.click(space.panel, 1e3 / 2450, 1.57)
    picks = ui.document.recipe.picks.at(None)
    np.testing.assert_allclose(picks.values, (1900, 2500), rtol=0.01)
    np.testing.assert_allclose(picks.times, (0.8, 1.6), atol=0.01)
    ui.key("Ctrl+M")
    assert ui.document.step.velocity is None
    assert score(scene.signal(), ui.frame.done.filtered.samples) > 15
