"""Steps in the window: added, set by mouse, moved, switched off and inspected."""

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint_app.document import edits
from taupaint_app.workspaces.qc import QcWorkspace
from tests.app.driver import CTRL, LEFT, wait


def push(ui, button):
    QTest.mouseClick(button, LEFT)
    ui.settle()


def click_row(ui, row, tick=False):
    rows = ui.filter.steps.list
    box = rows.visualItemRect(rows.item(row))
    QTest.mouseClick(rows.viewport(), LEFT, pos=QPoint(15 if tick else 90, box.center().y()))
    ui.settle()


def exported(ui):
    return ui.document.recipe.apply(ui.document.gather).filtered.samples


def test_steps_are_added_moved_switched_off_and_deleted(example):
    ui, space, steps, document = example, example.filter, example.filter.steps, example.document
    ui.drag(space.panel, (200, 1.2), (350, 3.0))
    first, left = document.step, ui.frame.done.filtered.samples
    ui.add_step("Radon pass")
    ui.choose(space.transform.family, "Linear", exactly=True)
    ui.key("R")
    low, high = space.panel.xs.whole
    ui.drag(space.panel, ((low + high) / 2, 0.1), (high, 1.0))
    second = document.step
    assert document.recipe.steps == (first, second) and second.mask.shapes
    assert space.input.heading.title == "Input to step 2"
    np.testing.assert_array_equal(ui.frame.done.input.samples, left)
    np.testing.assert_array_equal(ui.frame.done.filtered.samples, exported(ui))

    push(ui, steps.earlier)
    assert document.recipe.steps == (second, first) and document.step == second
    assert space.filtered.heading.remark == "by step 1"
    for keys in ("Ctrl+Z", "Ctrl+Shift+Z"):
        ui.key(keys)
        assert document.step == second, "The step that was moved stays on show."

    click_row(ui, 2)
    assert space.input.heading.title == "Input" and not steps.remove.isEnabled()
    np.testing.assert_array_equal(space.filtered.image.picture.values, exported(ui))
    np.testing.assert_array_equal(space.input.image.picture.values, document.gather.samples)

    click_row(ui, 0, tick=True)
    click_row(ui, 1)
    assert [step.enabled for step in document.recipe.steps] == [False, True]
    np.testing.assert_array_equal(ui.frame.done.filtered.samples, left)

    push(ui, steps.remove)
    assert not document.step.enabled and not steps.remove.isEnabled()
    ui.key("Ctrl+Z")
    assert document.step == first


def test_a_mute_is_drawn_on_the_gather(example):
    ui, view = example, example.filter.input
    ui.add_step("Mute")
    assert not ui.filter.panel.isVisible() and ui.filter.removed.heading.remark.startswith("draw")
    ui.drag(view, (500, 0.7), (2500, 1.6))
    ui.click(view, 1500, 0.9)
    np.testing.assert_allclose(
        ui.document.step.points, [(500, 0.7), (1500, 0.9), (2500, 1.6)], rtol=0.03
    )
    ui.drag(view, ui.document.step.points[2], (2900, 2.0))
    ui.click(view, *ui.document.step.points[1], keys=CTRL)
    np.testing.assert_allclose(ui.document.step.points, [(500, 0.7), (2900, 2.0)], rtol=0.03)
    shown = ui.filter.filtered.image.picture.values
    assert not shown[-1, :480].any() and shown[-1, 520:].all()
    np.testing.assert_array_equal(shown, exported(ui))
    assert len(ui.document.history.done) == 5
    ui.enter(ui.filter.settings.form, "taper", "100")
    assert ui.document.step.taper == 0.1


def test_every_workspace_serves_a_recipe_with_no_pass(example):
    ui, document = example, example.document
    ui.add_step("Mute")
    click_row(ui, 0)
    push(ui, ui.filter.steps.remove)
    assert not document.recipe.passes
    for name in ui.window.commands.named("workspace"):
        if name != "Exhibit":
            ui.command(name)
    ui.command("QC")
    qc = ui.window.workspace_of(QcWorkspace)
    assert all("judge a Radon pass" in qc.notices[plot].text for plot in qc.page.plots)
    document.edit("Pick", edits.with_picks(document, tp.Velocity([1], [9000])))
    ui.command("mask_from_picks")
    assert document.step is document.recipe.steps[1] and ui.frame.removed_share > 0.1


def test_the_panel_is_that_of_the_window_under_the_mouse(example):
    ui, space = example, example.filter
    ui.choose(space.transform.family, "Linear", exactly=True)
    ui.tick(space.prepare.windows, "window")
    parts, shown = ui.frame.radon.prepared.parts, []
    for offset in (300, 2900):
        ui.move(space.input, offset, 1.0)
        wait(lambda offset=offset: abs((ui.document.view.offset or 0) - offset) < 50)
        ui.settle()
        shown.append(ui.frame.panels.index(space.panel.image.picture))
    assert shown == [0, len(parts) - 1] and space.panel.heading.remark.endswith("to 3075 m")


def test_a_doubtful_result_says_so_under_the_plots(ui, tmp_path):
    gather = tp.Gather(np.random.default_rng(0).normal(size=(3, 200)), 0.004, [100, 500, 900])
    tp.write_gathers(tmp_path / "thin.su", gather)
    ui.open(tmp_path / "thin.su")
    assert not ui.filter.caution.isVisible()
    ui.document.edit("Paint", edits.with_shapes(ui.document, (tp.CutLine([(0, 0)]),)))
    ui.settle()
    assert ui.filter.caution.isVisible() and "too few" in ui.filter.caution.message.text()
