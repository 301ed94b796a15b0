"""A seeded random sequence of real actions. TAUPAINT_ACTIONS and TAUPAINT_SEED make a long run."""

import ctypes
import functools
import gc
import os
import platform
import random
import threading
import time
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QMenu

import taupaint as tp
from taupaint import memory
from taupaint.cores import core_count
from taupaint.synthetic.marine import Line
from taupaint_app.controls.number import NumberBox
from taupaint_app.lessons import LESSONS
from taupaint_app.theme import theme
from tests.app.driver import CTRL, LEFT, PLAIN, SHIFT, wait

ACTIONS = int(os.environ.get("TAUPAINT_ACTIONS", 300))
KEEP_CACHES = bool(os.environ.get("TAUPAINT_KEEP_CACHES"))  # For the benchmark of memory.
ROUND, PATIENCE = 300, 4
# These leave the work, or open another window.
LEAVING = {"close", "quit", "shortcuts"}
LEAVING |= {"example", "example_line", "example_shot", "example_section"}
TYPED = ("0", "1", "-1", "2", "0.3", "12", "40", "1e30", "-1e30", "1e-30", "", "x", "nan", "p*x/f")


class User:
    def __init__(self, ui, seed):
        self.ui, self.window, self.random = ui, ui.window, random.Random(seed)
        self.log = []

    def act(self):
        kinds = {self.command: 25, self.gesture: 35, self.control: 30, self.wheel: 4, self.key: 6}
        (kind,) = self.random.choices(list(kinds), list(kinds.values()))
        self.log.append((kind.__name__, kind()))
        QApplication.processEvents()
        if self.random.random() < 0.3:
            self.settle()

    def settle(self):
        """Work that takes too long is stopped and taken back."""
        while True:
            end = time.monotonic() + PATIENCE
            wait(lambda end=end: self.window.workspace.idle or time.monotonic() > end)
            if self.window.workspace.idle:
                return None
            self.log.append(("impatient",))
            self.window.commands["undo"].trigger()
            if not self.ui.document.history.done:
                self.window.commands["stop"].trigger()
                return self.ui.settle()

    def command(self):
        commands = self.window.commands
        names = [name for name in commands.named() if name not in LEAVING]
        # Restyling is slow, and would take most of the run.
        rare = (*commands.named("theme"), "present")
        (name,) = self.random.choices(names, [0.1 if name in rare else 1 for name in names])
        if commands[name].isEnabled():
            commands[name].trigger()
        return name

    def place(self, widget):
        size = widget.size()
        return QPoint(*(self.random.randint(-5, side + 5) for side in size.toTuple()))

    def gesture(self):
        plots = self.window.workspace.plots
        canvases = [*plots, *plots[1:2] * 3, self.window.strip]
        canvas = self.random.choice(canvases)
        target = canvas.viewport() if canvas in plots else canvas
        keys = self.random.choice((PLAIN, PLAIN, PLAIN, SHIFT, CTRL))
        button = self.random.choice((LEFT,) * 7 + (Qt.MouseButton.MiddleButton,))
        QTest.mousePress(target, button, keys, at := self.place(target))
        for _ in range(self.random.choice((0, 0, 1, 4))):
            QTest.mouseMove(target, at := self.place(target))
            QApplication.processEvents()
            if self.random.random() < 0.05:
                self.log.append(("in mid-gesture", self.command()))
        QTest.mouseRelease(target, button, keys, at)
        if self.random.random() < 0.1:
            QTest.mouseDClick(target, LEFT, keys, at)
        return canvas.accessibleName()

    def control(self):
        kinds = (QAbstractButton, QComboBox, QLineEdit)
        found = [each for kind in kinds for each in self.window.workspace.findChildren(kind)]
        usable = [each for each in found if each.isVisible() and each.isEnabled()]
        if not usable:
            return None
        widget = self.random.choice(usable)
        name = widget.accessibleName() or widget.parent().accessibleName() or widget.toolTip()
        if isinstance(widget, QAbstractButton):
            QTest.mouseClick(widget, LEFT, pos=QPoint(7, widget.height() // 2))
        elif isinstance(widget, QComboBox):
            self.ui.choose(widget, widget.itemText(self.random.randrange(widget.count())), False)
            return name, widget.currentText()
        elif isinstance(widget.parent(), NumberBox) and self.random.random() < 0.7:
            QTest.keyClick(widget.parent(), self.random.choice((Qt.Key.Key_Up, Qt.Key.Key_Down)))
        else:
            widget.selectAll()
            QTest.keyClicks(widget, typed := self.random.choice(TYPED))
            QTest.keyClick(widget, Qt.Key.Key_Return)
            if self.random.random() < 0.7:  # As a user who sees the result would.
                self.settle()
                self.window.commands["undo"].trigger()
            return name, typed
        return name

    def wheel(self):
        for plot in self.random.choices(self.window.workspace.plots or [None]):
            if plot is not None:
                turn, at = QPoint(0, 120 * self.random.randint(-20, 20)), QPointF(self.place(plot))
                none, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
                event = QWheelEvent(at, at, QPoint(), turn, none, PLAIN, phase, False)
                QApplication.sendEvent(plot.viewport(), event)

    def key(self):
        name = self.random.choice(("Return", "Esc", "Tab", "Ctrl+Z", "Ctrl+1", "Ctrl+2", "Ctrl+2"))
        self.ui.key(name, settle=False)
        return name


class Student(User):
    """Turns pages, tabs about and presents, between the other actions."""

    def act(self):
        if self.random.random() < 0.4:
            return super().act()
        names = {"Tab": 8, "Shift+Backtab": 2, "PgDown": 4, "PgUp": 2, "F5": 1}
        (name,) = self.random.choices(list(names), list(names.values()))
        self.log.append(("key", name))
        self.ui.key(name, settle=False)
        return wait(lambda: not self.window.tutor.busy)


@contextmanager
def dismissing_dialogs(user):
    def dismiss():
        if dialog := QApplication.activeModalWidget():
            dialog.reject()
        if isinstance(menu := QApplication.activePopupWidget(), QMenu):
            menu.close()

    look = theme.name, theme.large
    (timer := QTimer(user.window, interval=20, timeout=dismiss)).start()
    try:
        yield
    finally:
        print("The last actions:", *user.log[-15:], sep="\n")
        timer.stop()
        theme.apply(*look)


def footprint():
    """Megabytes and widgets, less what caches of fixed size and the allocator happen to hold."""
    if KEEP_CACHES:
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return 0, len(QApplication.allWidgets())
    memory.clear()
    for each in gc.get_objects():
        cache = type(each) is functools._lru_cache_wrapper and each.cache_info().maxsize
        if cache and each.__module__.startswith("taupaint"):
            each.cache_clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
    return psutil.Process().memory_info().rss // 10**6, len(QApplication.allWidgets())


def test_random_use_breaks_nothing_and_can_all_be_undone(ui, tmp_path):
    line = Line(count=4, traces=20, spacing=120, length=300, dt=0.008, frequency=12)
    tp.write_gathers(tmp_path / "line.su", list(line))
    ui.open(tmp_path / "line.su")
    start, picture = ui.document.recipe, ui.frame.panels[0].values
    view = ui.document.view
    user, sizes = User(ui, int(os.environ.get("TAUPAINT_SEED", 0))), []
    with dismissing_dialogs(user):
        for _ in range(ACTIONS // ROUND):
            for _ in range(ROUND):
                user.act()
            user.settle()
            print("Resident bytes after a round:", psutil.Process().memory_info().rss)
            assert ui.document.history.done or ui.document.history.undone
            ui.command("abandon")
            while ui.document.history.done:
                ui.window.commands["undo"].trigger()
            assert ui.document.recipe == start and not ui.window.isWindowModified()
            ui.document.look(gather=view.gather, workspace="Filter", display=view.display)
            ui.window.filtering.retry()
            ui.settle()
            assert (ui.frame.panels[0].values == picture).all()
            sizes.append(footprint())
    print("Megabytes and widgets:", sizes)

    def ours():
        return [each for each in threading.enumerate() if each.name.startswith("taupaint")]

    wait(lambda: len(ours()) <= core_count())
    if len(sizes) >= 9:
        # Kernels load and pages are built in the first third. After that, only a leak raises the
        # floor.
        _, middle, last = (part.min(axis=0) for part in np.array_split(np.array(sizes), 3))
        assert (last <= 1.1 * middle).all()


@pytest.mark.parametrize("name", [each.name for each in LESSONS[: ACTIONS // 150]])
def test_random_use_of_a_lesson_breaks_nothing(ui, name):
    teacher = ui.window.tutor
    teacher.start(name)
    wait(lambda: not teacher.busy)
    user, pages, sizes = Student(ui, int(os.environ.get("TAUPAINT_SEED", 0))), set(), set()
    with dismissing_dialogs(user):
        for _ in range(ACTIONS // 5):
            user.act()
            pages.add(teacher.index)
            sizes.add(theme.large)
        user.settle()
    assert len(pages) > 1 and sizes == {False, True}
    ui.command("abandon")
    teacher.reset()
    wait(lambda: not teacher.busy)
    assert teacher.findings.holds and teacher.guide.isVisible()
