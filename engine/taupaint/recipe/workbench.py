"""What a recipe remembers besides the processing: its data, and how it was being looked at."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self, cast

from taupaint import io
from taupaint.gather import Gather
from taupaint.recipe.imaging import Imaging
from taupaint.settings import Control, Settings
from taupaint.synthetic.marine import Line
from taupaint.synthetic.scene import Scene


class Source(Settings, frozen=True):
    """Files and the overrides with which they are read, or else a synthetic gather or line."""

    paths: tuple[str, ...] = ()
    options: io.ReadOptions = io.ReadOptions()
    scene: Scene | None = None
    line: Line | None = None
    # The name under which synthetic data is shown.
    title: str | None = None
    # For a scene that is offered as an example, the kind of recorded data that it stands for.
    example: Literal["cmp", "shot", "section"] | None = None

    @classmethod
    def of(cls, data: io.Dataset) -> Self:
        """What opens `data` again, if it came from files."""
        return cls(tuple(map(str, data.source)), data.options)

    def open(self) -> io.Dataset:
        if self.scene is not None:
            title = self.title or "Synthetic gather"
            return io.MemoryDataset([self.scene.gather()], title, kind=self.example or "cmp")
        if self.line is not None:
            keys = range(self.line.cdp(0), self.line.cdp(-1) + 1)
            gathers = cast(Sequence[Gather], self.line)
            return io.MemoryDataset(gathers, self.title or "Synthetic line", keys)
        return io.open_with(self.paths, self.options)


class Display(Settings, frozen=True):
    """How gathers and panels are drawn. None of it changes what is exported."""

    style: Annotated[
        Literal["density", "wiggle", "envelope"],
        Control("Gathers", "How traces are drawn.", words=("Density", "Wiggle", "Envelope")),
    ] = "density"
    colours: Annotated[
        Literal["grey", "seismic", "coolwarm", "viridis", "inferno"],
        Control(
            "Colours",
            "The colour map of the gathers; the last three are perceptually uniform.",
            words=("Grey", "Seismic", "Blue to red", "Viridis", "Inferno"),
        ),
    ] = "grey"
    clip: Annotated[
        float,
        Control(
            "Clip", "The percentile of amplitude at the ends of the scale.", "%", low=50, high=100
        ),
    ] = 99.0
    panel_style: Annotated[
        Literal["envelope", "density"],
        Control(
            "Panel",
            "The envelope shows energy; density shows polarity.",
            words=("Envelope", "Density"),
        ),
    ] = "envelope"
    gained: Annotated[
        bool, Control("Show with the gain", "Draws gathers with the gain that the transform sees.")
    ] = True
    corrected: Annotated[
        bool, Control("Show after NMO", "Draws gathers NMO-corrected with the picks.")
    ] = False
    by_trace: Annotated[
        bool,
        Control(
            "Even trace spacing", "Draws traces side by side, not at their true offsets.", rare=True
        ),
    ] = False
    reciprocal: Annotated[
        bool, Control("Axis in velocity", "Draws the panel with velocity rising to the right.")
    ] = False
    far: Annotated[
        float | None,
        Control(
            "Moveout at",
            "The offset at which moveout is quoted, if not the gather's farthest.",
            "{x}",
            high=1e12,
            positive=True,
            rare=True,
        ),
    ] = None


class View(Settings, frozen=True):
    """Where the user was. `times` is the visible range in seconds, or None for all of it.

    With `whole`, the input and output on show are the recipe's, and not those of `step` alone.
    `offset` says which side or window of traces has its panel on show.
    """

    gather: int = 0
    step: int = 0
    workspace: str = "Filter"
    times: tuple[float, float] | None = None
    display: Display = Display()
    # The page of the QC workspace, and the (tau, p) that was chosen on its panel.
    qc_page: str = "Fit"
    qc_point: tuple[float, float] | None = None
    whole: bool = False
    offset: float | None = None
    # Predicted arrivals to draw: each a name and its (offset, time) points.
    arrivals: tuple[tuple[str, tuple[tuple[float, float], ...]], ...] = ()
    imaging: Imaging = Imaging()
