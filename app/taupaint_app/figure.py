"""Pictures drawn with no window: the QC figure of a gather, and a lesson's slides."""

import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from taupaint import DispersionCurve, Gather, Recipe, TaupaintError, io, progress, qc
from taupaint.recipe.defaults import default_view
from taupaint.recipe.imaging import Imaging
from taupaint.recipe.locating import located
from taupaint.recipe.parts import part_at
from taupaint.steps import Traces
from taupaint.surface.site import image_of
from taupaint_app.controls.widgets import plain_label
from taupaint_app.document.frames import Frame, Framer, Request
from taupaint_app.launch import application
from taupaint_app.lessons import lesson_named
from taupaint_app.lessons.base import filled
from taupaint_app.lessons.charts import Chart, Curve
from taupaint_app.lessons.staging import scene_of
from taupaint_app.views import printing
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.lesson_charts import ChartView, abreast
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.plot import Plot
from taupaint_app.workspaces.dispersion.imaging import balanced
from taupaint_app.workspaces.dispersion.plane import Plane
from taupaint_app.workspaces.dispersion.view import DispersionView

_WIDTH = 1200


def draw_figure(recipe: Recipe, data: io.Dataset, index: int, target: Path) -> None:
    """For each step on one gather: input, panel or exhibits, filtered, removed. Then spectra."""
    printing.require_format(target)
    gather, framer = data[index], Framer()
    recipe, warnings = located(recipe, data)
    steps = [number for number, step in enumerate(recipe.steps) if step.enabled]
    if not steps:
        raise TaupaintError("The recipe has no step to draw. Switch one on, and save it again.")
    name = f"{data.name}, {data.key_name} {gather.key:.10g}" if len(data) > 1 else data.name
    with _Sheet() as sheet:
        for number in steps:
            frame = _frame(framer, recipe, gather, number, data.kind)
            step, which = frame.request.step, f", step {number + 1}" * (len(recipe.steps) > 1)
            misfit = "" if frame.misfit is None else f" Misfit {100 * frame.misfit:.1f} %."
            sheet.say(
                f"{name}{which}: {', '.join((step.summary, *step.details))}.{misfit} "
                f"Removed {100 * (frame.removed_share or 0):.1f} % of the energy."
            )
            sheet.add(_plots(frame), 560 if len(steps) == 1 else 420)
            warnings += frame.warnings
        for warning in dict.fromkeys(warnings):
            sheet.say(warning)
        sheet.add([ChartView(_spectra(recipe, gather, framer))], 210)
        sheet.save(target, data.paths)


def draw_lesson(name: str, target: Path) -> None:
    """Each slide of a lesson, one below the other, under its title and its claim."""
    printing.require_format(target)
    lesson = lesson_named(name)
    with _Sheet() as sheet:
        for number, (slide, page) in enumerate(zip(lesson.slides, lesson.pages, strict=True)):
            progress.report("Drawing", number, len(lesson.slides))
            findings, recipe = slide.findings(), slide.recipe
            doubt = "" if findings.holds else " This did not hold here."
            sheet.say(f"{number + 1}. {page.title}. {filled(page.claim, findings)}{doubt}")
            for row in findings.charts:
                sheet.add(abreast(row), 120 + 220 // len(findings.charts))
            if not findings.charts:
                sheet.add(_plots(_frame(Framer(), recipe, scene_of(recipe).gather(), 0)), 340)
        sheet.save(target)


def draw_dispersion(
    shot: Gather,
    name: str,
    imaging: Imaging,
    curves: Sequence[DispersionCurve],
    mean: DispersionCurve | None,
    target: Path,
) -> None:
    """The shot beside its image, with its own curve, the other shots' and their `mean`."""
    view, plane = default_view(shot, "shot"), Plane(image_of(shot, imaging), imaging)
    with _Sheet() as sheet:
        others = f", in white the mean of {len(curves)} shots" * (mean is not None)
        sheet.say(
            f"{name}: {imaging.method.replace('_', ' ')}, with mode {curves[0].mode}{others}."
        )
        traces, image = GatherView("Shot"), DispersionView()
        traces.show_gather(balanced(shot, view.display)[1], shot.unit, view.display)
        traces.heading.put(remark="balanced")
        traces.ys.show(view.times)
        image.show_plane(plane, True)
        if not (imaging.band or imaging.velocities):
            image.frame(curves)
        image.show_curves(curves[:1], curves[1:], mean)
        sheet.add([traces, image], 520)
        sheet.save(target)


class _Sheet:
    """Rows of plots and captions, laid out by a widget that never reaches a screen."""

    def __enter__(self) -> "_Sheet":
        if QApplication.instance() is None:
            os.environ.update(_without_display())
            qInstallMessageHandler(_unless_about_windows)
        application()
        self._page = QWidget()
        self._page.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self._column = QVBoxLayout(self._page)
        self._plots: list[Plot] = []
        self._captions: list[QLabel] = []
        return self

    def __exit__(self, *_: object) -> None:
        self._page.deleteLater()
        QApplication.sendPostedEvents(self._page, QEvent.Type.DeferredDelete)

    def say(self, text: str) -> None:
        self._captions.append(label := plain_label(text, "heading"))
        label.setWordWrap(True)
        label.setFixedSize(_WIDTH, 2 * label.fontMetrics().height())
        self._column.addWidget(label)

    def add(self, plots: Sequence[Plot], height: int) -> None:
        self._column.addLayout(row := QHBoxLayout())
        row.setSpacing(0)
        for plot in plots:
            plot.setFixedSize(_WIDTH // len(plots), height)
            row.addWidget(plot)
        self._plots += plots

    def save(self, target: Path, inputs: Sequence[Path] = ()) -> None:
        self._page.resize(self._column.sizeHint())
        self._page.show()
        printing.save(self._plots, target, inputs, self._captions)


def _without_display() -> dict[str, str]:
    """The environment in which Qt draws text with no display.

    On Windows the offscreen platform looks for fonts only in a folder that Qt no longer ships.
    Windows' own platform has them, and shows nothing of a page that is kept off the screen.
    """
    return {"QT_QPA_PLATFORM": "windows" if sys.platform == "win32" else "offscreen"}


def _unless_about_windows(kind: object, context: object, message: str) -> None:
    """The offscreen platform remarks on each thing that it cannot do to a window."""
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def _frame(framer: Framer, recipe: Recipe, gather: Gather, number: int, kind: str = "cmp") -> Frame:
    frames = framer.frames(Request(recipe, gather, number, recipe.view.display, kind=kind))
    return deque(filter(None, frames), maxlen=1)[0]


def _plots(frame: Frame) -> list[Plot]:
    request = frame.request
    display, plots = request.display, list[Plot]()
    for title, picture in (
        ("Input", frame.input),
        ("Filtered", frame.filtered),
        ("Removed", frame.removed),
    ):
        plots.append(view := GatherView(title))
        view.show_gather(picture, request.gather.unit, display)
    plots[0].heading.put(remark=frame.viewing.remark)
    plots[1:1] = _between(frame)
    for plot in plots:
        plot.ys.cover(*(request.recipe.view.times or frame.input.y_range))
    return plots


def _between(frame: Frame) -> Iterator[Plot]:
    """The panels of a pass, or the gathers that another step exhibits."""
    request, done = frame.request, frame.radon
    for exhibit, picture in frame.exhibits:
        if isinstance(exhibit, Traces) and picture is not None:
            view = GatherView(exhibit.title)
            view.show_gather(picture, request.gather.unit, request.display)
            yield view
    if done is None:
        return
    parts, keeps = done.prepared.parts, request.radon.mode == "keep"
    windowed = request.radon.window is not None
    for number in [part_at(parts, request.recipe.view.offset)] if windowed else range(len(parts)):
        panel = PanelView("Radon panel")
        panel.show_panel(
            frame.panels[number], request.axes, request.display, done.factors[number], keeps
        )
        if windowed:
            panel.heading.put(remark=f"window {number + 1} of {len(parts)}")
        elif len(parts) > 1:
            panel.heading.put(remark="negative side" if number else "positive side")
        yield panel


def _spectra(recipe: Recipe, gather: Gather, framer: Framer) -> Chart:
    result = framer.pipeline.run(recipe, gather)
    named = {"Input": result.input, "Filtered": result.filtered, "Removed": result.removed}
    spectra = {name: qc.amplitude_spectrum(each) for name, each in named.items()}
    top = float(spectra["Input"].amplitudes.max())
    curves = tuple(
        Curve(spectrum.frequencies, spectrum.decibels(top), name, number)
        for number, (name, spectrum) in enumerate(spectra.items())
    )
    band = 0.0, 0.5 / gather.dt
    return Chart(
        "Spectra", "Frequency (Hz)", "Amplitude (dB)", curves, x_range=band, y_range=(-60, 3)
    )
