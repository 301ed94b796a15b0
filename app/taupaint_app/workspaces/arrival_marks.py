"""Predicted arrivals, as curves on the gathers and as points on the panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from taupaint import Arrival
from taupaint_app.document.frames import Frame
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.heading import small_font
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.plot import Plot

# Green is in none of the gathers' colour maps. The darker one shows on white too.
_COLOUR, _LINE = "#3dff8b", "#00c060"
_POINTS = 60


class ArrivalMarks:
    """They are left off wherever NMO or trace windows have changed what a time means."""

    def __init__(self, panel: PanelView, gathers: Sequence[GatherView]) -> None:
        self._panel = panel
        self._shown: object = None
        self.points = panel.dots(_COLOUR, "o", 7)
        self.curves = {view: view.curve(_LINE, 1.4, Qt.PenStyle.DashLine) for view in gathers}
        self.labels: list[tuple[Plot, Any]] = []

    def show(self, arrivals: Sequence[tuple[str, Any]], frame: Frame | None) -> None:
        if frame is None or not arrivals:
            state = None
        else:
            request, moved = frame.request, frame.viewing.velocity is not None
            step = request.radon
            fitted = frame.radon is not None and step.velocity is None and step.window is None
            places = [view.places.tobytes() for view in self.curves]
            state = arrivals, places, moved, fitted and step.path, self._panel.axes, small_font()
        if state == self._shown:
            return
        self._shown = state
        for plot, label in self.labels:
            plot.box.removeItem(label)
        self.labels.clear()
        known = [Arrival(*each) for each in arrivals if each[1]] if state else []
        for view in self.curves:
            self._draw(view, known if state and not moved else [])
        points = []
        for each in known if state and fitted and frame else []:
            if (point := each.on_panel(step.path, request.gather.offsets)) is not None:
                points.append((point[1] * self._panel.p_scale, point[0]))
                self._label(self._panel, each.name, *points[-1], (-0.12, 0.5))
        self.points.setData(*np.reshape(points, (-1, 2)).T)

    def _draw(self, view: GatherView, arrivals: Sequence[Arrival]) -> None:
        parts = []
        for each in arrivals if len(view.offsets) else ():
            x = np.linspace(view.offsets.min(), view.offsets.max(), _POINTS)
            places, times = np.array([view.place_of(at) for at in x.tolist()]), each.times(x)
            parts.append(np.append([places, times], [[np.nan], [np.nan]], axis=1))
            if len(seen := np.flatnonzero(np.isfinite(times))) and view is next(iter(self.curves)):
                first = seen[places[seen].argmin()]
                self._label(view, each.name, places[first], times[first], (0, 1.1))
        self.curves[view].setData(*(np.concatenate(parts, axis=1) if parts else ([], [])))

    def _label(
        self, plot: Plot, name: str, x: float, y: float, anchor: tuple[float, float]
    ) -> None:
        label = plot.label(_COLOUR, name)
        label.setAnchor(anchor)
        label.setPos(x, y)
        self.labels.append((plot, label))
