"""The pass's panel, with the geometry's aliasing limits and a point that can be chosen."""

import math
from collections.abc import Hashable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from taupaint import qc
from taupaint_app.theme import CURVE
from taupaint_app.tools.clicks import Clicker
from taupaint_app.tools.picks import SNAP
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.pointer import Pointer
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure
from taupaint_app.workspaces.qc.subject import Subject


def _geometry(subject: Subject) -> tuple[Hashable, ...]:
    """What the limits depend on."""
    setup = subject.setup
    return setup.gather, setup.path, setup.band


class JudgedPanel(PanelView):
    """With `choosing`, a click sets the view's `qc_point`: on the nearest peak, unless Shift."""

    def __init__(self, shared: SharedState, choosing: bool = False) -> None:
        super().__init__("Radon panel", y=shared.times)
        self._measured: tuple[object, qc.Aliasing | None] = None, None
        self.limits = self.curve("#ffffff", 1.6, Qt.PenStyle.DashLine)
        # Dark under white, to be seen on any colour map.
        self._shadow = self.curve("#101010", 1.6)
        self._shadow.setZValue(-1)
        self._document = shared.document
        self._subject: Subject | None = None
        self._mark = self.dots(CURVE, "+", 17) if choosing else None
        if choosing:
            self.use(Clicker(self._choose))

    @property
    def aliasing(self) -> qc.Aliasing | None:
        """The limits, if they are those of the panel on show."""
        geometry, found = self._measured
        return found if self._subject and geometry == _geometry(self._subject) else None

    def follow(self, subject: Subject) -> None:
        if subject == self._subject:
            return
        self._subject, frame, side = subject, subject.frame, subject.part
        mask, keeps = subject.done.factors[side], frame.request.radon.mode == "keep"
        self.show_panel(frame.panels[side], frame.request.axes, subject.display, mask, keeps)
        self._draw_limits()
        if self._mark is not None:
            self._mark.setData([subject.point[1] * self.p_scale], [subject.point[0]])

    def forget(self) -> None:
        super().forget()
        self._subject, self._measured = None, (None, None)

    def measure(self, subject: Subject) -> Measure:
        """The limits are only marks: the panel is shown with or without them."""
        geometry = _geometry(subject)
        return Measure((), qc.aliasing, geometry, partial(self._take, geometry))

    def _take(self, geometry: object, aliasing: qc.Aliasing) -> None:
        self._measured = geometry, aliasing
        self._draw_limits()

    def _draw_limits(self) -> None:
        found, picture = self.aliasing, self.image.picture
        if found is None or picture is None:
            self.limits.setData([], [])
            self._shadow.setData([], [])
            self.heading.put(remark="")
            return
        places = [p * self.p_scale for p in (found.p_low, found.p_high) if math.isfinite(p)]
        for line in (self.limits, self._shadow):
            line.setData(
                np.repeat(places, 2), np.tile(picture.y_range, len(places)), connect="pairs"
            )
        words = "aliases outside the dashes" if places else "is not aliased"
        if len(places) == 1:
            left = math.isfinite(found.p_low) != self.box.xInverted()
            words = f"aliases {'left' if left else 'right'} of the dashes"
        elif found.p_low == found.p_high:
            words = "aliases everywhere"
        self.heading.put(remark=f"{found.frequency:.3g} Hz {words}")

    def _choose(self, at: Pointer) -> None:
        if self._subject is None:
            return
        panel, (tau, p) = self._subject.panel, self.point(at)
        row, column = np.abs(panel.p - p).argmin(), np.abs(panel.tau - tau).argmin()
        rows = np.flatnonzero(np.abs(panel.p * self.p_scale - at.x) <= SNAP * at.dx)
        columns = np.flatnonzero(np.abs(panel.tau - tau) <= SNAP * at.dy)
        near = np.abs(panel.values[np.ix_(rows, columns)])
        if near.any() and not at.shift:
            peak = np.unravel_index(near.argmax(), near.shape)
            row, column = rows[peak[0]], columns[peak[1]]
        self._document.look(qc_point=(float(panel.tau[column]), float(panel.p[row])))
