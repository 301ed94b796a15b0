"""What the window tells its user: why a job chose as it did, and what has been done."""

import threading

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest

import taupaint as tp
from taupaint.synthetic import cases
from taupaint_app.dialogs.export_dialog import ExportDialog
from taupaint_app.document import jobs, reasons
from taupaint_app.document.frames import Framer
from taupaint_app.views.axes import Ruler
from tests.app.driver import LEFT, press, type_name, wait


def test_a_job_says_why_until_it_is_undone_and_unfolds_nothing(example, monkeypatch):
    ui, section = example, example.filter.reasons
    narrow = tp.Parabolic.from_moveout(-0.02, 0.02, 16, ui.document.gather.geometry.far)
    step = tp.Pass(narrow, mask=tp.Mask([tp.Margin()]), band=(4, 55))
    monkeypatch.setattr(jobs, "refine_demultiple", lambda *_, **__: iter([tp.Recipe([step])]))
    assert not section.isVisible()
    ui.command("demultiple")
    text = section.text.text()
    assert section.isVisible() and "No NMO" in text and "4 to 55 Hz" in text
    assert "sea floor" not in text
    masking = ui.filter.masking  # With no velocities, nothing can be slower than they are.
    assert masking.margin.editors["moveout"].isVisible()
    assert not masking.margin.editors["percent"].isVisible()
    assert not masking.rows.editors["slower"].isVisible()
    assert "poor axis" in ui.filter.transform.summary and not ui.filter.transform.head.isChecked()
    ui.command("undo")
    assert not section.isVisible()
    ui.command("redo")
    assert section.isVisible()


def test_the_reasons_for_ground_roll_give_the_speed_of_the_cut():
    gather, cut = cases.example().gather(), tp.CutLine([(0, 1 / 1250)], "above")
    step = tp.Pass(tp.Linear(-2e-3, 2e-3, 41), mask=tp.Mask([cut]), band=(0, 23), window=16)
    text = " ".join(reasons.for_ground_roll(tp.Recipe([step]), gather))
    assert all(each in text for each in ("1250 m/s", "23 Hz", "no clear mode", "16 traces"))
    assert not reasons.for_ground_roll(tp.Recipe([step.replace(mask=tp.Mask())]), gather)


def test_an_export_names_every_file_and_offers_its_report(example, tmp_path, monkeypatch):
    ui, status, opened = example, example.window.status, []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    monkeypatch.setattr("taupaint_app.dialogs.ask.tell", lambda *_, **__: None)

    def fill(dialog):
        dialog.name.setText(str(tmp_path / "out.npz"))
        dialog.removed.setChecked(True)
        dialog.report.setChecked(True)
        press(dialog, "Export")

    assert not status.report.isVisible()
    ui.answer(fill)
    ui.command("export")
    assert "out.npz, with out_removed.npz, out_report.html" in status.notice.text()
    QTest.mouseClick(status.report, LEFT)
    ui.answer(type_name(tmp_path / "other.html"))
    ui.command("export_report")
    QTest.mouseClick(status.report, LEFT)
    assert [url.fileName() for url in opened] == ["out_report.html", "other.html"]
    assert "No browser" in status.notice.text()
    ui.open(tmp_path / "out.npz")
    assert not status.report.isVisible()


def test_a_long_readout_does_not_widen_the_window(example):
    window, width = example.window, example.window.width()
    window.shared.readout.emit("-236.124 s  -0.49 s/deg  " * 12)
    example.settle()
    QTest.qWait(20)
    assert window.width() == width and window.minimumSizeHint().width() <= 1280


def test_the_figures_of_a_step_go_where_it_is_not_on_show(example):
    figures = example.window.status.figures
    for command, shown in (("Velocity", False), ("Filter", True), ("Survey", False), ("QC", True)):
        example.command(command)
        assert ("removed" in figures.text()) == shown


def test_empty_plots_say_that_they_are_being_computed(ui, monkeypatch):
    gate, frames = threading.Event(), Framer.frames

    def slowly(framer, request):
        gate.wait(60)
        yield from frames(framer, request)

    monkeypatch.setattr(Framer, "frames", slowly)
    ui.window.opener.example()
    try:
        wait(lambda: ui.document.is_open and ui.filter.notices[ui.filter.panel].text, 20)
    finally:
        gate.set()
    ui.settle()
    assert not any(notice.text for notice in ui.filter.notices.values())


def test_a_lecture_shows_the_proof_only_when_it_is_opened(example):
    bar = example.filter.proof.bar
    for key, shown in (("F5", False), ("Ctrl+B", True), ("Ctrl+B", False), ("F5", True)):
        example.key(key)
        assert bar.isVisible() == shown


@pytest.mark.parametrize("ends", [(262, 3237), (100, 1675), (1320, 4800), (-4605, 4811)])
def test_a_narrow_axis_has_two_numbers_so_that_its_scale_can_be_read(qapp, ends):
    for width in (110, 130, 160):
        ((_, values),) = Ruler("bottom").tickValues(*ends, width)
        assert len(values) > 1 and all(ends[0] <= value <= ends[1] for value in values)


def test_the_numbers_of_a_narrow_axis_are_not_all_at_its_ends_where_they_would_be_hidden(qapp):
    ((_, values),) = Ruler("bottom").tickValues(-505, 505, 150)
    assert sum(abs(value) < 450 for value in values) > 1


def test_gathers_that_need_no_velocities_are_not_told_to_get_some(example):
    example.command("Survey")
    survey = example.window.workspace
    assert "had NMO already" in survey.line.notices[survey.line.velocity].text
    assert survey.stacking.warning.isHidden()
    example.command("example_section")
    example.command("Velocity")
    assert "no stacking velocities" in example.window.workspace.caution.message.text()


def test_an_export_that_would_change_nothing_says_so(example):
    assert "equal the input" in ExportDialog(example.window, example.document, None).warning.text()
    example.command("invert")
    assert not ExportDialog(example.window, example.document, None).warning.text()
