"""Marks that tie the panel to the gathers: a point's curve and an event's point."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt

from taupaint import Formula, TaupaintError, Velocity
from taupaint.arrays import Floats
from taupaint_app.document.filtering import Filtering
from taupaint_app.theme import CURVE
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.pointer import Pointer

_FAN = 7


class Guides:
    def __init__(
        self, filtering: Filtering, panel: PanelView, gathers: Sequence[GatherView]
    ) -> None:
        self._filtering, self._panel, self._gathers = filtering, panel, gathers
        self.marked: tuple[float, float] | None = None
        self._mark = panel.dots(CURVE, "+", 17)
        self._fan = gathers[0].curve(CURVE, 1.2, Qt.PenStyle.DashLine)
        self._fanned: object = None
        panel.hovered.connect(self._hover)

    def follow(self, track: tuple[Floats, Floats] | None) -> None:
        """Mark the place on the panel of an event that was traced as `(offsets, times)`."""
        frame, self.marked = self._filtering.frame, None
        self._mark.clear()
        if track is not None and frame is not None:
            offsets, times = track
            if (velocity := self._hidden_nmo()) is not None:
                times = np.array([_corrected(velocity, *each) for each in zip(*track, strict=True)])
            tau, p = frame.request.step.path.fit(self._as_transformed(offsets), times)
            self.marked = float(tau), float(p)
            self._mark.setData([self.marked[1] * self._panel.p_scale], [self.marked[0]])
        self._draw(self.marked)

    def preview(self) -> None:
        """A formula has no shape that the user knows, so some of its paths stay on the input."""
        frame, view = self._filtering.frame, self._gathers[0]
        path = frame.request.step.path if frame else None
        shown = (path, view.places.tobytes(), view.ys.whole) if isinstance(path, Formula) else None
        if shown == self._fanned:
            return
        self._fanned, order, x, y = shown, np.argsort(view.places), [], []
        for p in np.linspace(path.p_min, path.p_max, _FAN) if path and shown else ():
            if (times := self._times((float(np.mean(view.ys.whole)), p), view.offsets)) is not None:
                x += [*view.places[order], np.nan]
                y += [*times[order], np.nan]
        self._fan.setData(np.array(x), np.array(y))

    def _hover(self, at: Pointer | None) -> None:
        # While painting, the picture of the gather matters more than a curve over it.
        painting = self._filtering.document.previewing
        self._draw(self._panel.point(at) if at and not painting else self.marked)

    def _draw(self, point: tuple[float, float] | None) -> None:
        for view in self._gathers:
            view.show_path(None if point is None else self._times(point, view.offsets))

    def _times(self, point: tuple[float, float], offsets: Floats) -> Floats | None:
        if (frame := self._filtering.frame) is None or not len(offsets):
            return None
        try:
            times = frame.request.step.path.times(*point, self._as_transformed(offsets))
        except TaupaintError:  # A formula may have no value beyond the panel's range.
            return None
        if (velocity := self._hidden_nmo()) is not None:
            return np.where(times >= 0, np.hypot(times, offsets / velocity(times)), np.nan)
        return times

    def _as_transformed(self, offsets: Floats) -> Floats:
        frame = self._filtering.frame
        return np.abs(offsets) if frame and frame.prepared.sides[0].sign else offsets

    def _hidden_nmo(self) -> Velocity | None:
        """The velocity of NMO that the transform has and the gathers on show have not."""
        frame = self._filtering.frame
        shown = frame is None or frame.request.display.corrected
        return None if frame is None or shown else frame.prepared.settings.velocity


def _corrected(velocity: Velocity, offset: float, time: float) -> float:
    """The latest zero-offset time whose hyperbola passes through a point."""
    starts = np.linspace(0, max(time, 1e-9), 200)
    recorded = np.hypot(starts, offset / velocity(starts))
    return float(np.interp(time, np.minimum.accumulate(recorded[::-1])[::-1], starts))
