"""A look at data under some overrides, before it is opened with them."""

from contextlib import suppress
from dataclasses import dataclass, field

from taupaint import Gather, ReadOptions, TaupaintError, io
from taupaint.io.dataset import Headers
from taupaint.recipe import Display
from taupaint.recipe.defaults import default_view
from taupaint_app.document.pictures import Picture, gather_picture

# Low enough that the weak, late part of a record without gain can be seen.
_CLIP = 95.0


@dataclass(frozen=True, eq=False)
class Inspection:
    """Either `data` with one of its gathers, or the `problem` and what headers could be read."""

    options: ReadOptions
    format: str = ""
    text_header: str = ""
    headers: Headers = field(default_factory=dict)
    problem: TaupaintError | None = None
    data: io.Dataset | None = None
    gather: Gather | None = None
    picture: Picture | None = None
    display: Display = field(default_factory=Display)
    facts: dict[str, str] = field(default_factory=dict)

    @property
    def questions(self) -> tuple[str, ...]:
        """The options that need the user's attention."""
        if isinstance(self.problem, io.NeedsDecision):
            return (self.problem.option,)
        return self.data.undecided if self.data else ()


def inspect(
    paths: tuple[str, ...], options: ReadOptions, index: int = 0, known: io.Dataset | None = None
) -> Inspection:
    """`known` is used in place of the files if it was read with these options."""
    try:
        data = known if known and known.options == options else io.peek(paths, options)
        index = min(index, len(data) - 1)
        gather = data[index]
        display = default_view(gather, data.kind).display
        piled = gather.offsets.min() == gather.offsets.max()
        clip = display.clip if data.kind == "section" else _CLIP
        display = display.replace(by_trace=piled, clip=clip)
        return Inspection(
            options,
            data.format,
            data.text_header,
            data.trace_headers(index),
            data=data,
            gather=gather,
            picture=gather_picture(gather, display),
            display=display,
            facts=dict(data.facts()),
        )
    except TaupaintError as problem:
        for each in (options, ReadOptions()):  # An override may be what hides the headers.
            with suppress(TaupaintError):
                found = io.describe(paths, each)
                return Inspection(
                    options, found.format, found.text_header, found.trace_headers, problem
                )
        return Inspection(options, problem=problem)
