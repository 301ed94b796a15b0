"""Settings, refusals, stopping, saving and closing."""

import errno
import os
import threading

import numpy as np
import pytest
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QAbstractButton

import taupaint as tp
from taupaint.solvers import SOLVERS
from taupaint.synthetic import cases
from taupaint.synthetic.marine import Line
from taupaint.transforms.paths import PATHS
from taupaint_app.commands import Command
from taupaint_app.controls.editors import Editor
from taupaint_app.document import edits, frames
from taupaint_app.views.heading import small_font
from tests.app.driver import type_name, wait


def test_the_range_is_typed_in_milliseconds_and_undone(example):
    ui, form, before = example, example.filter.transform.path, example.document.recipe
    ui.enter(form, "p_max", "450")
    assert ui.document.step.path.p_max == pytest.approx(0.45 / 3075**2)
    assert ui.filter.panel.xs.whole[1] == pytest.approx(450)
    assert form.editors["p_max"].box.text() == "450 ms"
    ui.command("undo")
    assert ui.document.recipe == before and not ui.window.isWindowModified()


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [("p_max", "-900", "empty"), ("count", "0", "at least 1"), ("count", "many", "not a number")],
)
def test_an_impossible_value_is_explained_and_not_taken(example, name, typed, words):
    ui, form, before = example, example.filter.transform.path, example.document.recipe
    ui.filter.transform.head.click()
    shown = form.editors[name].box.text()
    ui.enter(form, name, typed)
    assert words in form.error.text() and form.error.isVisible()
    assert ui.document.recipe == before and form.editors[name].box.text() == shown


def test_what_the_engine_refuses_is_shown_and_the_pictures_are_marked(example):
    ui, space = example, example.filter
    ui.drag(space.panel, (300, 1.0), (300, 3.0))
    ui.enter(space.transform.band, "1", "900")
    ui.enter(space.transform.band, "0", "500")
    assert "holds nothing above 125 Hz" in space.banner.message.text()
    assert space.banner.isVisible() and space.filtered.heading.warning == "out of date"
    ui.command("undo")
    assert not space.banner.isVisible() and not space.filtered.heading.warning
    assert len(ui.shapes) == 1


def test_a_bad_formula_stays_to_be_corrected(example):
    ui, section = example, example.filter.transform
    ui.choose(section.family, "Formula")
    ui.enter(section.path, "delay", "p * open(x)")
    assert "open" in section.path.error.text()
    assert section.path.editors["delay"].box.text() == "p * open(x)"
    ui.enter(section.path, "delay", "p * abs(x)")
    assert ui.frame.request.step.path.delay == "p * abs(x)" and not section.path.error.text()
    x, times = ui.filter.guides._fan.getData()
    slope = (times[-2] - times[-3]) / (x[-2] - x[-3])
    assert slope == pytest.approx(ui.document.step.path.p_max), "Its paths are on the gather."


def small(ui, tmp_path):
    scene = cases.example().replace(traces=24, spacing=100, length=400)
    tp.write_gathers(tmp_path / "small.su", scene.gather())
    ui.open(tmp_path / "small.su")
    return ui.filter


def test_every_path_can_be_chosen(ui, tmp_path):
    space = small(ui, tmp_path)
    for family in PATHS:
        ui.choose(space.transform.family, family.label, exactly=True)
        assert type(ui.frame.done.panels[0].path) is family and ui.window.filtering.settled
        editors = space.sidebar.findChildren(Editor)
        assert all(editor.toolTip() for editor in editors)


def test_every_solver_gives_a_panel_or_says_why_not(ui, tmp_path):
    space = small(ui, tmp_path)
    for solver in SOLVERS:
        ui.choose(space.inversion.kind, solver.label, exactly=True)
        assert type(ui.document.step.solver) is solver
        if solver is tp.Beylkin and space.banner.isVisible():
            continue
        assert ui.window.filtering.settled and np.isfinite(ui.frame.panels[0].values).all()


def test_stop_keeps_the_iterate_and_the_export_agrees(example, tmp_path):
    ui, filtering = example, example.window.filtering
    ui.drag(ui.filter.panel, (300, 1.0), (300, 3.0))
    numbers = set()
    filtering.changed.connect(lambda: ui.frame.done and numbers.add(ui.frame.done.steps))
    slow = tp.Sparse(iterations=1000)
    ui.document.edit("Solver", edits.with_step(ui.document, solver=slow))
    wait(lambda: len(numbers) > 2)
    shown = ui.frame.done
    ui.command("stop")
    assert ui.document.step.stop_after == shown.steps and filtering.settled
    assert np.array_equal(ui.frame.done.filtered.samples, shown.filtered.samples)
    ui.answer(type_name(tmp_path / "out.su"))
    ui.command("export")
    assert np.array_equal(tp.open(tmp_path / "out.su")[0].samples, shown.filtered.samples)
    ui.choose(ui.filter.inversion.kind, "L2")
    assert ui.document.step.stop_after is None


def test_the_window_does_not_wait_for_the_engine(example, monkeypatch):
    ui, gate, threads = example, threading.Event(), set()
    picture = frames.gather_picture

    def held(*arguments):
        threads.add(threading.current_thread())
        assert gate.wait(60)
        return picture(*arguments)

    monkeypatch.setattr(frames, "gather_picture", held)
    for damping in (0.1, 0.2, 0.3):
        ui.document.edit("Damping", edits.with_step(ui.document, solver=tp.L2(damping)))
    wait(lambda: ui.filter.filtered.heading.warning and ui.window.status.work.isVisible())
    gate.set()
    ui.settle()
    assert ui.frame.request.step.solver.damping == 0.3 and not ui.filter.filtered.heading.warning
    assert threading.main_thread() not in threads


def test_a_recipe_reopens_the_work_as_it_was_left(ui, new_window, tmp_path):
    tp.write_gathers(tmp_path / "line.su", [Line()[index] for index in range(3)])
    ui.open(tmp_path / "line.su")
    ui.key("PgDown")
    ui.key("2")
    ui.window.shared.times.show((1.0, 2.0))
    ui.drag(ui.filter.panel, (300, 1.2), (300, 1.8))
    ui.answer(type_name(tmp_path / "work"))
    ui.key("Ctrl+S")

    other = new_window()
    other.open(tmp_path / "work.taupaint")
    assert other.document.complete_recipe == ui.document.complete_recipe
    assert other.document.key == Line().cdp(1) and other.filter.input.image.colours == "wiggle"
    assert other.filter.input.box.viewRange()[1] == [1.0, 2.0]
    assert np.array_equal(other.frame.done.filtered.samples, ui.frame.done.filtered.samples)
    assert "work.taupaint" in other.window.windowTitle() and not other.window.isWindowModified()


def test_closing_with_unsaved_work_asks_first(example, tmp_path):
    ui = example
    ui.drag(ui.filter.panel, (300, 1.0), (300, 3.0))
    ui.answer("Cancel")
    assert not ui.window.close() and ui.shapes
    ui.answer("Save", type_name(tmp_path / "kept.taupaint"))
    assert ui.window.close()
    assert tp.Recipe.load(tmp_path / "kept.taupaint").passes[0].mask.shapes == ui.shapes


@pytest.mark.parametrize(("command", "name"), [("save", "a.taupaint"), ("export", "a.su")])
def test_a_full_disk_is_named_and_loses_nothing(example, tmp_path, monkeypatch, command, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    ui = example
    ui.drag(ui.filter.panel, (300, 1.0), (300, 3.0))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        ui.answer(type_name(tmp_path / name))
        ui.command(command)
        assert "disk is full" in ui.message()
    assert not (tmp_path / name).exists() and ui.shapes and ui.window.isWindowModified()


def test_no_key_or_menu_letter_is_used_twice(ui):
    table = ui.window.commands.table
    keys = [
        key.lower()
        for entries in table.values()
        for entry in entries
        if isinstance(entry, Command)
        for key in entry.keys.split()
    ]
    assert len(keys) == len(set(keys))
    for entries in (*table.values(), list(table)):
        texts = [entry if isinstance(entry, str) else entry.text for entry in entries if entry]
        letters = [text.partition("&")[2][:1].lower() for text in texts]
        assert "" not in letters and len(letters) == len(set(letters)), texts


def test_whatever_is_disabled_says_why(example):
    commands = example.window.commands
    tips = {
        entry.name: entry.tip
        for entries in commands.table.values()
        for entry in entries
        if isinstance(entry, Command)
    }
    shown = [name for name in commands.named() if commands[name].isVisible()]
    disabled = [name for name in shown if not commands[name].isEnabled()]
    assert disabled and all(tips[name] not in commands[name].toolTip() for name in disabled)
    for button in example.filter.sidebar.findChildren(QAbstractButton):
        if button.isVisible() and not button.isEnabled():
            disabled = button if button.toolTip() else button.parent()
            usual = disabled.property("tip") or ""
            assert disabled.toolTip() not in ("", usual)
            assert not any(disabled.toolTip().endswith(tip) for tip in tips.values())


def test_the_layout_is_remembered(example, new_window):
    splitter = example.filter.panel.parent()
    splitter.moveSplitter(150, 1)
    sizes = splitter.sizes()
    example.close()
    other = new_window()
    other.example()
    assert other.filter.panel.parent().sizes() == pytest.approx(sizes, abs=3)


def test_long_numbers_on_an_axis_do_not_overlap(example):
    ui = example
    ui.choose(ui.filter.transform.family, "Formula")
    panel, metrics = ui.filter.panel, QFontMetricsF(small_font())
    ((_, ticks),) = panel.x_axis.tickValues(*panel.xs.visible, panel.box.width())
    widest = max(map(metrics.horizontalAdvance, panel.x_axis.tickStrings(ticks, 1, 1)))
    assert panel.pixel_of(ticks[1], 0).x() - panel.pixel_of(ticks[0], 0).x() > widest


def test_evenly_spaced_traces_are_in_order_of_offset(ui, tmp_path):
    samples = np.random.default_rng(0).normal(size=(4, 200))
    np.savez(tmp_path / "mixed.npz", samples=samples, dt=0.004, offsets=[700, 100, 900, 150])
    ui.open(tmp_path / "mixed.npz")
    ui.document.look(display=ui.document.view.display.replace(by_trace=True))
    ui.settle()
    view = ui.filter.plots[0]
    assert view.places.tolist() == [3, 1, 4, 2]
    assert view.offset_at(2.5) == 425
    assert [text for _, text in view.x_axis.ticker(1, 4, 3)] == ["100", "150", "700", "900"]
