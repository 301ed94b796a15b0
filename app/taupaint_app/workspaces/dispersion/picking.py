"""The tool that picks a mode by hand."""

from dataclasses import replace

import numpy as np

from taupaint_app.document.document import Document
from taupaint_app.tools.picks import SNAP
from taupaint_app.views.pointer import Pointer, Tool
from taupaint_app.workspaces.dispersion.edits import CurveEdits
from taupaint_app.workspaces.dispersion.view import DispersionView

# In pixels: how near to the mouse's track a pick is removed, and the steps along that track.
_REACH = 8
_STRIDE = 2


class CurveTool(Tool):
    """A click or a drag puts the picks of `mode` on the nearest ridge, or with Shift under the
    mouse. With Ctrl it removes the picks that it touches, of any mode."""

    def __init__(self, view: DispersionView, document: Document, curves: CurveEdits) -> None:
        self._view, self._document, self._curves = view, document, curves
        self.mode = 0
        self._points: dict[int, dict[float, float]] = {}
        self._first: Pointer | None = None
        self._last: Pointer | None = None
        self._swept: float | None = None

    def press(self, at: Pointer) -> None:
        self._points = {
            each.mode: dict(zip(each.frequencies.tolist(), each.velocities.tolist(), strict=True))
            for each in self._curves.own(self._document.committed)
        }
        self._first, self._last, self._swept = at, at, None
        self.drag(at)

    def drag(self, at: Pointer) -> None:
        first, last = self._first, self._last
        if first is None or last is None:
            return
        count = min(int(at.pixels_to(last.x, last.y) / _STRIDE) + 1, 2000)
        for share in np.arange(1, count + 1) / count:
            x, y = last.x + share * (at.x - last.x), last.y + share * (at.y - last.y)
            (self._remove if first.control else self._put)(replace(first, x=x, y=y))
        self._last = at
        self._document.preview(self._curves.with_points(self._points))

    def release(self, at: Pointer) -> None:
        if first := self._first:
            self._first = None
            self._document.commit("Remove picks" if first.control else "Pick a mode")

    def abandon(self) -> None:
        if self._first:
            self._first = None
            self._document.abandon()

    def refresh(self) -> None:
        if not self._document.previewing:
            self._first = None

    def _put(self, at: Pointer) -> None:
        plane = self._view.plane
        assert plane is not None
        f, (frequency, velocity) = plane.image.frequencies, self._view.point(at)
        frequency, half = float(f[np.abs(f - frequency).argmin()]), 0.5 * (f[1] - f[0])
        if not at.shift:
            _, ends = plane.point(at.x, at.y + SNAP * at.dy * np.array([-1, 1]))
            velocity = plane.image.peak_near(frequency, ends.min(), ends.max())
        low, high = sorted((frequency, self._swept or frequency))
        kept = {
            at: v
            for at, v in self._points.get(self.mode, {}).items()
            if at == self._swept or not low - half < at < high + half
        }
        self._points[self.mode] = kept | {frequency: float(np.clip(velocity, *plane.velocities))}
        self._swept = frequency

    def _remove(self, at: Pointer) -> None:
        plane = self._view.plane
        assert plane is not None
        for points in self._points.values():
            f = np.array(list(points))
            x, y = plane.place(f, list(points.values()))
            for frequency in f[np.hypot((x - at.x) / at.dx, (y - at.y) / at.dy) <= _REACH]:
                del points[frequency]
