"""Works a window as a user does, through mouse and key events."""

import time
from itertools import pairwise

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
)

from taupaint_app.workspaces.filter import FilterWorkspace

_UNANSWERED = 30
LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
CTRL = Qt.KeyboardModifier.ControlModifier


def wait(condition, seconds=180):
    """Run the event loop until `condition()`; compiling kernels can take a while."""
    end = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        if condition():
            return
        assert time.monotonic() < end, "The window did not get there."
        time.sleep(0.002)


def press(dialog, text):
    """Click the button with this text."""
    buttons = dialog.findChildren(QAbstractButton)
    (found,) = [each for each in buttons if each.text().replace("&", "") == text]
    QTest.mouseClick(found, LEFT)


def type_name(name):
    """An answer to a dialog that asks for a name."""

    def answer(dialog):
        # With no window manager, a dialog may have no focus yet.
        boxes = [each for each in dialog.findChildren(QLineEdit) if each.isVisible()]
        box = dialog.focusWidget() if dialog.focusWidget() in boxes else boxes[0]
        box.selectAll()
        if isinstance(dialog, QFileDialog):
            # Pasted: typed, each folder on the way would be scanned and selected in the background.
            box.setText(str(name))
        else:
            QTest.keyClicks(box, str(name))
        assert box.text() == str(name)
        QTest.keyClick(box, Qt.Key.Key_Return)
        if isinstance(dialog, QFileDialog) and dialog.isVisible():
            dialog.accept()  # Its button waits for a scan of the folder, and no user types so fast.

    return answer


class Driver:
    def __init__(self, window):
        self.window, self.document = window, window.document
        self._answers, self._seen, self._failure = [], [], None
        self._modal = None, 0.0
        self._timer = QTimer(window, interval=5)
        self._timer.timeout.connect(self._look)
        self._timer.start()

    @property
    def filter(self):
        return self.window.workspace_of(FilterWorkspace)

    @property
    def frame(self):
        return self.window.filtering.frame

    @property
    def shapes(self):
        return self.document.radon.masks_at(self.document.key)[0][1].shapes

    def settle(self):
        """Wait until nothing is being opened, computed or exported."""
        window = self.window

        def idle():
            busy = window.opener.worker.busy or window.exporter.worker.busy
            return not busy and (window.workspace is None or window.workspace.idle)

        wait(idle)
        wait(idle)
        if failure := self._failure:
            self._failure = None
            raise failure

    def open(self, *paths):
        self.window.opener.open(paths)
        self.settle()

    def example(self):
        QTest.mouseClick(self.window.welcome.example, LEFT)
        self.settle()

    def answer(self, *answers):
        """Queue answers to the next modal dialogs: a button's text, or a function of the dialog."""
        self._answers += answers

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if dialog is not self._modal[0]:
            self._modal = dialog, time.monotonic()
        elif dialog is not None and time.monotonic() > self._modal[1] + _UNANSWERED:
            texts = [label.text() for label in dialog.findChildren(QLabel)]
            self._failure = AssertionError(f"Nobody answered {dialog.windowTitle()}: {texts}")
            dialog.reject()
        if dialog is not None and self._answers and dialog not in self._seen:
            self._seen.append(dialog)
            answer = self._answers.pop(0)
            QTimer.singleShot(0, lambda: self._reply(dialog, answer))

    def _reply(self, dialog, answer):
        try:
            press(dialog, answer) if isinstance(answer, str) else answer(dialog)
        except Exception as error:
            self._failure = error
            dialog.reject()

    def message(self):
        """The text of the message on show, which is then closed."""
        wait(lambda: isinstance(QApplication.activeModalWidget(), QMessageBox), 30)
        box = QApplication.activeModalWidget()
        assert box.textFormat() == Qt.TextFormat.PlainText
        text = box.text()
        box.accept()
        return text

    def key(self, keys, settle=True):
        # A menu that is still closing takes the focus away again, so once is not enough.
        wait(lambda: self.window.isActiveWindow() or self.window.activateWindow(), 10)
        combination = QKeySequence(keys)[0]
        target = self.window.focusWidget() or self.window
        QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
        if settle:
            self.settle()

    def command(self, name):
        action = self.window.commands[name]
        assert action.isEnabled(), action.toolTip()
        action.trigger()
        self.settle()

    def enter(self, rows, name, text):
        """Type into a form's editor."""
        box = rows.editors[name].box
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.settle()

    def tick(self, rows, name):
        editor = rows.editors[name]
        box = getattr(editor, "switch", None) or editor.box
        QTest.mouseClick(box, LEFT, pos=QPoint(7, box.height() // 2))
        self.settle()

    def choose(self, box, text, settle=True, exactly=False):
        match = Qt.MatchFlag.MatchExactly if exactly else Qt.MatchFlag.MatchContains
        index = box.findText(text, match)
        assert index >= 0, [box.itemText(each) for each in range(box.count())]
        box.setCurrentIndex(index)
        box.activated.emit(index)
        if settle:
            self.settle()

    def add_step(self, label):
        menu = self.filter.steps.kinds
        menu.aboutToShow.emit()
        (action,) = [each for each in menu.actions() if each.text() == label]
        action.trigger()
        self.settle()

    def move(self, plot, x, y):
        QTest.mouseMove(plot.viewport(), plot.pixel_of(x, y).toPoint())

    def click(self, plot, x, y, keys=PLAIN):
        self.move(plot, x, y)
        QTest.mouseClick(plot.viewport(), LEFT, keys, plot.pixel_of(x, y).toPoint())
        self.rest()

    def drag(self, plot, *points, keys=PLAIN, release=True):
        """Drag through points `(x, y)` of the plot."""
        pixels = [plot.pixel_of(*point).toPoint() for point in points]
        QTest.mousePress(plot.viewport(), LEFT, keys, pixels[0])
        for start, end in pairwise(pixels):
            for step in range(1, 7):
                QTest.mouseMove(plot.viewport(), start + (end - start) * (step / 6))
                QApplication.processEvents()
        if release:
            self.release(plot, *points[-1])
        self.rest()

    def release(self, plot, x, y):
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, plot.pixel_of(x, y).toPoint())

    def rest(self):
        """Like `settle`, but also in the midst of a gesture."""
        wait(lambda: not self.document.previewing or not self.window.filtering.worker.busy)
        self.settle()

    def close(self):
        """Close the window, whatever state it is in."""
        self._answers.clear()
        while dialog := QApplication.activeModalWidget():
            dialog.reject()
        self._seen.clear()
        self.window.exporter.worker.close(None)
        QApplication.processEvents()
        self.answer("Discard", "Discard")
        assert self.window.close()
