"""Where the filtered gather and the removed one look alike."""

from dataclasses import dataclass
from functools import partial

from taupaint import TaupaintError, qc
from taupaint.recipe import Display, PassResult
from taupaint.spectrum import bandwidth
from taupaint_app.document.pictures import Picture, gather_picture
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.subject import Subject, as_transformed, preparation

# The window's length, in dominant periods.
_PERIODS = 3


@dataclass(frozen=True, eq=False)
class Similarity:
    picture: Picture
    mean: float
    seconds: float


def pictures_of(done: PassResult, display: Display) -> list[Picture]:
    """The filtered and the removed gather, on the input's scale."""
    like = gather_picture(done.prepared.gather, display)
    parts = (as_transformed(done, each) for each in (done.filtered, done.removed))
    return [gather_picture(part, display, like=like) for part in parts]


def similarity_of(done: PassResult) -> Similarity:
    filtered, removed = (as_transformed(done, each) for each in (done.filtered, done.removed))
    if not removed.live_samples.any():
        raise TaupaintError(
            "This pass removes nothing: it is off, or nothing is painted under Filter."
        )
    seconds = _PERIODS / bandwidth(done.prepared.gather).dominant
    found = qc.leakage(filtered, removed, seconds)
    picture = Picture(
        found.similarity,
        found.offsets,
        filtered.t0,
        filtered.dt,
        -1.0,
        1.0,
        vertical=filtered.vertical,
    )
    return Similarity(picture, found.mean, seconds)


class LeakagePage(Page):
    name = "Leakage"
    question = "Did the filter split any event?"
    guide = (
        "White is a clean cut. Red is an event partly kept and partly removed; blue is where "
        "more was subtracted than the gather held."
    )
    sided = False

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        offsets = Span(self)
        self.filtered, self.removed, self.similarity = (
            GatherView(title, offsets, shared.times)
            for title in ("Filtered", "Removed", "Local similarity")
        )
        self.removed.number_y(False)
        self.similarity.number_y(False)
        self.place(self.filtered, self.removed, self.similarity, shares=(114, 100, 100))

    def measures(self, subject: Subject) -> list[Measure]:
        done, display = subject.done, subject.display
        gathers = self.filtered, self.removed
        return [
            Measure(gathers, pictures_of, (done, display), partial(self._draw, subject)),
            Measure(
                (self.similarity,),
                _similarity_shown,
                (done, display.by_trace),
                partial(self._draw_similarity, subject.unit),
            ),
        ]

    def _draw(self, subject: Subject, pictures: list[Picture]) -> None:
        self.filtered.show_gather(pictures[0], subject.unit, subject.display)
        self.removed.show_gather(pictures[1], subject.unit, subject.display, leads=False)
        self.filtered.heading.put(remark=preparation(subject.done.prepared))

    def _draw_similarity(self, unit: str, shown: tuple[Similarity, Display]) -> str:
        found, display = shown
        self.similarity.show_gather(found.picture, unit, display, leads=False)
        self.similarity.heading.put(remark=f"mean {found.mean:.2f}")
        return (
            f"The mean size of the similarity is {found.mean:.2f}, in windows of "
            f"{found.seconds:.2g} s."
        )


def _similarity_shown(done: PassResult, by_trace: bool) -> tuple[Similarity, Display]:
    return similarity_of(done), Display(colours="seismic", by_trace=by_trace)
