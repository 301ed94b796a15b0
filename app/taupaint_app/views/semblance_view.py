"""A velocity spectrum, with the confidence and the interval velocities of the picks."""

import numpy as np

from taupaint import Velocity, dix
from taupaint.arrays import Floats
from taupaint_app.document.pictures import Picture
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span

# The confidence under which a pick is crossed out, and the share of the width for a full bar.
DOUBTFUL, _BAR = 0.25, 0.12


class SemblanceView(Plot):
    def __init__(self, times: Span) -> None:
        super().__init__("Semblance", y=times)
        self._unit = ""
        self._layers = self.curve("#9dffb0", 1.2)
        self._impossible = self.curve("#ff3b30", 7)
        self._shown: object = None
        self._bars, self._doubtful = self.curve("#ffffff", 3), self.dots("#ff3b30", "x", 13)
        self._doubtful.setZValue(11)
        self._confidence: list[tuple[float, float, float]] = []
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

    def show_confidence(self, velocity: Velocity | None, confidence: Floats | None) -> None:
        """A bar at the right edge for each pick, and a cross on those that are doubtful."""
        self._confidence = []
        if velocity is not None and confidence is not None:
            rows = zip(velocity.times, velocity.values, confidence.tolist(), strict=True)
            # A point at the end of the record only continues the function.
            self._confidence = [row for row in rows if row[0] < 0.998 * self.ys.whole[1]]
        low, high = self.xs.whole
        ends = [
            (x, time)
            for time, _, sure in self._confidence
            for x in (high, high - _BAR * sure * (high - low))
        ]
        self._bars.setData([x for x, _ in ends], [time for _, time in ends], connect="pairs")
        weak = [each for each in self._confidence if each[2] < DOUBTFUL]
        self._doubtful.setData([speed for _, speed, _ in weak], [time for time, _, _ in weak])

    @property
    def doubts(self) -> tuple[str, ...]:
        times = [f"{time:.2f}" for time, _, sure in self._confidence if sure < DOUBTFUL]
        which = (
            f"picks at {', '.join(times)} s rest"
            if len(times) > 1
            else f"pick at {''.join(times)} s rests"
        )
        return (f"The {which} on no clear event.",) if times else ()

    def readout(self, at: Pointer) -> str:
        words = [self.y_axis.reading(at.y), f"{at.x:.5g} {self._unit}", self.value_text(at)]
        near = [sure for time, _, sure in self._confidence if abs(time - at.y) < 6 * at.dy]
        return "    ".join(words + [f"confidence of the pick {sure:.0%}" for sure in near[:1]])
