import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from taupaint_app import launch
from taupaint_app.window import Window
from tests.app.driver import Driver, wait


@pytest.fixture
def new_window(qapp, qtbot, tmp_path, monkeypatch):
    """Makes windows, each with a driver. A test that leaves a thread running fails."""
    monkeypatch.setenv("TAUPAINT_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    launch.application()
    drivers = []

    def make():
        window = Window()
        window.showNormal()
        window.resize(1366, 740)
        window.activateWindow()
        drivers.append(Driver(window))
        return drivers[-1]

    yield make
    for driver in drivers:
        if driver.window.isVisible():
            driver.close()
    wait(lambda: not any(each.name == "taupaint" for each in threading.enumerate()), 120)
    for driver in drivers:
        driver.window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    drivers.clear()
    gc.collect()


@pytest.fixture
def ui(new_window):
    """A window on its welcome page."""
    return new_window()


@pytest.fixture
def example(ui):
    """A window on the built-in gather."""
    ui.example()
    return ui
