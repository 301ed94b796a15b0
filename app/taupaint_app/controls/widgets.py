"""Small widgets in the application's style. All their text is plain, never HTML."""

import html
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from taupaint_app.theme import theme


class Note(QLabel):
    """Wrapped text that takes no room while it is empty. `role` is note, warning or error."""

    def __init__(self, text: str = "", role: str = "note") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("role", role)
        self.setMinimumWidth(40)
        self.setText(text)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setHidden(not text)


def plain_label(text: str = "", role: str = "") -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
    label.setProperty("role", role)
    return label


def plain_tip(text: str) -> str:
    """`text` as a tooltip in which nothing is taken for markup."""
    return f"<p>{html.escape(text)}</p>"


def button(text: str, tip: str, act: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text.replace("&", "&&"), autoDefault=False)
    made.setToolTip(tip)
    made.setProperty("role", role)
    made.clicked.connect(lambda: act())
    return made


def check_box(text: str, tip: str) -> QCheckBox:
    made = QCheckBox(text)
    made.setToolTip(tip)
    return made


def disable_if(widget: QWidget, reason: str) -> None:
    """Disable a widget and give the reason in its tooltip; an empty reason enables it again."""
    if widget.property("tip") is None:
        widget.setProperty("tip", widget.toolTip())
    widget.setEnabled(not reason)
    widget.setToolTip(reason or widget.property("tip"))


def row(*widgets: QWidget, spacing: int = 4) -> QWidget:
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    return made


def column(
    parent: QWidget, *widgets: QWidget, spacing: int = 0, growing: QWidget | None = None
) -> QVBoxLayout:
    """Lay `parent` out from the top, with no margins. Room to spare goes to `growing`."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget, widget is growing)
    return layout


class CommandButton(QPushButton):
    """A button with the name, the tip and the availability of a command in the menus."""

    def __init__(self, action: QAction) -> None:
        super().__init__(action.text().replace("&", ""), autoDefault=False)
        self._action = action
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def lead(self, leading: bool) -> None:
        """Stand out as the likely next action, or stop doing so."""
        if self.property("role") != (role := "main" * leading):
            self.setProperty("role", role)
            self.style().polish(self)

    def _follow(self) -> None:
        self.setEnabled(self._action.isEnabled())
        self.setToolTip(self._action.toolTip())


class Elided(QLabel):
    """One line of plain text, which ends in an ellipsis where there is no more room."""

    def __init__(self, side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignRight) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        self.setProperty("role", "note")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        painter = QStylePainter(self)
        with painter:
            painter.drawText(self.rect(), self.alignment(), text)


class IconButton(QToolButton):
    def __init__(self, icon: str, tip: str, act: Callable[[], object]) -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setAccessibleName(tip)
        self._icon = icon
        self.clicked.connect(lambda: act())
        theme.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        self.setIcon(theme.icon(self._icon))


class Chooser(QComboBox):
    """A list that shrinks with its panel, and that scrolling past does not change."""

    def __init__(self, words: Sequence[str] = ()) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)
        self.offer(words)

    def offer(self, words: Sequence[str]) -> None:
        if list(words) != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(list(words))

    def offer_kinds(self, kinds: Sequence[type[Any]], current: type[Any]) -> None:
        """Classes by their labels. A `current` one that is not among them leaves it blank."""
        self.offer([kind.label for kind in kinds])
        self.setCurrentIndex(kinds.index(current) if current in kinds else -1)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A choice too long for the box ends in an ellipsis; Qt would cut it through a letter."""
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        self.initStyleOption(option := QStyleOptionComboBox())
        room = self.style().subControlRect(box, option, field, self).width()
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
        painter = QStylePainter(self)
        with painter:
            painter.setPen(self.palette().text().color())
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()
