"""The plots of whatever a step shows between its input and its output."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from taupaint.steps import Curves, Exhibit, Image, Traces
from taupaint_app.document.frames import Frame
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import ROLES
from taupaint_app.tools.lines import HandleTool
from taupaint_app.views.chart import Chart
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.plot import Plot
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import Workspace


class StepPlots(QWidget):
    """Traces stand beside the gathers, on their axes. All else is stacked in one more column."""

    def __init__(self, workspace: Workspace, offsets: Span) -> None:
        super().__init__()
        self._workspace, self._offsets = workspace, offsets
        self.plots: list[Plot] = []
        self._made: dict[object, Plot] = {}
        self._drawn: object = None
        self._row, self._column = QHBoxLayout(self), QVBoxLayout(stack := QWidget())
        for layout in (self._row, self._column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        self._row.addWidget(stack, 12)
        self._stack = stack
        self.hide()

    @property
    def columns(self) -> int:
        traces = sum(isinstance(plot, GatherView) for plot in self.plots)
        return traces + (traces < len(self.plots))

    def forget(self) -> None:
        self._drawn = None
        for plot in self._made.values():
            plot.forget()

    def show_frame(self, frame: Frame | None) -> None:
        exhibits = frame.exhibits if frame else ()
        if frame is not None and exhibits is not self._drawn:
            self.plots = [self._plot_for(exhibit) for exhibit, _ in exhibits]
            for plot, (exhibit, picture) in zip(self.plots, exhibits, strict=True):
                _draw(plot, exhibit, picture, frame)
        self._drawn, self.plots = exhibits, self.plots[: len(exhibits)]
        for plot in self._made.values():
            plot.setHidden(plot not in self.plots)
            if plot.tool is not None and plot in self.plots:
                plot.tool.refresh()
        self._stack.setHidden(all(isinstance(plot, GatherView) for plot in self.plots))
        self.setHidden(not exhibits)

    def _plot_for(self, exhibit: Exhibit) -> Plot:
        curves = (tuple(exhibit.curves), exhibit.handles) if isinstance(exhibit, Curves) else ()
        key = type(exhibit), exhibit.title, curves
        if key not in self._made:
            self._made[key] = self._workspace.add_plot(self._new_plot(exhibit))
        return self._made[key]

    def _new_plot(self, exhibit: Exhibit) -> Plot:
        if isinstance(exhibit, Traces):
            view = GatherView(exhibit.title, self._offsets, self._workspace.shared.times)
            view.number_y(False)
            self._row.insertWidget(self._row.count() - 1, view, 10)
            return view
        plot = Plot(exhibit.title) if isinstance(exhibit, Image) else self._new_chart(exhibit)
        self._column.addWidget(plot, 1)
        return plot

    def _new_chart(self, exhibit: Curves) -> Chart:
        chart = Chart(exhibit.title, exhibit.x_label, exhibit.y_label)
        for number, name in enumerate(exhibit.curves):
            chart.add(name, ROLES[name] if exhibit.curves.keys() <= ROLES.keys() else number)
        if exhibit.handles:
            chart.use(HandleTool(chart, self._workspace.document, exhibit.handles))
        return chart


def _draw(plot: Plot, exhibit: Exhibit, picture: Picture | None, frame: Frame) -> None:
    request = frame.request
    if isinstance(plot, GatherView):
        plot.show_gather(picture, request.gather.unit, request.display, leads=False)
    elif isinstance(plot, Chart) and isinstance(exhibit, Curves):
        for series in plot.series:
            plot.put(series, exhibit.x, exhibit.curves[series.name])
        if not request.draft:  # An axis must not move under the mouse.
            plot.cover()
    elif isinstance(exhibit, Image) and picture is not None:
        plot.x_axis.describe(exhibit.x_label)
        plot.y_axis.describe(exhibit.y_label)
        plot.cover_x(picture)
        plot.ys.cover(*picture.y_range)
        plot.draw(picture, request.display.colours if picture.low else "viridis")
