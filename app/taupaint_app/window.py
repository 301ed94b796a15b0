"""The main window: it assembles the parts, and binds each command to one of them."""

from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QWidget

from taupaint import Invert
from taupaint_app import availability
from taupaint_app.bars import StatusBar, ToolBar
from taupaint_app.commands import Command, Commands
from taupaint_app.controls.navigator import LineStrip
from taupaint_app.controls.tabbing import step_focus
from taupaint_app.controls.widgets import column
from taupaint_app.dialogs import arrivals, ask, help, pictures, saving, velocities
from taupaint_app.dialogs.exporting import Exporter
from taupaint_app.dialogs.opening import Opener
from taupaint_app.document import edits, preferences
from taupaint_app.document.recovery import Autosaver
from taupaint_app.document.worker import Worker
from taupaint_app.theme import theme
from taupaint_app.tools.canvas import with_added
from taupaint_app.tutor import Tutor
from taupaint_app.welcome import Welcome
from taupaint_app.workspaces import WORKSPACES
from taupaint_app.workspaces.base import SharedState, Workspace
from taupaint_app.workspaces.dispersion import DispersionWorkspace
from taupaint_app.workspaces.filter import FilterWorkspace
from taupaint_app.workspaces.survey import SurveyWorkspace
from taupaint_app.workspaces.survey.exporting import LineExport
from taupaint_app.workspaces.velocity import VelocityWorkspace

AnyWorkspace = TypeVar("AnyWorkspace", bound=Workspace)

_TABS = [
    Command(kind.name, f"&{kind.name}", kind.tip, f"Ctrl+{number}", group="workspace")
    for number, kind in enumerate(WORKSPACES, 1)
]


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.shared = SharedState(self)
        self.document, self.filtering = self.shared.document, self.shared.filtering
        self.opener, self.exporter = Opener(self, self.document), Exporter(self, self.filtering)
        self.autosaver = Autosaver(self.document, self)
        self.commands = self.shared.commands = Commands(self, self.menuBar(), _TABS)
        self.tools = ToolBar(self.shared, self.commands, [tab.name for tab in _TABS])
        self.status = StatusBar(self.shared, self.commands)
        self.tutor = Tutor(self)
        self.welcome = Welcome(self.opener, self.commands, self.tutor.links)
        self.strip = LineStrip(self.document)
        self.workspace: Workspace | None = None
        self._workspaces: dict[type[Workspace], Workspace] = {}
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self.setCentralWidget(middle := QWidget())
        column(middle, self.strip, self._pages, self.tutor.guide, growing=self._pages)
        self.addToolBar(self.tools)
        self.setStatusBar(self.status)
        self._connect()
        self._bind()
        self.resize(self.screen().availableSize().boundedTo(QSize(1600, 960)))
        if self.height() < 960:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if (geometry := preferences.recall("layout/window", QByteArray)) is not None:
            self.restoreGeometry(geometry)
        self._windowed: Qt.WindowState | None = None
        self._present()
        self._refresh()

    def workspace_of(self, kind: type[AnyWorkspace]) -> AnyWorkspace:
        """A workspace is built when it is first wanted."""
        if kind not in self._workspaces:
            made = self._workspaces[kind] = kind(self.shared)
            self._pages.addWidget(made)
            made.present(self.tutor.presented if theme.large else None)
        return cast(AnyWorkspace, self._workspaces[kind])

    def _connect(self) -> None:
        document, filtering, work = self.document, self.filtering, self.status.work
        work.watch(self.opener.worker, self.opener.stop)
        work.watch(self.shared.jobs.worker, self.shared.jobs.stop)
        work.watch(filtering.worker, filtering.stop, lambda: filtering.working)
        self.status.export.watch(self.exporter.worker, self.exporter.stop)
        self.exporter.reported.connect(self.status.offer_report)
        self.shared.enlisted.connect(lambda pair: work.watch(*pair))
        document.refused.connect(partial(ask.tell, self, "The data could not be read."))
        for signal in (
            document.changed,
            filtering.changed,
            self.shared.toolbox.changed,
            self.exporter.worker.busy_changed,
        ):
            signal.connect(self._refresh)
        theme.changed.connect(self._present)
        self.tutor.turned.connect(self._present)
        recent = self.commands.menus["Open recent"]
        recent.aboutToShow.connect(partial(self.opener.list_recent, recent))

    def _bind(self) -> None:
        document, commands, toolbox = self.document, self.commands, self.shared.toolbox
        jobs = self.shared.jobs
        commands.bind(
            open=self.opener.browse,
            open_folder=self.opener.browse_folder,
            example=self.opener.example,
            example_line=self.opener.example_line,
            example_shot=self.opener.example_shot,
            example_section=self.opener.example_section,
            details=self.opener.details,
            save=lambda: saving.save(self, document),
            save_as=lambda: saving.save(self, document, rename=True),
            export=self.exporter.export,
            export_panel=self.exporter.export_panel,
            export_stack=lambda: self._line_export().stack(),
            export_report=lambda: self._line_export().report(),
            save_picture=lambda: pictures.save(self._shown.plots, document),
            copy_picture=lambda: pictures.copy(self._shown.plots, document),
            import_velocities=lambda: velocities.read(self, document),
            export_velocities=lambda: velocities.write(self, document),
            export_curve=lambda: self.workspace_of(DispersionWorkspace).export(),
            close=self.close,
            quit=QApplication.closeAllWindows,
            undo=document.undo,
            redo=document.redo,
            abandon=self._escape,
            smaller=lambda: toolbox.grow(-1),
            larger=lambda: toolbox.grow(1),
            invert=lambda: document.edit(
                "Invert the mask", with_added(self._shown.masks, document, Invert())
            ),
            clear=lambda: document.edit(
                "Clear the mask", self._shown.masks.with_shapes(document, ())
            ),
            previous=lambda: document.go_to(document.view.gather - 1),
            next=lambda: document.go_to(document.view.gather + 1),
            fit=lambda: self._shown.fit(),
            flip=lambda: self.workspace_of(FilterWorkspace).flip(commands["flip"].isChecked()),
            present=lambda: theme.apply(large=commands["present"].isChecked()),
            autopick=self._autopick,
            autopick_line=lambda: self.workspace_of(SurveyWorkspace).autopick(),
            pick_curve=self.commands[DispersionWorkspace.name].trigger,
            isolate_phase=lambda: self.workspace_of(FilterWorkspace).phases.arm(),
            arrivals=lambda: arrivals.ask_for(self, document),
            demultiple=jobs.remove_multiples,
            ground_roll=jobs.remove_ground_roll,
            corrected=lambda: jobs.show_corrected(commands["corrected"].isChecked()),
            reciprocal=lambda: self._display(reciprocal=commands["reciprocal"].isChecked()),
            fill=lambda: self._shown.toggle_fill(),
            mask_from_picks=lambda: edits.mask_from_picks(document),
            stop=lambda: (
                self.status.work if self.status.export.isHidden() else self.status.export
            ).stop(),
        )
        help.bind(self, commands, document)
        for group, act in (
            ("tool", self._choose_tool),
            ("workspace", lambda name: document.look(workspace=name)),
            ("style", lambda name: self._display(style=name)),
            ("theme", self._choose_theme),
        ):
            commands.bind(**{name: partial(act, name) for name in commands.named(group)})
        chosen = preferences.recall("theme", str)
        commands[chosen if chosen in commands.named("theme") else "system"].setChecked(True)

    @property
    def _shown(self) -> Workspace:
        assert self.workspace is not None
        return self.workspace

    def _line_export(self) -> LineExport:
        columns = self.workspace_of(SurveyWorkspace).columns
        return LineExport(self, self.document, self.exporter.worker, columns)

    def _refresh(self) -> None:
        document = self.document
        if document.previewing:
            if not self.commands["undo"].isEnabled():
                self.commands.disable_if("undo", "")
            return
        if document.is_open:
            named = [kind for kind in WORKSPACES if kind.name == document.view.workspace]
            self._show(self.workspace_of(named[0] if named else FilterWorkspace))
        self.tools.setVisible(document.is_open)
        availability.update(self.commands, self.shared, self.workspace, self.exporter.worker.busy)
        names = [document.path.name] if document.path else []
        title = " – ".join([*names, document.data.name]) if document.is_open else ""
        self.setWindowTitle(
            f"{title.replace('[*]', '[*][*]')}[*] – TauPaint" if title else "TauPaint"
        )
        self.setWindowModified(document.is_open and document.modified)

    def _show(self, workspace: Workspace) -> None:
        if workspace is not (before := self.workspace):
            self.workspace = workspace
            if before is not None:
                before.activate(False)
            self._pages.setCurrentWidget(workspace)
            workspace.activate(True)
            self.status.refresh()
            for plot in workspace.plots[:1]:
                plot.setFocus()

    def _autopick(self) -> None:
        if isinstance(self.workspace, DispersionWorkspace):
            self.workspace.autopick()
        else:
            self.workspace_of(VelocityWorkspace).autopick()

    def _escape(self) -> None:
        """Give up a gesture, or a tool that waits for a click; or else leave presentation mode."""
        if (workspace := self.workspace) is not None:
            gesture = self.document.previewing or QApplication.mouseButtons()
            tools = [plot.tool for plot in workspace.plots]
            workspace.abandon()
            if gesture or tools != [plot.tool for plot in workspace.plots]:
                return
        if theme.large:
            theme.apply(large=False)

    def _choose_tool(self, name: str) -> None:
        self.shared.toolbox.choose(name)
        self.status.say(self.commands[name].toolTip())

    def _choose_theme(self, name: str) -> None:
        preferences.remember("theme", name)
        theme.apply(name)

    def _present(self) -> None:
        """The size of type belongs to the application, so all its windows present together."""
        self.commands["present"].setChecked(theme.large)
        for workspace in self._workspaces.values():
            workspace.present(self.tutor.presented if theme.large else None)
        if theme.large and self._windowed is None:
            self._windowed = self.windowState()
            self.setWindowState(self._windowed | Qt.WindowState.WindowFullScreen)
            self.status.say("Esc or F5 leaves presentation mode.")
        elif not theme.large and self._windowed is not None:
            self.setWindowState(self._windowed)
            self._windowed = None

    def _display(self, **changes: object) -> None:
        self.document.look(display=self.document.view.display.replace(**changes))

    def focusNextPrevChild(self, forwards: bool) -> bool:
        focus, plots = self.focusWidget(), self.workspace.plots if self.workspace else []
        if focus and plots and not (focus.isVisible() and focus.isEnabled()):
            plots[0].setFocus()  # Not Tab, but a control that went away. A field would eat keys.
            return True
        return step_focus([self._pages, self.tutor.guide, self.status, self.tools], focus, forwards)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # A question asked before the drop ends would hold up the program that it came from.
        QTimer.singleShot(0, self, partial(self.opener.open, paths))

    def may_drop(self) -> bool:
        return saving.may_drop(self, self.document)

    def closeEvent(self, event: QCloseEvent) -> None:
        heading, text = "An export is running.", "If you stop it, it can be resumed later."
        waits = self.exporter.worker.busy and not ask.choose(self, heading, text, "&Stop it")
        if waits or not self.tutor.may_leave() or not self.may_drop():
            event.ignore()
            return
        if self.commands["present"].isChecked():
            theme.apply(large=False)
        preferences.remember("layout/window", self.saveGeometry())
        self.autosaver.close()
        self.exporter.worker.close(None)
        for worker in self.findChildren(Worker):
            worker.close()
