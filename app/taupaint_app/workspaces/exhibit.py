"""The page on which a lesson shows what no other workspace can."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from taupaint.settings import Settings
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section, Sidebar
from taupaint_app.controls.widgets import column, plain_label
from taupaint_app.lessons.charts import Rows
from taupaint_app.views.lesson_charts import abreast
from taupaint_app.workspaces.base import SharedState, Workspace


class ExhibitWorkspace(Workspace):
    """Rows of charts, and controls for the `knobs` behind them. `turned` asks for new charts."""

    name = "Exhibit"
    tip = "See the figures that this slide of the lesson has worked out."
    tools = ("pan",)

    turned = Signal()

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.knobs: Settings | None = None
        self._section = Section("Exhibit", self.document)
        self.form = self._section.add(Form(self._turn))
        self._sheet = QWidget()
        self.waiting = plain_label("Computing…", "note")
        self.waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stage = column(stage := QWidget(), self._sheet, self.waiting)
        self.assemble(Sidebar(self._section), stage)

    @property
    def needs_frame(self) -> bool:
        return False

    def show_charts(self, rows: Rows) -> None:
        """Show these charts in the place of the last."""
        self.fill(None)
        old, self._sheet = self._sheet, QWidget()
        self._plots.clear()
        lines = column(self._sheet)
        for charts in rows:
            lines.addLayout(line := QHBoxLayout(), 1)
            for plot in abreast(charts):
                line.addWidget(self.add_plot(plot), 10 + 2 * plot.y_axis.numbered)
        self._stage.replaceWidget(old, self._sheet)
        self._sheet.setVisible(bool(rows))
        self.waiting.setHidden(bool(rows))
        old.hide()
        old.deleteLater()

    def refresh(self) -> None:
        self.form.show_settings(self.knobs)
        self.waiting.setText("No result." if self.problem else "Computing…")

    def retry(self) -> None:
        super().retry()
        self.turned.emit()

    def _turn(self, knobs: Settings, label: str) -> None:
        self.knobs, self.problem = knobs, None
        for plot in self._plots:
            plot.mark_stale(True)
        self.catch_up()
        self.turned.emit()
