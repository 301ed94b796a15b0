"""What the Export dialog offers for SEG-Y and SU, and that Export writes it."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import taupaint as tp
from taupaint.recipe import Source
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.dialogs.export_dialog import ExportDialog
from tests.app.driver import type_name
from tests.app.test_opening import fill, overriding, paint
from tests.engine.batch.test_formats import by_segyio
from tests.engine.io import made


def export(ui, target, choose=lambda dialog: None):
    def answer(dialog):
        dialog.name.setText(str(target))
        dialog.removed.setChecked(True)
        choose(dialog)
        type_name(target)(dialog)

    ui.answer(answer)
    ui.command("export")
    return ui.message() if QApplication.activeModalWidget() else ""


@pytest.mark.parametrize(("order", "name"), [(">", "Big"), ("<", "Little")])
def test_integers_are_exported_whole_in_the_byte_order_chosen(ui, tmp_path, order, name):
    def choose(dialog):
        assert dialog.byte_order.isVisible() and not dialog.extras.isVisible()
        assert dialog.byte_order.currentText().startswith("Little")
        dialog.byte_order.setCurrentIndex(int(name == "Little"))

    samples = made.whole_numbers(3, 12, 200)
    (tmp_path / "in.sgy").write_bytes(made.segy(samples, 3))
    ui.open(tmp_path / "in.sgy")
    paint(ui)
    assert f"{name.lower()}-endian" in export(ui, tmp_path / "a.su", choose)
    assert "floats" in export(ui, tmp_path / "b.sgy")
    for stem, suffix, written in (("a", ".su", order), ("b", ".sgy", ">")):
        paths = (tmp_path / f"{stem}{part}{suffix}" for part in ("", "_removed"))
        kept, lost = (by_segyio(path, written)[0] for path in paths)
        assert lost.any() and np.abs(kept + lost - samples).max() < 0.1


def test_export_keeps_extra_trace_headers_unless_told_not_to(ui, tmp_path):
    more = {"binary": {3501: ("B", 2), 3507: ("h", 1)}, "extra": b"\7" * 232 + b"SEG00001"}
    content = made.segy(made.noise(12, 200), **more)
    (tmp_path / "in.sgy").write_bytes(content)
    ui.open(tmp_path / "in.sgy")
    export(ui, tmp_path / "a.sgy")
    assert (tmp_path / "a.sgy").read_bytes() == content
    assert "Left out" in export(ui, tmp_path / "b.sgy", lambda dialog: dialog.extras.click())
    assert np.array_equal(by_segyio(tmp_path / "b.sgy", ">")[0], made.noise(12, 200))


def test_a_key_of_two_words_is_typed_in_the_import_dialog(ui, tmp_path):
    def answer(dialog):
        fill(dialog)
        assert "gather key" in dialog.doubt.text()
        overriding(gather_key="fldr, 233")(dialog)

    content = made.segy(made.noise(12, 200), cdp=0, fldr=3, spare=np.arange(12) // 4)
    (tmp_path / "in.sgy").write_bytes(content)
    ui.answer(answer)
    ui.open(tmp_path / "in.sgy")
    assert list(ui.document.data.keys) == [3, 3.00001, 3.00002]
    assert tp.io.open_with(tmp_path / "in.sgy", ui.document.data.options).compound


def test_the_stack_and_the_report_are_written_beside_the_output(ui, tmp_path):
    (tmp_path / "in.sgy").write_bytes(made.segy(made.noise(12, 200)))
    ui.open(tmp_path / "in.sgy")
    export(ui, tmp_path / "a.sgy", lambda dialog: (dialog.stack.click(), dialog.report.click()))
    assert by_segyio(tmp_path / "a_stack.sgy", ">")[0].shape == (3, 200)
    assert "in.sgy" in (tmp_path / "a_report.html").read_text("utf-8")


def test_a_range_that_is_no_number_stops_the_export(ui, tmp_path):
    gather = Scene((Event("linear", 0.1, 0.0),), traces=8, length=60).gather()
    tp.write_gathers(tmp_path / "two.su", [gather.replace(key=key) for key in (1, 2)])
    ui.open(tmp_path / "two.su")
    dialog = ExportDialog(ui.window, ui.document, None)
    dialog.show()
    dialog.which.setCurrentText("A range")
    dialog.last.selectAll()
    QTest.keyClicks(dialog.last, "l")
    QTest.keyClick(dialog.last, Qt.Key.Key_Return)
    assert dialog.isVisible()
    assert any("“l” is not a number" in label.text() for label in dialog.findChildren(QLabel))
    dialog.last.selectAll()
    QTest.keyClicks(dialog.last, "1")
    QTest.keyClick(dialog.last, Qt.Key.Key_Return)
    assert not dialog.isVisible() and dialog.request.gathers == (0,)


def test_the_panel_that_is_exported_is_that_of_the_window_on_show(ui, tmp_path):
    scene = Scene((Event("linear", 0.1, 2e-4),), traces=24, length=120)
    step = tp.Pass(tp.Linear(-1e-3, 1e-3, 21), window=8)
    ui.window.opener.start(Source(scene=scene), tp.Recipe([step]))
    ui.settle()
    for offset, panel in ((scene.offsets[0], 0), (scene.offsets[-1], -1)):
        ui.document.look(offset=float(offset))
        ui.answer(type_name(target := tmp_path / f"panel{panel}.npz"))
        ui.command("export_panel")
        with np.load(target) as written:
            shown = ui.frame.radon.panels[panel].values
            assert any(np.array_equal(each, shown) for each in written.values())
