"""What a lesson is. Nothing here, or in a lesson's own file, needs Qt."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from taupaint import Recipe
from taupaint.settings import Settings
from taupaint_app.lessons.charts import Rows
from taupaint_resources import FOLDER

_FIELD = re.compile(r"\{(\w+)(?::([^}]*))?\}")


@dataclass(frozen=True, eq=False)
class Findings:
    """The `numbers` that a slide's text quotes, whether its claim `holds`, and its `charts`.

    The charts are an exhibit, or else stand in for the slide's workspace in the lesson's figure.
    """

    holds: bool
    numbers: Mapping[str, float] = field(default_factory=dict)
    charts: Rows = ()


@dataclass(frozen=True)
class Slide:
    """`recipe` has a synthetic source and a view. `sections` are those of the side bar to open.

    In presentation mode only those sections stay, and the plots titled in `unused` go.

    `study` works out the findings from the recipe. A slide with `knobs` is shown on the exhibit
    page, with a control for each of them, and its `study` takes the knobs instead.
    """

    recipe: Recipe
    study: Callable[[Any], Findings]
    sections: tuple[str, ...] = ()
    knobs: Settings | None = None
    tool: str = "brush"
    unused: tuple[str, ...] = ()

    def findings(self, knobs: Settings | None = None) -> Findings:
        return self.study(knobs or self.knobs or self.recipe)


Step = Slide  # Its released name.


@dataclass(frozen=True)
class Page:
    """A slide's words, in Markdown with fields such as `{score:.1f}`."""

    title: str
    body: str
    invitation: str
    claim: str


@dataclass(frozen=True)
class Lesson:
    """Its words are in `lessons/NAME.md`: a title, a summary, then a section for each slide.

    `data` is the title of its synthetic data, if that is not the lesson's own.
    """

    name: str
    make_slides: Callable[[], tuple[Slide, ...]]
    data: str = ""

    @cached_property
    def slides(self) -> tuple[Slide, ...]:
        return tuple(_titled(slide, self.data or self.title) for slide in self.make_slides())

    @property
    def steps(self) -> tuple[Slide, ...]:
        """The released name of `slides`."""
        return self.slides

    @property
    def title(self) -> str:
        return self._parts[0][0].removeprefix("# ")

    @property
    def summary(self) -> str:
        return self._parts[0][1]

    @property
    def pages(self) -> tuple[Page, ...]:
        return tuple(
            Page(
                title, "\n\n".join(body), tried.removeprefix("Try: "), claim.removeprefix("Claim: ")
            )
            for title, *body, tried, claim in self._parts[1:]
        )

    @cached_property
    def _parts(self) -> list[list[str]]:
        text = (FOLDER / "lessons" / f"{self.name}.md").read_text(encoding="utf-8")
        return [
            [" ".join(paragraph.split()) for paragraph in part.strip().split("\n\n")]
            for part in text.split("\n## ")
        ]


def _titled(slide: Slide, title: str) -> Slide:
    source = slide.recipe.source
    assert source is not None
    return replace(slide, recipe=slide.recipe.replace(source=source.replace(title=title)))


def filled(text: str, findings: Findings | None) -> str:
    """`text` with its numbers, or with dots in their place while they are being worked out."""

    def number(found: re.Match[str]) -> str:
        if findings is None:
            return "…"
        written = format(findings.numbers[found[1]], found[2] or "g")
        return re.sub(r"e\+?(-?)0*(\d+)", _power, written).replace("-", "−").replace("%", "\u00a0%")

    # A number in bold stays on one line with its unit.
    return re.sub(r"\*\*.+?\*\*", lambda b: b[0].replace(" ", "\u00a0"), _FIELD.sub(number, text))


def _power(found: re.Match[str]) -> str:
    return "×10" + (found[1] + found[2]).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
