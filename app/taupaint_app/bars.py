"""The window's tool bar and status bar."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QSlider, QStatusBar, QToolBar, QToolButton, QWidget

from taupaint_app.commands import Commands
from taupaint_app.controls.activity import Activity
from taupaint_app.controls.navigator import KeyBox
from taupaint_app.controls.number import percent
from taupaint_app.controls.widgets import button, disable_if, plain_label, plain_tip
from taupaint_app.dialogs.browser import open_in_browser
from taupaint_app.theme import theme
from taupaint_app.tools import toolbox
from taupaint_app.workspaces.base import SharedState

_NOTICE = 6000


class ToolBar(QToolBar):
    def __init__(self, shared: SharedState, commands: Commands, workspaces: Sequence[str]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._toolbox, self._document = shared.toolbox, shared.document
        self._occasional: dict[str, QAction] = {}
        self.key = KeyBox(shared.document)
        self.radius = QSlider(Qt.Orientation.Horizontal)
        self.radius.setFixedWidth(56)
        self.radius.setRange(toolbox.SMALLEST, toolbox.LARGEST)
        self.radius.setToolTip("The size of the brush ([ and ]).")
        self.radius.setAccessibleName("Brush size")
        self.radius.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._follow()
        self.radius.valueChanged.connect(shared.toolbox.resize)
        shared.toolbox.changed.connect(self._follow)
        brush = commands["brush"]
        brush.enabledChanged.connect(
            lambda usable: disable_if(self.radius, "" if usable else "The brush is for Filter.")
        )
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        tools = commands.named("tool")
        groups: list[list[str | QWidget]] = [
            ["open", "save"],
            ["previous", self.key, "next"],
            [*workspaces],
            [*tools[:3], self.radius, *tools[3:]],
            ["undo", "redo"],
            ["corrected", "flip", "fit", gap, "export"],
        ]
        for group in groups:
            for entry in group:
                if entry in ("previous", "next", "event"):
                    made = QToolButton()
                    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                    made.setIconSize(self.iconSize())
                    made.setDefaultAction(commands[entry])
                    self._occasional[entry] = self.addWidget(made)
                elif isinstance(entry, str):
                    self.addAction(commands[entry])
                elif entry is self.key:
                    self._occasional["key"] = self.addWidget(entry)
                else:
                    self.addWidget(entry)
            if group is not groups[-1]:
                line = self.addSeparator()
                if self.key in group:
                    self._occasional["line"] = line
        for name in (*workspaces, "export"):
            tab = self.widgetForAction(commands[name])
            assert isinstance(tab, QToolButton)
            tab.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            tab.setProperty("role", "tab")
        shared.document.changed.connect(self._make_room)
        theme.changed.connect(self._restyle)
        self._restyle()

    def _make_room(self) -> None:
        """Buttons that this data can never use would push Export off a small screen."""
        if (document := self._document).is_open:
            several, drawn = len(document.data) > 1, document.cache.source.scene is not None
            # A lone synthetic has no number, and a VSP or a record section is no "CDP 1".
            wanted = {"event": drawn, "key": not drawn, "line": not drawn}
            for name, place in self._occasional.items():
                place.setVisible(wanted.get(name, several))

    def _restyle(self) -> None:
        """Qt's own arrow to the buttons that do not fit is too faint to find."""
        if more := self.findChild(QToolButton, "qt_toolbar_ext_button"):
            more.setIcon(theme.icon("dots-vertical"))
            more.setToolTip("The buttons that do not fit.")

    def _follow(self) -> None:
        self.radius.setValue(self._toolbox.radius)


class StatusBar(QStatusBar):
    """From the left: the readout or a notice, links, the figures of the step on show, progress."""

    def __init__(self, shared: SharedState, commands: Commands) -> None:
        super().__init__(sizeGripEnabled=False)
        self._shared = shared
        self.readout, self.notice, self.figures = plain_label(), plain_label(), plain_label()
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.notice.setProperty("role", "note")
        self.readout.setMinimumWidth(1)  # Or a long one would push the window off the screen.
        self.figures.setToolTip(
            "Misfit: the share of the gather, in RMS, that the panel does not explain.\n"
            "Removed: the share of its energy that is taken away."
        )
        tip = "What was assumed or repaired in reading the data."
        self.notes = button("", tip, commands["details"].trigger, "link")
        self._report: Path | None = None
        self.report = button("Open the report", "", self._open_report, "link")
        for link in (self.report, self.notes):
            link.setStyleSheet("padding: 1px 6px")
            link.hide()
        self.work, self.export = Activity(), Activity()
        self.setContentsMargins(6, 0, 6, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 12)
        self.addWidget(self.readout)
        self.addWidget(self.notice, 1)
        for widget in (self.report, self.notes, self.figures, self.work, self.export):
            self.addPermanentWidget(widget)
        self._fading = QTimer(self, singleShot=True, interval=_NOTICE)
        self._fading.timeout.connect(self.notice.clear)
        shared.readout.connect(self.readout.setText)
        shared.document.said.connect(self.say)
        shared.document.opened.connect(self.report.hide)
        shared.filtering.changed.connect(self.refresh)
        shared.document.changed.connect(self.refresh)

    def say(self, text: str) -> None:
        self.notice.setText(f"   {text}")
        self._fading.start()

    def offer_report(self, path: Path) -> None:
        self._report = path
        self.report.setToolTip(plain_tip(str(path)))
        self.report.show()

    def _open_report(self) -> None:
        if not open_in_browser(QUrl.fromLocalFile(str(self._report))):
            self.say(f"No browser could be started. The report is {self._report}")

    def refresh(self) -> None:
        document, filtering = self._shared.document, self._shared.filtering
        if document.previewing or not document.is_open:
            return
        count, frame = len(document.data.notes), filtering.frame
        self.notes.setText(f"{count} note{'s' * (count != 1)} on the data")
        self.notes.setHidden(not count)
        behind = not filtering.settled and not filtering.working
        if frame is None or behind or filtering.stale or not filtering.wanted:
            self.figures.clear()
        elif frame.removed_share is not None:
            misfit = "" if frame.misfit is None else f"misfit {percent(frame.misfit)}    "
            self.figures.setText(f"{misfit}removed {percent(frame.removed_share)}")
