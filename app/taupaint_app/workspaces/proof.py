"""The Proof strip under the Filter workspace's plots: four measures, before and after."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QWidget

from taupaint_app.controls.widgets import button, column, plain_label
from taupaint_app.document.pictures import clip_level
from taupaint_app.document.proving import ProofPictures, Prover
from taupaint_app.theme import PICK, ROLES, theme
from taupaint_app.views.axes import Ticks, named
from taupaint_app.views.chart import Chart
from taupaint_app.views.gather_view import offset_caption
from taupaint_app.views.heading import short
from taupaint_app.views.notice import Notice
from taupaint_app.views.plot import Plot
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import stacked
from taupaint_app.workspaces.base import Workspace

_WHEN = ("Before", "After")


class ProofStrip(QWidget):
    """Nothing is computed while it is folded away. `flipped` swaps before and after in place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._action = workspace, workspace.shared.commands["proof"]
        self.pictures: ProofPictures | None = None
        self.presenting = False
        self._prover, self._flipped = Prover(), False
        self._asked: object = None
        self._shown: object = None
        self._problem = ""
        self._worker = workspace.add_worker(self._take, fail=self._fail)
        times, speeds, offsets, lags = workspace.shared.times, Span(self), Span(self), Span(self)
        self.semblances = [Plot(when, speeds, times, bar=False) for when in _WHEN]
        self.correlations = [Plot(when, offsets, lags, bar=False) for when in _WHEN]
        self.stack = Plot("", y=times, bar=False)
        self.spectrum = Chart("Spectrum", "Frequency (Hz)", "dB")
        for name, colour in ROLES.items():
            self.spectrum.add(name, colour)
        self.traces = [self.stack.curve(colour, 1.0) for colour in ROLES.values()]
        self._picks = [plot.curve(PICK, 1, Qt.PenStyle.DashLine) for plot in self.semblances]
        self.semblances[0].y_axis.describe("Time (s)")
        self.correlations[0].y_axis.describe("Lag (s)")
        self.stack.xs.cover(-0.6, 2.6)
        self._measures = dict.fromkeys(self.semblances, "semblance") | {self.stack: "stack"}
        self._measures |= dict.fromkeys(self.correlations, "autocorrelation")
        for plot, measure in self._measures.items():
            plot.setAccessibleName(f"{measure.title()} {plot.heading.title.lower()}".strip())
        self.plots = [*self.semblances, self.stack, self.spectrum, *self.correlations]
        self._notices = [Notice(workspace.add_plot(plot)) for plot in self.plots]
        for plot in (self.semblances[1], self.stack, self.correlations[1]):
            plot.number_y(False)
        self._titles = [plain_label(role="heading") for _ in range(3)]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(_titled(self._titles[0], *self.semblances), 33)
        row.addWidget(_titled(self._titles[1], self.stack), 18)
        row.addWidget(self.spectrum, 27)
        row.addWidget(_titled(self._titles[2], *self.correlations), 26)
        self.bar = _Bar(workspace)
        for action in (self._action, workspace.shared.commands["fill"]):
            action.toggled.connect(workspace.catch_up)
        workspace.document.opened.connect(self._forget)
        times.changed.connect(self._draw_stack)
        theme.changed.connect(self._restyle)
        self._restyle()
        self.hide()

    def under(self, stage: QWidget) -> QWidget:
        """`stage` with the strip's bar below it, and the strip below that."""
        column(upper := QWidget(), stage, self.bar, growing=stage)
        return stacked(upper, self, shares=(150, 100))

    def refresh(self, flipped: bool) -> None:
        wanted, filtering = self._action.isChecked(), self._workspace.filtering
        self.setHidden(not wanted)
        self.bar.setHidden(self.presenting and not wanted)
        if not wanted:
            self._worker.stop()
            self._asked = self._shown
            return
        document, frame = self._workspace.document, filtering.frame
        current = document.gather, document.recipe
        if frame is not None and filtering.settled and current != self._asked:
            self._asked, self._problem = current, ""
            self._worker.submit(partial(self._prover.pictures, frame))
        if flipped != self._flipped:
            self._flipped = flipped
            self._draw()
        waiting = "" if self.pictures else (self._problem and " ") or "Measuring…"
        few = self.pictures is not None and not self.pictures.semblance
        for plot, notice in zip(self.plots, self._notices, strict=True):
            plot.image.veil(current != self._shown)
            notice.say("Too few offsets." if few and plot in self.semblances else waiting)
        for plot, measure in self._measures.items():  # Alone in the window, it has no title above.
            plot.heading.put(remark=measure * (self._workspace.stage.filling is plot))
        stale = self.pictures is not None and current != self._shown
        self.bar.say(self._problem or "out of date" * stale)

    def _take(self, pictures: ProofPictures) -> None:
        self.pictures, self._shown = pictures, self._asked
        self._draw()
        self._workspace.catch_up()

    def _draw(self) -> None:
        if (pictures := self.pictures) is None:
            return
        proof, order = pictures.proof, (1, 0) if self._flipped else (0, 1)
        scans, times, velocity = proof.semblance, proof.before.times, proof.stack.velocity
        for plot, line, which in zip(self.semblances, self._picks, order, strict=True):
            plot.heading.put(title=_WHEN[which])
            plot.image.draw(pictures.semblance[which] if scans else None, "inferno")
            line.setData(*((velocity(times), times) if velocity and scans else ([], [])))
            if scans is not None:
                plot.x_axis.describe(named(scans.name.partition(" at ")[0], scans.unit))
                plot.y_axis.measure(pictures.semblance[0])
                plot.cover_x(pictures.semblance[0], 0)
                line.setVisible(velocity is not None and scans.name == "Velocity")
        for plot, which in zip(self.correlations, order, strict=True):
            picture = pictures.autocorrelation[which]
            plot.heading.put(title=_WHEN[which])
            plot.image.draw(picture, "grey")
            plot.x_axis.describe(offset_caption(proof.before.unit))
            plot.y_axis.measure(picture, "Lag")
            plot.cover_x(picture)
            plot.ys.cover(*picture.y_range)
        self._draw_stack()
        remark = proof.stack.remark
        self.stack.x_axis.describe(remark[:1].upper() + remark[1:], _no_ticks)
        names = *(_WHEN[which] for which in order), "Removed"
        self.stack.heading.put(title=", ".join(names).capitalize())
        self._draw_spectrum(pictures)
        top = f", 0 to {scans.limit:g}" if scans else ""
        limit = short(proof.autocorrelation.limit)
        for label, text in zip(
            self._titles, (f"Semblance{top}", "Stack", f"Autocorrelation, ±{limit}"), strict=True
        ):
            label.setText(text)

    def _draw_stack(self) -> None:
        """On the scale of the times on show, or a weak phase would be flat beside a strong one."""
        if (pictures := self.pictures) is None:
            return
        times, (first, last) = pictures.proof.before.times, self.stack.ys.visible
        shown = pictures.stack[0, (times >= first) & (times <= last)]
        level = clip_level(shown if shown.any() else pictures.stack[0], 99.8)
        places = (1, 0, 2) if self._flipped else (0, 1, 2)
        for line, trace, place in zip(self.traces, pictures.stack, places, strict=True):
            line.setData(place + 0.45 * np.clip(trace / level, -1.1, 1.1), times)

    def _draw_spectrum(self, pictures: ProofPictures) -> None:
        chart, spectra = self.spectrum, pictures.proof.spectrum
        x, levels = spectra.scale * spectra.frequencies, (spectra.before, spectra.after)
        for series, level in zip(chart.series, (*levels, spectra.removed), strict=True):
            chart.put(series, x, level)
        chart.name_axes(spectra.caption)
        chart.heading.put(remark="with gain" * pictures.proof.gained)
        chart.xs.cover(0.0, float(x[-1]))
        chart.ys.cover(spectra.floor, float(np.max(levels)) + 3)

    def _fail(self, error: object) -> None:
        self._problem = str(error)
        self._workspace.catch_up()

    def _forget(self) -> None:
        self.pictures, self._prover = None, Prover()
        self._asked = self._shown = None
        self._problem = ""
        for plot in self.plots:
            plot.forget()

    def _restyle(self) -> None:
        for label in self._titles:
            label.setStyleSheet(f"background: {theme.colours.base}; padding: 3px 6px 0")


class _Bar(QWidget):
    """In sight except in a lecture, so that the strip can be found."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        commands = workspace.shared.commands
        self._action = commands["proof"]
        self.toggle = QToolButton()
        self.toggle.setText("Proof")
        self.toggle.setProperty("role", "section")
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggle.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.toggle.setToolTip(self._action.toolTip())
        self.toggle.clicked.connect(self._action.trigger)
        self.hint, self.warning = plain_label(role="note"), plain_label(role="warning")
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.warning.setMinimumWidth(1)
        report = commands["export_report"]
        self.report = button("Export report…", report.toolTip(), report.trigger, "link")
        self.report.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        report.enabledChanged.connect(self.report.setEnabled)
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 0, 6, 0)
        row.addWidget(self.toggle)
        row.addWidget(self.hint, 1)
        row.addWidget(self.warning)
        row.addWidget(self.report)
        self._action.toggled.connect(self._follow)
        theme.changed.connect(self._follow)
        self._follow()

    def say(self, warning: str) -> None:
        self.warning.setText(warning)

    def _follow(self) -> None:
        opened = self._action.isChecked()
        icon = "chevron-down" if opened else "chevron-right"
        self.toggle.setIcon(theme.icon(icon, theme.colours.dim))
        self.hint.setText(
            "The whole recipe, on one scale. F flips before and after."
            if opened
            else "Semblance, stack, spectrum and autocorrelation, before and after"
        )
        self.warning.clear()


def _titled(title: QWidget, *plots: Plot) -> QWidget:
    title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    column(made := QWidget(), title).addLayout(row := QHBoxLayout(), 1)
    for plot, share in zip(plots, (5, 4), strict=False):  # The first has the axis.
        row.addWidget(plot, share)
    return made


def _no_ticks(low: float, high: float, most: int) -> Ticks:
    return []
