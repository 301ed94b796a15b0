"""Working the side bar without a mouse."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QWidget


@pytest.mark.parametrize("workspace", ["Velocity", "Filter", "QC", "Survey"])
def test_tab_goes_down_the_side_bar_and_misses_nothing(example, workspace):
    ui = example
    ui.choose(ui.filter.transform.family, "Linear")  # Its rows are made after all the others.
    ui.command(workspace)
    sidebar = ui.window.workspace.sidebar
    controls = [
        each
        for each in sidebar.findChildren(QWidget)
        if isinstance(each, QAbstractButton | QAbstractSpinBox | QComboBox)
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
    ui.choose(ui.filter.inversion.kind, "Sparse")
    ui.filter.inversion.change("Stop", stop_after=2)
    ui.settle()
    ui.filter.inversion.resume.setFocus()
    ui.key("Space")
    assert ui.document.step.stop_after is None
    assert ui.window.focusWidget() in ui.filter.plots
