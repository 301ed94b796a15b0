"""Work outlives a killed process and an unexpected error."""

import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import taupaint as tp
from taupaint.synthetic import cases
from taupaint_app import launch
from taupaint_app.dialogs.error_report import ErrorDialog, Reporter
from taupaint_app.document import edits, recovery
from tests.app.driver import Driver, press, wait

BOX = tp.Box([(1.0, 1e-8), (2.0, 4e-8)])
PICKS = tp.Velocity([1, 2], [1500, 2000])
VICTIM = """
import sys, time
from pathlib import Path
import taupaint as tp
from taupaint_app import launch
from taupaint_app.document import edits
application = launch.application()
window = launch.Window()
def wait(busy):
    while busy():
        application.processEvents()
        time.sleep(0.002)
document = window.document
window.opener.open([Path(sys.argv[1])])
wait(lambda: not document.is_open)
document.save(Path(sys.argv[2]))
document.edit("Box", edits.with_shapes(document, (tp.Box([(1.0, 1e-8), (2.0, 4e-8)]),)))
document.edit("Pick", edits.with_picks(document, tp.Velocity([1, 2], [1500, 2000])))
wait(lambda: window.autosaver.worker.busy)
print("edited", flush=True)
sys.stdin.read()
"""


def kept():
    return sorted(recovery.folder().glob("*.taupaint"))


def edit(ui, **changes):
    ui.document.edit("Edit", edits.with_step(ui.document, **changes))
    wait(lambda: not ui.window.autosaver.worker.busy)


def start(ui, *answers, paths=()):
    ui.answer(*answers)
    more = launch.begin(ui.window, paths, tp.ReadOptions())
    ui.settle()
    return more


def leave(name, recipe):
    """A slot as a dead process leaves it."""
    slot = recovery.Slot(recovery.folder() / f"{name}.taupaint")
    slot.write(recipe, None)
    slot.release()
    return slot


def test_work_survives_a_kill_and_is_left_alone_until_then(new_window, tmp_path):
    data, saved = tmp_path / "shot.su", tmp_path / "job.taupaint"
    tp.write_gathers(data, cases.example().gather())
    ui, pipe = new_window(), subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-c", VICTIM, data, saved], stdin=pipe, stdout=pipe
    ) as it:
        try:
            assert it.stdout.readline().strip() == b"edited"
            assert len(kept()) == 1 and not list(recovery.abandoned())
        finally:
            it.kill()
    start(ui, "Cancel")
    assert not ui.document.is_open and len(kept()) == 1

    assert start(ui, "Restore", paths=[data]) == [], "The same data needs no second window."
    document = ui.document
    assert (ui.shapes, document.recipe.picks.at(document.key)) == ((BOX,), PICKS)
    assert (document.path, document.modified) == (saved, True)
    assert len(kept()) == 1 and not list(recovery.abandoned())
    ui.key("Ctrl+S")
    wait(lambda: not list(recovery.folder().iterdir()), 10)
    assert tp.Recipe.load(saved).passes[0].mask.shapes == (BOX,)


def test_each_window_keeps_its_own_work(example, new_window):
    other = new_window()
    other.example()
    assert not kept()
    edit(example, mode="keep")
    edit(other, mode="rebuild")
    assert {tp.Recipe.load(each).passes[0].mode for each in kept()} == {"keep", "rebuild"}
    assert not list(recovery.abandoned())
    other.close()
    assert [tp.Recipe.load(each).passes[0].mode for each in kept()] == ["keep"]
    example.key("Ctrl+Z")
    wait(lambda: not kept(), 10)


def test_several_pieces_of_work_are_offered_in_turn(example, new_window):
    recipe = edits.with_shapes(example.document, (BOX,))
    for name in "abc":
        leave(name, recipe)
    ui = new_window()
    (second,) = start(ui, "Restore", "Discard", "Restore")
    other = Driver(second)
    other.settle()
    assert ui.shapes == other.shapes == (BOX,) and len(kept()) == 2
    other.close()
    second.deleteLater()


def test_work_is_kept_if_it_cannot_be_restored(example, new_window, tmp_path):
    gone = tp.recipe.Source([str(tmp_path / "gone.sgy")])
    slot = leave("a", example.document.committed.replace(source=gone))
    ui = new_window()
    start(ui, "Restore", "Cancel")
    assert not ui.document.is_open and kept() == [slot.file]
    slot.file.write_text("{")
    start(ui, "Keep it")
    assert kept() == [slot.file]
    start(ui, "Discard")
    assert not kept()


def test_a_state_folder_that_cannot_be_written_is_told(example):
    recovery.folder().parent.parent.mkdir(exist_ok=True)
    recovery.folder().parent.write_text("in the way")
    edit(example, mode="keep")
    assert "would not survive a crash" in example.window.status.notice.text()


def reports():
    widgets = QApplication.topLevelWidgets()
    return [each for each in widgets if isinstance(each, ErrorDialog) and each.isVisible()]


@pytest.mark.qt_no_exception_capture
def test_unexpected_errors_share_one_report_and_the_work_stays(example, monkeypatch):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    Reporter(example.window).install()
    edit(example, mode="keep")

    def fail():
        raise KeyError("<b>lost</b>")

    for _ in range(50):
        QTimer.singleShot(0, fail)
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()
    wait(lambda: reports() and "(50 times)" in reports()[0].report.toPlainText(), 10)
    (dialog,) = reports()
    press(dialog, "Copy the report")
    for part in (tp.__version__, "KeyError: '<b>lost</b>'", "ZeroDivisionError", "in fail"):
        assert part in QApplication.clipboard().text()
    press(dialog, "Close")
    QTimer.singleShot(0, fail)
    example.settle()
    assert not reports(), "A fault that recurs must not keep the user from saving."
    assert example.document.step.mode == "keep" and len(kept()) == 1


def test_work_that_the_first_release_left_is_restored(ui):
    sample = sorted((Path(__file__).parents[1] / "engine/samples/0.1.0").glob("*.taupaint"))[0]
    recovery.folder().mkdir(parents=True)
    shutil.copy(sample, recovery.folder() / "old.taupaint")
    start(ui, "Restore")
    assert b'"passes"' in sample.read_bytes()
    assert ui.document.recipe.steps == tp.Recipe.load(sample).steps and ui.frame.removed_share > 0
