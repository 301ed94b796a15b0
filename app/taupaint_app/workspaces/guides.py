"""Marks that tie the panel to the gathers: a point's curve and an event's point."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt

from taupaint import RadonPath, TaupaintError, Velocity
from taupaint.arrays import Floats
from taupaint.recipe.parts import Part, part_at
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
        self.marked = None
        self._mark.clear()
        if track is not None and (shown := self._shown()) is not None:
            (offsets, times), (part, path, transformed, drawn) = track, shown
            times = _recorrected(times, offsets, drawn, transformed)
            tau, p = path.fit(np.abs(offsets) if part.sign else offsets, times)
            if np.isfinite(tau + p):
                self.marked = float(tau), float(p)
                self._mark.setData([self.marked[1] * self._panel.p_scale], [self.marked[0]])
        self._draw(self.marked)

    def preview(self) -> None:
        """Some paths of a family whose shape the user cannot know stay on the input."""
        view, path = self._gathers[0], (shown := self._shown()) and shown[1]
        fan = (path, view.places.tobytes(), view.ys.whole) if path and path.preview_curves else None
        if fan == self._fanned:
            return
        self._fanned, order, x, y = fan, np.argsort(view.places), [], []
        for p in np.linspace(path.p_min, path.p_max, _FAN) if path and fan else ():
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
        if (shown := self._shown()) is None or not len(offsets):
            return None
        part, path, transformed, drawn = shown
        x = np.abs(offsets) if part.sign else offsets
        try:
            times = _recorrected(path.times(*point, x), offsets, transformed, drawn)
        except TaupaintError:  # A formula may have no value beyond the panel's range.
            return None
        if part.centre is None:
            return times
        own = part.gather.offsets
        inside = (x >= own.min()) & (x <= own.max()) & (offsets * part.sign >= 0)
        return np.where(inside, times, np.nan)

    def _shown(self) -> tuple[Part, RadonPath, Velocity | None, Velocity | None] | None:
        """The part on show and its paths, with the NMO of its transform and of the pictures."""
        frame = self._filtering.frame
        if frame is None or (done := frame.radon) is None:
            return None
        prepared = done.prepared
        index = part_at(prepared.parts, self._filtering.document.view.offset)
        velocities = prepared.settings.velocity, frame.viewing.velocity
        return prepared.parts[index], done.panels[index].path, *velocities


def _recorrected(
    times: Floats, offsets: Floats, old: Velocity | None, new: Velocity | None
) -> Floats:
    """Times that are after NMO by `old`, as they are after NMO by `new`. None is no NMO."""
    if old == new:
        return times
    if old is not None:
        times = np.where(times >= 0, np.hypot(times, offsets / old(times)), np.nan)
    if new is None:
        return times
    return np.array([_corrected(new, *each) for each in zip(offsets, times, strict=True)])


def _corrected(velocity: Velocity, offset: float, time: float) -> float:
    """The latest zero-offset time whose hyperbola passes through a point."""
    starts = np.linspace(0, max(time, 1e-9), 200)
    recorded = np.hypot(starts, offset / velocity(starts))
    return float(np.interp(time, np.minimum.accumulate(recorded[::-1])[::-1], starts))
