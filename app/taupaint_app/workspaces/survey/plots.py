"""The Survey workspace's plots, which all have the line's gathers across."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from taupaint import VelocityField
from taupaint.recipe import Display
from taupaint.transforms.paths.base import spacing
from taupaint_app.controls.number import percent
from taupaint_app.document.document import Document
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import CURVE
from taupaint_app.tools.clicks import Clicker
from taupaint_app.views.chart import Chart, whole_ticks
from taupaint_app.views.colours import gather_colours
from taupaint_app.views.notice import Notice
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import abreast, stacked
from taupaint_app.workspaces.survey.stacking import Stacks

# A click this many pixels from a marked gather means that one.
_SNAP = 5
# With more gathers than this, the markers on a curve would run together.
_FEW = 120


class LinePlots:
    """`opened(index, plot)` hears a click on a gather."""

    def __init__(
        self, document: Document, times: Span, opened: Callable[[int, Plot], None]
    ) -> None:
        self._document, self._opened = document, opened
        self._stacks: Stacks | None = None
        self.keys = keys = Span(times)
        self.sections = [
            Plot(title, keys, times) for title in ("Stack before", "Stack after", "Difference")
        ]
        self.before, self.after, _ = self.sections
        self.velocity = Plot("Stacking velocity", keys, times)
        self.misfit = Chart("Misfit", "", "Misfit (%)", x=keys)
        self.removed = Chart("Removed", "", "Energy removed (%)", x=keys)
        self.charts = self.misfit, self.removed
        for colour, chart in enumerate(self.charts):
            chart.add("Each gather", colour, symbol="o", size=5)
            chart.add("Failed", "error", line=False, symbol="x", size=12)
        self.picked = self.velocity.dots("#ffffff", "t", 10)
        self._picks = self.velocity.dots("#ffffff", "o", 4)
        self.all: list[Plot] = [*self.sections, self.velocity, *self.charts]
        self.notices = {plot: Notice(plot) for plot in self.all}
        self._cursors = [
            plot.curve("dim" if plot in self.charts else CURVE, 1, Qt.PenStyle.DashLine)
            for plot in self.all
        ]
        for plot in (*self.sections, self.velocity):
            plot.y_axis.describe("Time (s)")
        for plot in self.all:
            plot.use(Clicker(lambda at, plot=plot: self._click(plot, at)))  # type: ignore[misc]

    def arranged(self) -> QWidget:
        return stacked(abreast(*self.sections), abreast(*self.all[3:]), shares=(160, 100))

    def follow(self) -> None:
        """Cover the line, and mark the gather on show."""
        data, wiggles = self._document.data, self._document.view.display.style == "wiggle"
        every = self._stacks.request.every * self._stacks.stride if self._stacks else 1
        margin = spacing(data.keys[:1000]) * (1.5 if wiggles else 0.5) * every
        self.keys.cover(data.keys.min() - margin, data.keys.max() + margin)
        here = float(data.keys[min(self._document.view.gather, len(data) - 1)])
        for plot, cursor in zip(self.all, self._cursors, strict=True):
            plot.x_axis.describe(data.key_name, whole_ticks)
            cursor.setData([here, here], list(plot.ys.whole))

    def show_sections(self, pictures: tuple[Picture, ...], display: Display) -> None:
        colours = gather_colours(display)
        for place, plot in enumerate(self.sections):
            plot.draw(pictures[place] if pictures else None, colours)
        for plot in (*self.sections, self.velocity):
            plot.y_axis.measure(pictures[0] if pictures else None)

    def show_figures(self, stacks: Stacks | None) -> None:
        self._stacks = stacks
        if stacks is None:
            for chart in self.charts:
                chart.wipe()
            return
        order = np.argsort(stacks.keys)
        failed = stacks.request.cache.data.keys[list(stacks.failures)]
        for chart, shares in zip(self.charts, (stacks.misfits, stacks.removed), strict=True):
            figures, failures = chart.series
            chart.put(figures, stacks.keys[order], 100 * shares[order])
            assert figures.markers is not None
            figures.markers.setVisible(len(stacks.request.indices) <= _FEW)
            top = 115 * float(np.nan_to_num(shares).max()) or 100.0
            chart.put(failures, failed, np.full(len(failed), 0.06 * top))
            chart.ys.cover(0, top)

    def show_field(self, picture: Picture | None, picks: VelocityField, unit: str) -> None:
        self.velocity.draw(picture, "viridis")
        self.velocity.heading.put(remark=f"{unit}/s" + ", with the picks" * bool(picks))
        top, bottom = self.velocity.ys.whole
        self.picked.setData(picks.cdps, [top + 0.02 * (bottom - top)] * len(picks.cdps))
        points = [(key, time) for key, each in picks.functions for time in each.times]
        self._picks.setData(*np.reshape(points if len(picks.cdps) <= _FEW else [], (-1, 2)).T)

    def index_at(self, plot: Plot, at: Pointer) -> int:
        """The gather under the mouse; one that is marked there has a wider claim."""
        keys, stacks = self._document.data.keys, self._stacks
        if plot is self.velocity:
            marked = np.flatnonzero(np.isin(keys, self._document.recipe.picks.cdps))
        else:
            marked = np.array(list(stacks.failures) if stacks else [], np.intp)
        marked = marked[marked < len(keys)]
        away = np.abs(keys - at.x)
        if len(marked) and away[marked].min() <= _SNAP * at.dx:
            return int(marked[away[marked].argmin()])
        return int(away.argmin())

    def readout(self, plot: Plot, at: Pointer) -> str:
        data, stacks, index = self._document.data, self._stacks, self.index_at(plot, at)
        parts = [f"{data.key_name} {data.keys[index]:.10g}"]
        if plot is self.velocity and (field := plot.image.picture) is not None:
            parts += [plot.y_axis.reading(at.y), f"{field.at(at.x, at.y) or field.low:.5g}"]
        elif plot in self.sections:
            parts += [plot.y_axis.reading(at.y), plot.value_text(at)]
        if stacks is not None and index in stacks.failures:
            parts.append("failed")
        elif stacks is not None and len(rows := np.flatnonzero(stacks.indices == index)):
            figures = ("misfit", stacks.misfits[rows[0]]), ("removed", stacks.removed[rows[0]])
            parts += [f"{name} {percent(share)}" for name, share in figures if share >= 0]
        return "    ".join(parts)

    def _click(self, plot: Plot, at: Pointer) -> None:
        self._opened(self.index_at(plot, at), plot)
