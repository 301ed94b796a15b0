"""Fibre-optic records in the window, and the window opened from a script."""

import gc
import signal
import sys
import threading
import time

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import taupaint as tp
from taupaint.io.fibre import dataset
from taupaint.synthetic import cases
from taupaint_app import edit
from taupaint_app.document import edits
from taupaint_app.window import Window
from tests.app.driver import Driver, wait


def wave(places, times, start, slowness):
    squares = (np.pi * 12 * (times - start - slowness * places[:, None])) ** 2
    return ((1 - 2 * squares) * np.exp(-squares)).astype(np.float32)


def test_five_thousand_channels_are_velocity_filtered_without_a_freeze(ui, tmp_path):
    places, times = 0.2 * np.arange(5000), 0.008 * np.arange(300)
    fast, slow = wave(places, times, 0.8, 1 / 4000), wave(places, times, 0.3, 1 / 600)
    tp.to_patch(tp.Gather(fast + slow, 0.008, places)).io.write(tmp_path / "fibre.h5", "dasdae")
    # The window's own processor time between ticks, which a busy machine does not stretch.
    ticks, timer = [], QTimer(ui.window, interval=5)
    timer.timeout.connect(lambda: ticks.append(time.thread_time()))
    ui.filter  # noqa: B018 - built beforehand, as that does not depend on the data.
    timer.start()
    ui.open(tmp_path / "fibre.h5")
    ui.key("L")
    cut = ui.filter.panel.p_scale / 1200
    ui.drag(ui.filter.panel, (cut, 0.2), (cut, 2.2))
    timer.stop()
    filtered = ui.document.recipe.apply(ui.document.gather).filtered.samples
    assert np.square(filtered - fast).sum() < 0.03 * np.square(slow).sum()
    assert np.diff(ticks).max() < 0.5


def test_a_range_is_chosen_before_a_large_file_is_read(ui, tmp_path, monkeypatch):
    gather = cases.example().gather()
    tp.to_patch(gather).io.write(tmp_path / "fibre.h5", "dasdae")
    monkeypatch.setattr(dataset, "PREVIEW_SAMPLES", 1000)

    def choose(dialog):
        wait(lambda: dialog.inspection is not None)
        assert "Choose the channels and times" in dialog.problem.text()
        boxes = dialog.overrides.boxes
        assert boxes["time_range"].isVisible() and not dialog.go.isEnabled()
        QTest.keyClicks(boxes["channel"].lineEdit(), "10:29")
        QTest.keyClicks(boxes["time_range"], "1:2")
        dialog.accept()

    ui.answer(choose)
    ui.open(tmp_path / "fibre.h5")
    wait(lambda: ui.document.is_open)
    assert np.array_equal(ui.document.gather.samples, gather.samples[10:30, 250:501])


def test_a_script_with_no_gather_or_no_display_is_refused(monkeypatch):
    with pytest.raises(tp.TaupaintError, match="one Gather"):
        edit(np.zeros((3, 9)))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(tp.TaupaintError, match="no display"):
        edit(cases.example().gather())


def test_a_script_gets_back_what_was_painted(new_window):
    gather, shown = cases.example().gather().replace(key=None), []
    settings = gc.isenabled(), sys.getswitchinterval(), signal.getsignal(signal.SIGINT)

    def paint():
        (window,) = [w for w in QApplication.topLevelWidgets() if isinstance(w, Window)]
        try:
            wait(window.isVisible)
            ui = Driver(window)
            ui.settle()
            ui.drag(ui.filter.panel, (300, 1.2), (350, 3.5))
            ui.document.edit("Kill", edits.with_trace_toggled(ui.document, 3))
            shown.append(ui.document.committed.steps)
        finally:
            window.close()

    QTimer.singleShot(0, paint)
    recipe = edit(gather)
    assert [recipe.steps] == shown and recipe.source is None
    result = recipe.apply(gather)
    assert result.removed_share > 0.05 and not result.filtered.live[3]
    assert settings == (gc.isenabled(), sys.getswitchinterval(), signal.getsignal(signal.SIGINT))
    QTimer.singleShot(0, paint)
    assert len(edit([gather], recipe).steps[0].mask.shapes) == 2
    wait(lambda: not any(each.name == "taupaint" for each in threading.enumerate()))
