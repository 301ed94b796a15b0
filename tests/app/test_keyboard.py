"""Working the side bar without a mouse."""

from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QListWidget,
    QTextBrowser,
    QWidget,
)

from taupaint_app import keys
from taupaint_app.controls.number import NumberBox, number_words


@pytest.mark.parametrize("workspace", ["Velocity", "Filter", "QC", "Survey"])
def test_tab_goes_down_the_side_bar_and_misses_nothing(example, workspace):
    ui = example
    ui.choose(ui.filter.transform.family, "Linear")  # Its rows are made after all the others.
    ui.command(workspace)
    sidebar = ui.window.workspace.sidebar
    controls = [
        each
        for each in sidebar.findChildren(QWidget)
        if isinstance(each, QAbstractButton | QAbstractSpinBox | QComboBox | QListWidget)
        if each.isVisible() and each.isEnabled()
    ]
    ui.window.workspace.plots[0].setFocus()
    reached = []
    for _ in controls:
        ui.key("Tab")
        reached.append(ui.window.focusWidget())
        assert not reached[-1].visibleRegion().isEmpty()
    assert set(reached) == set(controls)
    tops = [each.mapTo(sidebar.widget(), QPoint()).y() for each in reached]
    assert all(
        top + each.height() > max(tops[: at + 1])
        for at, (top, each) in enumerate(zip(tops, reached, strict=True))
    )


def test_the_pages_of_qc_are_reached_and_turned(example):
    ui = example
    ui.command("QC")
    buttons = ui.window.workspace.tabs.buttons
    for _ in range(60):
        if ui.window.focusWidget() is not buttons["Fit"]:
            ui.key("Tab")
    ui.key("Right")
    ui.key("Right")
    assert ui.window.workspace.page.name == "Spectra"


def test_the_keys_go_back_to_the_plots_when_a_button_goes_away(example):
    ui = example
    ui.filter.inversion.head.setChecked(True)
    ui.choose(ui.filter.inversion.kind, "Sparse")
    ui.filter.inversion.change("Stop", stop_after=2)
    ui.settle()
    ui.filter.inversion.resume.setFocus()
    ui.key("Space")
    assert ui.document.step.stop_after is None
    assert ui.window.focusWidget() in ui.filter.plots


def test_editing_keys_stay_with_a_number_field(example):
    ui = example
    ui.command("invert")
    recipe = ui.document.recipe
    box = next(
        each for each in ui.filter.findChildren(NumberBox) if each.isVisible() and each.isEnabled()
    )
    shown = box.text()
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "12 34")
    ui.key("Ctrl+Backspace")
    assert box.text() == "12 "
    for key in ("Home", "Ctrl+Delete", "End", "Ctrl+Shift+Left", "B", "["):
        ui.key(key)
    assert box.text().lower() == "b["
    ui.key("Esc")
    assert (box.text(), ui.document.recipe) == (shown, recipe)
    ui.filter.plots[0].setFocus()
    ui.key("Ctrl+Backspace")
    assert not ui.shapes


@pytest.mark.parametrize(
    ("typed", "heard"),
    [
        ("2,5", 2.5),
        ("−0,125 ms", -0.125),
        ("1,5e-3", 1.5e-3),
        ("1,500", "1500 or 1.500"),
        ("1,2,3", "not a number"),
    ],
)
def test_a_decimal_comma_is_understood(qtbot, typed, heard):
    box, answers = NumberBox(), []
    qtbot.addWidget(box)
    box.entered.connect(answers.append)
    box.garbled.connect(answers.append)
    box.put(1, "ms")
    box.lineEdit().setText(typed)
    QTest.keyClick(box, Qt.Key.Key_Return)
    (answer,) = answers
    assert heard in answer if isinstance(heard, str) else answer == heard


def test_lists_take_commas_either_way():
    for text in ("12,5 25 37,5", "12,5;25; 37,5", "12.5,25,37.5", "12.5, 25, 37.5"):
        assert number_words(text) == ["12.5", "25", "37.5"]
    assert number_words("10,20,30 40") == number_words("10, 20, 30, 40") == ["10", "20", "30", "40"]


def test_hints_name_the_command_key_on_a_mac(ui, monkeypatch):
    monkeypatch.setattr(keys, "sys", SimpleNamespace(platform="darwin"))
    ui.window.commands.disable_if("pick", "")
    assert "Cmd+click" in ui.window.commands["pick"].toolTip()
    ui.command("shortcuts")
    page = ui.window.findChild(QTextBrowser).toPlainText()
    assert "Cmd+O" in page and "Ctrl" not in page


def test_a_pinch_zooms_about_the_fingers(example):
    plot = example.filter.plots[0]
    before, at = np.ptp(plot.ys.visible), plot.pixel_of(1000, 1.0)
    zoom, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(
        plot.viewport(), QNativeGestureEvent(zoom, device, 2, at, at, at, 0.25, QPointF())
    )
    assert np.ptp(plot.ys.visible) == pytest.approx(before / 1.25)
    assert (plot.pixel_of(1000, 1.0) - at).manhattanLength() < 2
