"""Opening: the import dialog, large files, moved data, recent and dropped files."""

import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLabel

import taupaint as tp
from taupaint import progress
from taupaint.io.segy import index, reader
from taupaint_app.dialogs.import_dialog import ImportDialog
from taupaint_app.document import edits
from tests.app.driver import LEFT, PLAIN, press, type_name, wait
from tests.engine.io import made

SAMPLES = made.noise(12, 200)


@pytest.fixture
def line(tmp_path):
    def write(name="line.sgy", samples=SAMPLES, **words):
        (tmp_path / name).write_bytes(made.segy(samples, **words))
        return tmp_path / name

    return write


def fill(dialog, **texts):
    """Type or choose in the import dialog, and wait for its preview."""
    assert isinstance(dialog, ImportDialog)
    wait(lambda: dialog.idle)
    for name, text in texts.items():
        box = dialog.overrides.boxes[name]
        assert box.isVisible(), name
        if isinstance(box, QComboBox) and not box.isEditable():
            box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchContains))
            box.activated.emit(box.currentIndex())
        else:
            box = box.lineEdit() if isinstance(box, QComboBox) else box
            box.selectAll()
            QTest.keyClick(box, Qt.Key.Key_Delete)
            QTest.keyClicks(box, text)
    wait(lambda: dialog.idle)


def overriding(**texts):
    def answer(dialog):
        fill(dialog, **texts)
        assert dialog.go.isEnabled(), dialog.problem.text()
        QTest.mouseClick(dialog.go, LEFT)

    return answer


def paint(ui):
    box = tp.Box([(0.1, ui.document.step.path.p_min), (0.3, 0)])
    ui.document.edit("Box", edits.with_shapes(ui.document, (box,)))
    ui.settle()
    return ui.document.committed


def test_a_missing_interval_is_asked_for_and_saved(ui, line, tmp_path):
    def answer(dialog):
        fill(dialog)
        assert "no sample interval" in dialog.problem.text() and not dialog.go.isEnabled()
        assert "A TEST LINE" in dialog.text.toPlainText() and dialog.headers.model.rowCount() == 12
        assert dialog.overrides.boxes["dt"] is dialog.focusWidget()
        for text, said in (("fast", "not a number"), ("-2", "above zero"), ("1e99", "at most")):
            fill(dialog, dt=text)
            assert said in dialog.problem.text() and not dialog.go.isEnabled()
        fill(dialog, dt="0.5 s")
        assert dialog.view.image.picture.dy == 0.5
        type_name("2")(dialog)  # Return comes before the preview does.

    ui.answer(answer)
    ui.open(line(dt=0, binary={3217: ("H", 0)}))
    assert ui.document.gather.dt == 0.002
    ui.document.save(tmp_path / "job.taupaint")
    ui.example()
    ui.open(tmp_path / "job.taupaint")
    assert (ui.document.gather.dt, ui.document.modified) == (0.002, False)


@pytest.mark.parametrize(
    ("texts", "offsets"),
    [
        ({"offsets": "spacing", "first": "400", "spacing": "-25"}, [400, 375, 350, 325]),
        ({"offsets": "values", "values": "5, 7.5 20;21"}, [5, 7.5, 20, 21]),
        ({"offsets": "header", "word": "233"}, [0, 10, 20, 30]),
        ({"offsets": "header", "word": "tracl"}, [1, 2, 3, 4]),
        ({}, [0, 0, 0, 0]),
    ],
)
def test_the_ways_to_give_offsets(ui, line, texts, offsets):
    ui.answer(overriding(**texts))
    ui.open(line(offset=0, spare=10 * np.arange(12)))
    assert_array_equal(ui.document.gather.offsets, offsets)
    before = ui.document.cache
    ui.answer(overriding())
    ui.command("details")
    assert ui.document.cache is before, "The dialog must give back the options that it was given."


def test_a_table_of_distances_goes_into_the_recipe(ui, tmp_path):
    for row, trace in enumerate(SAMPLES[:3]):
        made.sac(tmp_path / "event" / f"{row}.sac", trace, kstnm=f"S{row}", t1=2.0)
    (tmp_path / "far.csv").write_text("S2,50\nS0,30\nS1,41.5\n")

    def answer(dialog):
        fill(dialog, offsets="table", align="t1")
        assert not dialog.go.isEnabled() and not dialog.overrides.boxes["byte_order"].isVisible()
        ui.answer(type_name(tmp_path / "far.csv"))
        QTest.mouseClick(dialog.overrides.boxes["table"], LEFT)
        overriding()(dialog)

    ui.answer(answer)
    ui.open(tmp_path / "event")
    assert (ui.document.gather.offsets.tolist(), ui.document.gather.t0) == ([30, 41.5, 50], -2)
    assert dict(ui.document.recipe.source.options.offsets.rows)["S1"] == 41.5


def test_the_variables_of_an_array_file_are_offered(ui, tmp_path):
    np.savez(tmp_path / "two.npz", a=SAMPLES, b=-SAMPLES, t=0.1 * np.arange(200), x=np.arange(12))

    def answer(dialog):
        fill(dialog)
        assert dialog.overrides.boxes["matrix"].findText("b") >= 0
        overriding(matrix="b", unit="km", t0="-3")(dialog)

    ui.answer(answer)
    ui.open(tmp_path / "two.npz")
    assert_array_equal(ui.document.gather.samples, -SAMPLES)
    assert (ui.document.gather.unit, ui.document.gather.t0) == ("km", -3)


def test_details_start_afresh_if_nothing_was_done(ui, line):
    ui.open(line(sx=0, gx=1000 * (np.arange(12) % 4 + 1), scalco=1))
    before = ui.document.step.path
    ui.answer(overriding(offsets="coordinates", sample_format="32-bit IEEE", byte_order="Big"))
    ui.command("details")
    assert ui.document.gather.offsets.max() == 4000
    assert ui.document.step.path != before and not ui.document.history.done


def test_details_keep_the_work_as_an_edit_that_can_be_undone(ui, line):
    ui.open(line())
    paint(ui)
    ui.document.edit("Kill", before := edits.with_trace_toggled(ui.document, 1))

    def answer(dialog):
        fill(dialog, byte_order="Little")
        assert not dialog.go.isEnabled() and "A TEST LINE" in dialog.text.toPlainText()
        press(dialog, "Reset")
        overriding(gather_key="none")(dialog)

    ui.answer(answer)
    ui.command("details")
    assert len(ui.document.gather.offsets) == 12 and not ui.document.recipe.killed
    assert ui.document.recipe.passes == before.passes
    ui.key("Ctrl+Z")
    assert (len(ui.document.gather.offsets), ui.document.recipe) == (4, before)


def test_what_cannot_be_opened_leaves_the_work_alone(ui, line, tmp_path):
    ui.open(line())
    work, gather = paint(ui), ui.document.gather
    contents = {
        "empty.sgy": (b"", "not seismic"),
        "words.su": (b"Dear reader, " * 500, "not seismic"),
        "broken.taupaint": (b'{"format": ', "not valid JSON"),
        "new.taupaint": (b'{"format": "taupaint", "version": 99}', "newer TauPaint"),
        "gone.sgy": (None, "no such file"),
    }
    for name, (content, said) in contents.items():
        if content is not None:
            (tmp_path / name).write_bytes(content)
        ui.open(tmp_path / name)
        assert said in ui.message()
    ui.answer("Cancel", "Cancel")
    ui.open(line("doubtful.sgy", offset=0))
    ui.open(line("sound.sgy"))
    assert ui.document.committed is work and ui.document.gather is gather
    assert ui.document.modified and ui.document.history.done


def test_file_text_is_never_markup(ui, line):
    def answer(dialog):
        fill(dialog, unit="<i>m")
        rich = [each for each in dialog.findChildren(QLabel) if "<i>" in each.text()]
        assert rich and all(each.textFormat() == Qt.TextFormat.PlainText for each in rich)
        dialog.reject()

    ui.answer(answer)
    ui.open(line(offset=0))
    assert not ui.document.is_open


@pytest.mark.parametrize("renamed", [False, True])
def test_a_recipe_asks_where_its_data_went(ui, line, tmp_path, renamed):
    ui.open(path := line())
    work = paint(ui)
    ui.document.save(tmp_path / "job.taupaint")
    ui.example()
    (tmp_path / "archive").mkdir()
    moved = path.rename(tmp_path / "archive" / ("other.sgy" if renamed else path.name))
    ui.answer("Cancel")
    ui.open(tmp_path / "job.taupaint")
    assert not ui.document.data.paths
    ui.answer(f"Find the {'file' if renamed else 'folder'}…")
    ui.answer(type_name(moved if renamed else moved.parent))
    ui.open(tmp_path / "job.taupaint")
    assert (ui.document.data.paths, ui.document.recipe.passes) == ((moved,), work.passes)
    assert ui.document.modified and ui.document.path.name == "job.taupaint"


def test_dropped_files_open_and_become_recent(ui, new_window, line):
    for name in ("a&b.sgy", "second.sgy"):
        content = QMimeData()
        content.setUrls([QUrl.fromLocalFile(line(name))])
        how = Qt.DropAction.CopyAction, content, LEFT, PLAIN
        QApplication.sendEvent(ui.window, QDragEnterEvent(QPoint(600, 300), *how))
        QApplication.sendEvent(ui.window, QDropEvent(QPointF(600, 300), *how))
        ui.settle()
        assert ui.document.data.name == name
    later = new_window()
    menu = later.window.commands.menus["Open recent"]
    menu.aboutToShow.emit()
    assert "second.sgy" in menu.actions()[0].text()
    menu.actions()[1].trigger()
    later.settle()
    assert later.document.data.name == "a&b.sgy"
    press(new_window().window.welcome, "second.sgy")


def test_a_line_opens_past_its_taper_of_fold(ui, line):
    ui.open(line(cdp=[1, 2, 2, *[3] * 4, *[4] * 5]))
    assert ui.document.key == 4


@pytest.fixture
def gate(monkeypatch):
    """Makes small files large, and holds the pass over them half way until the gate is set."""
    opened, headers = threading.Event(), index._headers
    monkeypatch.setattr(reader, "PEEK_BYTES", 20_000)
    monkeypatch.setattr(index, "WINDOW_BYTES", 20_000)

    def held(stream, layout, first, count):
        while first > 100 and not opened.wait(0.005):
            progress.check()
        return headers(stream, layout, first, count)

    monkeypatch.setattr(index, "_headers", held)
    yield opened
    opened.set()


def open_the_start(ui, path):
    ui.window.opener.open([path])
    wait(lambda: ui.document.is_open and ui.filter.panel.image.picture is not None)
    assert ui.window.opener.worker.busy and len(ui.document.data) == 4


def test_a_large_file_can_be_worked_on_during_the_pass(ui, line, gate, tmp_path):
    open_the_start(ui, line(samples=made.noise(200, 200)))
    wait(lambda: "Reading trace headers 114/200" in ui.window.status.work.label.text())
    assert not ui.window.commands["export"].isEnabled()
    ui.document.edit("Mode", work := edits.with_step(ui.document, mode="keep"))
    ui.window.opener.open([tmp_path / "gone.sgy"])
    assert "no such file" in ui.message()
    gate.set()
    ui.settle()
    assert (len(ui.document.data), ui.document.recipe) == (50, work)
    assert ui.window.commands["export"].isEnabled()


def test_the_pass_can_be_stopped_and_taken_up_again(ui, line, gate):
    open_the_start(ui, line(samples=made.noise(200, 200)))
    wait(ui.window.status.work.isVisible)
    QTest.mouseClick(ui.window.status.work.button, LEFT)
    ui.settle()
    assert not ui.document.data.complete and "Stopped" in ui.window.status.notice.text()
    gate.set()
    ui.answer(overriding())
    ui.command("details")
    assert len(ui.document.data) == 50


def test_a_fault_late_in_a_large_file_is_told(ui, line, gate):
    path = line(samples=made.noise(200, 200))
    open_the_start(ui, path)
    with path.open("ab") as stream:
        stream.write(bytes(100))
    gate.set()
    assert "Only the start of line.sgy" in ui.message()
    assert not ui.window.commands["export"].isEnabled()


def test_a_refusal_for_want_of_offsets_leads_to_where_they_are_given(ui, line):
    ui.answer(overriding())
    ui.open(line(offset=0))
    paint(ui)
    banner = ui.filter.banner
    assert ui.filter.notices[ui.filter.panel].text == "No result."

    def answer(dialog):
        fill(dialog)
        assert dialog.view.x_axis.caption == "Trace" and not dialog.keep.isChecked()
        overriding(offsets="First and spacing", first="100", spacing="25")(dialog)

    ui.answer(answer, "Discard")
    press(banner, "Data details…")
    ui.settle()
    assert banner.isHidden() and ui.document.gather.offsets[1] == 125 and not ui.shapes


def test_one_station_is_listed_whatever_its_ending_and_leads_to_its_folder(ui, data_folder):
    station = min((data_folder / "field" / "receiver_functions_Z16A").iterdir())

    def answer(dialog):
        assert dialog.selectedNameFilter() == "All files (*)"
        type_name(station)(dialog)

    ui.answer(answer)
    press(ui.window.welcome, "Isolate a phase…")
    ui.settle()
    assert "one trace" in ui.filter.banner.message.text()
    ui.answer(lambda dialog: dialog.accept())
    press(ui.filter.banner, "Open a folder…")
    ui.settle()
    assert len(ui.document.gather.offsets) == 29 and ui.filter.banner.isHidden()
