"""A velocity spectrum, with the interval velocities of the picks."""

import numpy as np

from taupaint import Velocity, dix
from taupaint_app.document.pictures import Picture
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span


class SemblanceView(Plot):
    def __init__(self, times: Span) -> None:
        super().__init__("Semblance", y=times)
        self._unit = ""
        self._layers = self.curve("#9dffb0", 1.2)
        self._impossible = self.curve("#ff3b30", 7)
        self._shown: object = None
        self.y_axis.describe("Time (s)")

    def show_spectrum(self, picture: Picture | None, unit: str) -> None:
        self._unit = f"{unit}/s"
        self.x_axis.describe(f"Velocity ({self._unit})")
        self.y_axis.measure(picture)
        if picture is not None:
            self.cover_x(picture, 0)
        self.draw(picture, "inferno")

    def show_intervals(self, velocity: Velocity | None, possible: bool) -> None:
        """Impossible intervals are marked in red on the function; the `possible` ones are steps."""
        if (velocity, possible) == self._shown:
            return
        self._shown = velocity, possible
        self._layers.setData([], [])
        self._impossible.setData([], [])
        if velocity is None or not len((layers := dix(velocity)).tops):
            return
        times = np.column_stack([layers.tops, layers.bottoms])
        if possible:
            values = np.where(layers.impossible, np.nan, layers.values)
            self._layers.setData(np.repeat(values, 2), times.ravel())
        if layers.impossible.any():
            wrong = times[layers.impossible].ravel()
            self._impossible.setData(velocity(wrong), wrong, connect="pairs")

    def readout(self, at: Pointer) -> str:
        return f"{self.y_axis.reading(at.y)}    {at.x:.5g} {self._unit}    {self.value_text(at)}"
