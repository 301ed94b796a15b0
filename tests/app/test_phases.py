"""A seismologist's jobs, from the open file to the export."""

import shutil

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import taupaint as tp
from tests.app.driver import LEFT, press, type_name
from tests.engine.batch.pages import Page


@pytest.fixture
def precursors(ui, data_folder, tmp_path):
    """A copy, since an export under its first name goes beside the input."""
    source = data_folder / "field" / "ss_precursors_schultz_gu.mat"
    ui.open(shutil.copyfile(source, tmp_path / source.name))
    return ui


def test_s670s_on_an_even_grid_takes_four_actions(precursors, data_folder, tmp_path):
    ui = precursors
    ui.command("isolate_phase")
    ui.click(ui.filter.panel, -0.3, -240)
    ui.answer("Export")
    ui.command("export")
    (written,) = [each for each in tmp_path.glob("*_filtered.*") if each.suffix != ".json"]
    got, expected = tp.open(written)[0], np.load(data_folder / "expected" / "ss_precursors.npz")
    assert got.offsets.tolist() == list(range(104, 157)) and got.unit == "deg"
    # The authors' own result, from their mask, at the distances that the two grids share.
    assert np.allclose(expected["distances"].ravel()[::5], got.offsets[::13])
    assert np.corrcoef(got.samples[::13].ravel(), expected["s670s"][::5].ravel())[0, 1] > 0.93
    # For S670S in PREM, TauP gives -233.3 s and -0.49 s/deg.
    phase = ui.filter.phases.phase
    assert (phase.time, 30 * phase.slowness) == pytest.approx((-233.3, 30 * -0.49), abs=1)
    assert f"{phase.slowness_error:.4f} s/deg" in ui.filter.phases.figures.text()


def test_another_phase_can_be_chosen_or_not_and_each_is_one_undo(precursors, tmp_path):
    ui, phases = precursors, precursors.filter.phases
    first = ui.document.recipe
    ui.key("I")
    ui.click(ui.filter.panel, -0.5, -235)
    isolated = ui.document.recipe
    ui.key("I")
    assert ui.document.radon.times is None
    ui.key("Esc")
    assert ui.document.recipe == isolated and phases.tool is None
    ui.key("I")
    ui.click(ui.filter.panel, -0.2, -150)
    QTest.mouseClick(phases.copy, LEFT)
    assert QApplication.clipboard().text().startswith("Time at 130 deg\t−153.")
    ui.key("Ctrl+Z")
    assert ui.document.recipe == isolated and phases.phase.time < -230
    ui.filter.output.head.setChecked(True)
    ui.enter(ui.filter.output.grid, "spacing", "0.5")
    assert ui.frame.interpolated.offsets[-1] == 155.5
    ui.answer(type_name(tmp_path / "s670s.html"))
    ui.command("export_report")
    assert "Time at 130 deg: −232.8" in Page(tmp_path / "s670s.html").text
    ui.key("Ctrl+Z")
    ui.key("Ctrl+Z")
    assert ui.document.recipe == first and phases.phase is None


def test_predicted_arrivals_are_drawn_saved_and_cleared(precursors, tmp_path):
    ui, marks = precursors, precursors.filter.arrivals
    ui.answer("Draw")
    ui.command("arrivals")
    assert np.allclose(marks.points.getData(), [[-0.26, -0.49], [-156, -231]], rtol=0.1)
    (tmp_path / "own.csv").write_text("deg,SS,<b>Y\n100,2000,1800\n160,2700,2470\n")
    ui.answer(lambda dialog: press(dialog, "From a table…"), type_name(tmp_path / "own.csv"))
    ui.command("arrivals")
    x, t = marks.curves[ui.filter.input].getData()
    assert np.allclose(t[-61:-1], -200 - 0.5 * (x[-61:-1] - 100))
    assert [label.toPlainText() for _, label in marks.labels] == ["SS", "<b>Y"] * 2
    ui.document.save(tmp_path / "r.taupaint")
    assert tp.Recipe.load(tmp_path / "r.taupaint").view.arrivals == ui.document.view.arrivals
    ui.answer("Clear")
    ui.command("arrivals")
    assert not marks.labels and not marks.points.isVisible()
