"""Looking at a result: one plot alone, axes, the readout, colours, and a small screen."""

import numpy as np
import pytest
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

import taupaint as tp
from taupaint.recipe import Source
from taupaint.synthetic.marine import Line
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.workspaces import WORKSPACES
from tests.app.driver import LEFT

SLOW = Event("linear", 0.31, 1.13e-3)
SHOT = Scene((Event("linear", 0.9, 2e-4), SLOW), traces=48, first=0, spacing=10, length=400)


def open_shot(ui, p_max=1.5e-3):
    step = tp.Pass(tp.Linear(0, p_max, round(p_max / 2.5e-5) + 1), tp.Stack(), band=(2, 60))
    ui.window.opener.start(Source(scene=SHOT), tp.Recipe([step]))
    ui.settle()
    return ui.filter.panel


def colour_at(plot, x, y):
    return QColor(plot.grab().toImage().pixel(plot.pixel_of(x, y).toPoint()))


@pytest.mark.parametrize("name", [kind.name for kind in WORKSPACES if kind.name != "Exhibit"])
def test_every_plot_can_fill_a_small_window_in_which_nothing_is_clipped(example, name):
    ui, window = example, example.window
    window.resize(1280, 720)
    ui.command(name)
    workspace = window.workspace
    assert window.size().toTuple() == (1280, 720)
    assert window.tools.widgetForAction(window.commands["export"]).isVisible()
    assert workspace.sidebar.widget().width() <= workspace.sidebar.viewport().width()
    for each in workspace.sidebar.findChildren(QAbstractButton):
        assert not each.isVisible() or each.width() >= each.minimumSizeHint().width(), each.text()
    plots = workspace.plots
    sizes = [plot.size() for plot in plots]
    for plot in plots:
        QTest.mouseMove(plot.viewport())
        plot.setFocus()
        ui.key("M")
        assert workspace.plots == [plot] and plot.width() == 1280 and plot.y_axis.numbered
        ui.key("M")
        assert [each.size() for each in workspace.plots] == sizes


def test_the_axis_in_velocity_rises_to_the_right_and_the_brush_follows(ui):
    panel = open_shot(ui)
    before = colour_at(panel, 1.13, 0.31)
    ui.key("X")
    assert "Velocity" in panel.x_axis.caption
    assert panel.pixel_of(1.13, 0.31).x() < panel.pixel_of(0.2, 0.31).x()
    assert colour_at(panel, 1.13, 0.31) == before != colour_at(panel, 1.5 - 1.13, 0.31)
    ui.click(panel, 1.13, 0.31)
    assert ui.shapes[0].points[0] == pytest.approx((0.31, 1.13e-3), rel=0.02)


def test_the_readout_gives_the_peak_near_the_cursor_between_samples(ui):
    panel = open_shot(ui)
    ui.move(panel, 1.09, 0.33)
    time, _, slowness, *_ = ui.window.status.readout.text().split("peak at ")[1].split()
    # The nearest cell is at 0.312 s and 1.125 s/km.
    assert float(time) == pytest.approx(0.31, abs=0.0015)
    assert float(slowness) == pytest.approx(1.13, abs=0.0025)
    ui.move(panel, 1.3, 1.45)
    assert "peak" not in ui.window.status.readout.text()


def test_keep_and_remove_differ_in_colour_and_a_cut_line_ends_where_it_was_drawn(ui):
    panel = open_shot(ui)
    ui.key("L")
    ui.drag(panel, (0.8, 0.2), (0.8, 1.2))
    done = ui.frame.radon
    painted = done.panels[0].tau[done.factors[0][-1] > 0.5]
    assert (painted[0], painted[-1]) == pytest.approx((0.2, 1.2), abs=0.01)
    removed = colour_at(panel, 1.3, 1.0)
    ui.choose(ui.filter.masking.mode.editors["mode"].box, "Keep")
    kept = colour_at(panel, 1.3, 1.0)
    assert removed.red() > removed.green() + 50 and kept.green() > kept.red() + 30


@pytest.mark.parametrize("on", ["panel", "input"])
def test_a_drag_past_the_axis_offers_to_widen_it(ui, on):
    panel, offer = open_shot(ui, p_max=8e-4), ui.filter.widening
    ui.drag(panel, (0.5, 1.2), (0.79, 1.2))
    assert offer.isHidden()
    if on == "panel":
        ui.drag(panel, (0.7, 0.31), (1.13, 0.31))
    else:
        ui.drag(ui.filter.input, *((x, float(SLOW.times(np.float64(x)))) for x in (50, 400)))
    before = ui.document.radon
    QTest.mouseClick(offer.accept, LEFT)
    ui.settle()
    after = ui.document.radon
    assert offer.isHidden() and after.mask == before.mask and 1.2e-3 < after.path.p_max < 1.4e-3
    np.testing.assert_allclose(after.path.p[: before.path.count], before.path.p)


@pytest.mark.parametrize("family", ["Hyperbolic", "Parabolic", "Linear"])
def test_the_corrected_view_is_one_click_away_on_every_path(ui, family):
    line = Line(count=1)
    ui.window.opener.start(Source(line=line))
    ui.settle()
    ui.choose(ui.filter.transform.family, family, exactly=True)
    ui.key("C")
    assert "after NMO" in ui.filter.input.heading.remark and ui.document.recipe.picks
    ui.key("C")
    assert "after NMO" not in ui.filter.input.heading.remark


def test_a_corrected_gather_is_not_corrected_again(example):
    example.key("C")
    assert "had NMO" in example.filter.jobs.error.text() and not example.document.recipe.picks
    assert not example.window.commands["corrected"].isChecked()


def test_a_pick_on_no_event_is_crossed_out_and_named(ui):
    events = tuple(Event("hyperbolic", t, 1 / v) for t, v in ((0.8, 1800), (1.6, 2200)))
    picks = tp.Velocity([0.8, 1.6, 2.4], [1800, 2200, 2600])
    source = Source(scene=Scene(events, spacing=25, noise=0.1))
    ui.window.opener.start(source, tp.Recipe([], tp.VelocityField([(1, picks)])))
    ui.settle()
    ui.command("Velocity")
    assert (
        ui.window.workspace.caution.message.text() == "The pick at 2.40 s rests on no clear event."
    )
    ui.move(ui.window.workspace.semblance, 1800, 0.8)
    assert int(ui.window.status.readout.text().split()[-1].rstrip("%")) > 60
