"""Amplitude against offset along a chosen event, before and after."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from taupaint import TaupaintError, qc
from taupaint.arrays import Floats
from taupaint.recipe import Display, PassResult
from taupaint_app.controls.number import percent
from taupaint_app.document.pictures import Picture, gather_picture
from taupaint_app.views.chart import Chart
from taupaint_app.views.gather_view import GatherView, offset_caption
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.panel import JudgedPanel
from taupaint_app.workspaces.qc.subject import Point, Subject, preparation


@dataclass(frozen=True, eq=False)
class Event:
    """Amplitudes at rising `offsets`, and the event's time on each trace of the gather, or NaN."""

    offsets: Floats
    before: Floats
    after: Floats
    times: Floats


def event_of(done: PassResult, side: int, point: Point) -> Event:
    """Without the gain, which would hide the very trend that is looked for."""
    prepared, part = done.prepared, done.prepared.parts[side]
    before, after = (
        qc.event_amplitudes(
            part.gather.replace(samples=prepared.corrected(gather.live_samples)[part.rows]),
            done.panels[side].path,
            *point,
        )
        for gather in (done.input, done.filtered)
    )
    if not before.amplitudes.any():
        raise TaupaintError("No trace recorded anything along this path. Click another point.")
    times = np.full(len(done.input.offsets), np.nan)
    times[part.rows[before.traces]] = before.times
    offsets = before.offsets * (part.sign or 1)
    return Event(offsets, before.amplitudes, after.amplitudes, times)


def _input_of(done: PassResult, display: Display) -> Picture:
    return gather_picture(done.prepared.gather, display)


class AmplitudesPage(Page):
    name = "Amplitudes"
    question = "Does an event keep its amplitude against offset?"
    guide = (
        "Click an event on the panel. One that is kept should hold its trend and lose only the "
        "wobble of what crossed it. Amplitudes are read without the gain."
    )

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.panel = JudgedPanel(shared, choosing=True)
        self.gather = GatherView("Input", y=shared.times)
        self.gather.number_y(False)
        self.chart = Chart("Along the event", "Offset", "Amplitude")
        self._zero = self.chart.add("", "line")
        self.before = self.chart.add("Input", "dim", symbol="o", size=6)
        self.after = self.chart.add("Filtered", 0, symbol="o", size=6)
        self._times: Floats | None = None
        self.place(self.panel, self.gather, self.chart, shares=(120, 85, 130))

    def follow(self, subject: Subject) -> None:
        self.panel.follow(subject)

    def measures(self, subject: Subject) -> list[Measure]:
        done = subject.done
        shown, event = (done, subject.display), (done, subject.part, subject.point)
        return [
            self.panel.measure(subject),
            Measure((self.gather,), _input_of, shown, partial(self._draw_input, subject)),
            Measure((self.chart,), event_of, event, partial(self._draw, subject)),
        ]

    def _draw_input(self, subject: Subject, picture: Picture) -> None:
        self.gather.show_gather(picture, subject.unit, subject.display)
        self.gather.heading.put(
            title=subject.input_title, remark=preparation(subject.done.prepared)
        )
        self.gather.show_path(self._times)

    def _draw(self, subject: Subject, event: Event) -> str:
        chart, self._times = self.chart, event.times
        self.gather.show_path(event.times)
        # The axis has room for a few digits only.
        peak = np.abs([event.before, event.after]).max()
        power = 0 if 0.1 <= peak < 1e4 else int(np.floor(np.log10(peak)))
        chart.name_axes(offset_caption(subject.unit), "Amplitude" + f" (× 1e{power})" * bool(power))
        chart.put(self._zero, event.offsets[[0, -1]], [0, 0])
        chart.put(self.before, event.offsets, event.before / 10.0**power)
        chart.put(self.after, event.offsets, event.after / 10.0**power)
        chart.cover(margin=0.02)
        chart.heading.put(remark=f"at τ = {subject.point[0]:.3f} s")
        kept = np.linalg.norm(event.after) / np.linalg.norm(event.before)
        return f"Along this path the filter leaves {percent(float(kept))} of the RMS."
