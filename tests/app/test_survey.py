"""From picks to a stack, and the controls that concern a whole line, through the window."""

import threading
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint import batch, progress
from taupaint.recipe import Source
from taupaint.synthetic.marine import Line
from taupaint_app.document import edits
from taupaint_app.workspaces.survey import SurveyWorkspace, stacking
from tests.app.driver import LEFT, press, type_name, wait

SMALL = Line(count=9, traces=16, spacing=100, length=300, reflectors=2, first_cdp=101)


def survey_of(ui):
    return ui.window.workspace_of(SurveyWorkspace)


def open_line(ui, line):
    ui.window.opener.start(Source(line=line))
    ui.settle()


def push(ui, button, settle=True):
    assert button.isEnabled() and button.isVisible(), button.toolTip()
    QTest.mouseClick(button, LEFT)
    if settle:
        ui.settle()


def demultiple(ui):
    """The recipe of the manual's example, from automatic picks."""
    space = ui.filter
    ui.choose(space.transform.family, "Parabolic")
    ui.command("autopick_line")
    ui.key("Ctrl+M")
    for name, text in (("p_min", "-100"), ("p_max", "900"), ("count", "201")):
        ui.enter(space.transform.path, name, text)
    ui.enter(space.masking.rows, "slower", "1.5")
    ui.enter(space.masking.taper, "taper", "0")
    push(ui, space.inversion.head)
    push(ui, space.inversion.more)
    ui.tick(space.inversion.fit, "ignore_mutes")
    ui.choose(space.inversion.kind, "Sparse")
    ui.command("Survey")


def suppression(line, stacks):
    """In decibels, against the stack of the line without multiples: harm to primaries counts."""
    picks, truth = stacks.request.recipe.picks, []
    for index in stacks.indices.tolist():
        clean = line.without_multiples(index)
        truth.append(tp.stack_trace(tp.nmo(clean, picks.at(clean.key), stretch_mute=1.5)))
    before, after = (np.sum((each.samples - truth) ** 2) for each in (stacks.before, stacks.after))
    return 10 * np.log10(before / after)


def test_a_synthetic_line_loses_its_multiples(ui):
    ui.command("example_line")
    line = ui.document.recipe.source.line
    assert len(ui.document.data) == 1000
    assert line.velocity(0)(3.0) > 1.04 * line.velocity(500)(3.0)
    demultiple(ui)
    space = survey_of(ui)
    assert space.stacks is None, "A long line waits to be asked."
    field = space.line.velocity.image.picture
    for index in (0, 510):
        assert field.at(index + 1, 3.0) == pytest.approx(line.velocity(index)(3.0), rel=0.015)
    ui.enter(space.stacking.choices, "every", "190")
    assert space.stacks.indices.tolist() == [0, 190, 380, 570, 760, 950]
    assert suppression(line, space.stacks) > 15


def test_a_field_line_goes_from_picks_to_a_stack(ui, data_folder):
    ui.open(data_folder / "field" / "marine_10_cmps_raw.su")
    ui.key("Ctrl+4")
    space = survey_of(ui)
    unflattened = space.stacks.before.samples
    assert "without NMO" in space.stacking.warning.text()
    push(ui, space.picking.pick)
    assert [change.label for change in ui.document.history.done] == ["Pick the line"]
    assert ui.window.strip.marks()[0] == list(range(10))
    assert space.line.picked.getData()[0].tolist() == list(range(601, 611))
    push(ui, space.picking.mask_button)
    ui.key("Ctrl+4")
    stacks = space.stacks
    assert stacks.complete and not space.stale and not stacks.failures

    def continuity(samples):
        shallow = samples[:, 60:300]
        return np.mean([np.corrcoef(pair)[0, 1] for pair in pairwise(shallow)])

    assert continuity(stacks.after.samples) > continuity(unflattened) + 0.2
    column = space.line.misfit.series[0].y[0], space.line.removed.series[0].y[0]
    assert column == pytest.approx((100 * ui.frame.misfit, 100 * ui.frame.removed_share), rel=1e-3)
    before, after, difference = (plot.image.picture.values for plot in space.line.sections)
    assert difference.any()
    np.testing.assert_array_equal(difference, before - after)


def painted_line(ui, line=SMALL):
    """With the true velocities on two gathers, and a quick pass that uses them."""
    picks = tp.VelocityField([(line.cdp(at), line.velocity(at)) for at in (0, line.count - 1)])
    path = tp.Parabolic.from_moveout(-0.1, 0.4, 31, 1600)
    step = tp.Pass(path, mask=tp.Mask([tp.Slower(5)]), velocity="picks", band=(4, 55))
    ui.window.opener.start(Source(line=line), tp.Recipe([step], picks))
    ui.settle()
    ui.key("Ctrl+4")
    return survey_of(ui)


def test_a_long_line_fills_in_stops_and_goes_on(ui, monkeypatch):
    monkeypatch.setattr(stacking, "_PAUSE", 0)
    gate, read, real = threading.Event(), [], batch.stacking.measured

    def held(recipe, data, index, *rest):
        while index >= 20 and not gate.wait(0.005):
            progress.check()
        read.append(index)
        return real(recipe, data, index, *rest)

    monkeypatch.setattr(batch.stacking, "measured", held)
    space = painted_line(ui, SMALL.replace(count=60))
    push(ui, space.stacking.start, settle=False)
    wait(lambda: (picture := space.line.after.image.picture) and len(picture.x) >= 15)
    wait(lambda: "20/60" in ui.window.status.work.label.text())
    ui.key("Ctrl+.")
    assert not space.stacks.complete and space.stacking.start.text() == "Stack the rest"
    assert space.banner.isHidden()

    gate.set()
    push(ui, space.stacking.start)
    assert sorted(read) == list(range(60)) and not space.stacking.start.isEnabled()
    columns = batch.survey(ui.document.recipe, ui.document.data)
    np.testing.assert_array_equal(space.stacks.after.samples, [each.after for each in columns])

    ui.key("PgDown")
    ui.key("2")
    assert not space.stale, "Looking about changes no stack."
    ui.document.edit("", edits.with_slower(ui.document, 20))
    assert space.stale and space.line.after.heading.warning and space.stacking.start.isEnabled()
    ui.key("Ctrl+Z")
    assert not space.stale and not space.line.after.heading.warning


def test_a_short_line_follows_the_recipe_and_a_click_opens_a_gather(ui):
    space = painted_line(ui)
    first = space.stacks
    ui.document.edit("", edits.with_slower(ui.document, 60))
    ui.settle()
    assert not space.stale and (space.stacks.removed < first.removed).all()
    for plot, key, y, name in (
        (space.line.after, 104, 0.5, "Filter"),
        (space.line.removed, 107, space.line.removed.ys.whole[1] / 2, "Filter"),
        (space.line.velocity, 102, 0.5, "Velocity"),
    ):
        ui.click(plot, key + 0.3, y)
        assert (ui.document.key, ui.window.workspace.name) == (key, name)
        ui.key("Ctrl+4")


def test_a_failed_gather_is_marked_and_leaves_a_gap(ui):
    space = painted_line(ui)
    ui.document.edit("", ui.document.recipe.replace(killed=[(105, 99)]))
    ui.settle()
    assert space.line.misfit.series[1].x.tolist() == [105]
    assert np.isnan(space.line.misfit.series[0].y).tolist() == [at == 4 for at in range(9)]
    assert 105 not in space.line.after.image.picture.x
    assert space.stacking.failures.text().startswith("1 gather failed. CDP 105: The recipe kills")


def test_a_very_long_line_keeps_every_figure_but_not_every_stack(ui, monkeypatch):
    monkeypatch.setattr(stacking, "MOST_COLUMNS", 4)
    stacks = painted_line(ui).stacks
    assert len(stacks.misfits) == 9 and stacks.after.offsets.tolist() == [101, 104, 107]


def test_picking_that_fails_costs_neither_picks_nor_stack(ui, monkeypatch):
    def refuse(*_):
        raise tp.TaupaintError("No gather could be picked.")

    space = painted_line(ui)
    stacks, recipe = space.stacks, ui.document.recipe
    with monkeypatch.context() as patch:
        patch.setattr("taupaint_app.workspaces.survey.workspace.autopick_line", refuse)
        push(ui, space.picking.pick)
    assert space.banner.isVisible() and ui.document.recipe == recipe and space.stacks is stacks
    press(space.banner, "Try again")
    ui.settle()
    assert space.banner.isHidden() and len(ui.document.recipe.picks.cdps) == 9
    ui.key("Ctrl+Z")
    assert ui.document.recipe == recipe


def test_other_data_clears_the_survey(ui):
    space = painted_line(ui)
    open_line(ui, SMALL.replace(count=70))
    ui.key("Ctrl+4")
    assert space.stacks is None and not any(plot.image.picture for plot in space.plots)


def test_the_line_is_processed_from_here(ui, tmp_path):
    space = painted_line(ui)
    ui.answer(type_name(tmp_path / "line.su"))
    push(ui, space.stacking.process)
    written = tp.open(tmp_path / "line.su")
    assert len(written) == 9
    expected = ui.document.recipe.apply(SMALL[6]).filtered
    np.testing.assert_array_equal(written[6].samples, expected.samples)


def click_strip(ui, index, miss=0):
    strip = ui.window.strip
    QTest.mouseClick(strip, LEFT, pos=QPoint(round(strip._x(index)) + miss, 9))
    ui.settle()


def test_the_navigator_marks_and_finds_gathers(ui):
    painted_line(ui, SMALL.replace(count=900, first_cdp=1_234_001))
    ui.key("Ctrl+2")
    box = ui.window.tools.key.box
    box.selectAll()
    QTest.keyClicks(box, "1234567\r")
    ui.settle()
    assert ui.document.key == 1_234_567 and box.text() == "1234567"
    ui.tick(ui.filter.masking.rows, "varying")
    assert ui.window.strip.marks() == ([0, 899], [566])
    click_strip(ui, 100)
    assert abs(ui.document.view.gather - 100) <= 1
    click_strip(ui, 566, miss=3)
    assert ui.document.view.gather == 566


def test_the_arrow_keys_step_by_gathers_whatever_their_numbers(ui, tmp_path):
    gathers = [SMALL[at].replace(key=key) for at, key in enumerate((10, 20, 50))]
    tp.write_gathers(tmp_path / "sparse.su", gathers)
    ui.open(tmp_path / "sparse.su")
    box, seen = ui.window.tools.key.box, []
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Down):
        QTest.keyClick(box, key)
        ui.settle()
        seen.append(ui.document.key)
    assert seen == [20, 50, 50, 20]


def test_masks_on_control_gathers_are_interpolated(ui):
    def edge():
        """The moveout, in ms, at which the mask begins at 0.6 s."""
        panel, factors = ui.frame.done.panels[0], ui.frame.done.factors[0]
        column = factors[:, np.searchsorted(panel.tau, 0.6)]
        return ui.filter.panel.p_scale * panel.p[np.argmax(column > 0.5)]

    def box_from(moveout):
        ui.command("clear")
        ui.drag(ui.filter.panel, (moveout, 0.2), (390, 1.0))

    painted_line(ui)
    ui.key("Ctrl+2")
    masking, step = ui.filter.masking, 500 / 30
    ui.key("R")
    box_from(60)
    ui.tick(masking.rows, "varying")
    click_strip(ui, 8)
    box_from(260)
    assert ui.window.strip.marks()[1] == [0, 8]
    for index, expected in ((0, 60), (2, 110), (4, 160), (8, 260)):
        click_strip(ui, index)
        assert edge() == pytest.approx(expected, abs=step)
        assert masking.drop.isVisible() == (index in (0, 8))

    click_strip(ui, 4)
    ui.drag(ui.filter.panel, (-50, 0.2), (20, 0.3))
    assert ui.window.strip.marks()[1] == [0, 4, 8] and edge() == pytest.approx(160, abs=step)
    push(ui, masking.drop)
    click_strip(ui, 0)
    push(ui, masking.drop)
    assert ui.window.strip.marks()[1] == [8] and edge() == pytest.approx(260, abs=step)
    ui.key("Ctrl+Z")
    assert ui.window.strip.marks()[1] == [0, 8], "Each drop is its own undo step."
    ui.key("Ctrl+Z")
    assert ui.document.view.gather == 4 and len(ui.shapes) == 2

    ui.tick(masking.rows, "varying")
    click_strip(ui, 8)
    assert ui.window.strip.marks()[1] == [] and edge() == pytest.approx(160, abs=step)


def test_a_click_on_stack_does_not_stop_the_stack_that_its_typed_step_starts(ui):
    open_line(ui, SMALL.replace(count=60))
    ui.key("Ctrl+4")
    section = survey_of(ui).stacking
    box = section.choices.editors["every"].box
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "20")
    place = section.start.mapTo(ui.window, section.start.rect().center())
    QTest.mouseClick(ui.window.windowHandle(), LEFT, pos=place)
    ui.settle()
    assert survey_of(ui).stacks.indices.tolist() == [0, 20, 40]
