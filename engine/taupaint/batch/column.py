"""One gather's column of the stacked section."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import msgspec
import numpy as np

from taupaint.arrays import Floats
from taupaint.batch.report import Figures
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.io.segy.stack import Place, place_of
from taupaint.prepare.nmo import stack_trace
from taupaint.recipe import Recipe, Result

STRETCH_MUTE = 1.5
_ARRAYS = ("before", "after", "velocity", "unfiltered")


@dataclass(frozen=True, eq=False)
class Stacked:
    """One gather's column of the stacked section. After a `failure` it has only `unfiltered`.

    Attributes:
        index: The gather's place in the data, from 0.
        key: Its CDP, shot or other number.
        dt: The sample interval of the arrays, in seconds.
        t0: The time of their first sample, in seconds.
        before: The stack of the input, without its killed traces.
        after: The stack of the filtered gather.
        velocity: That of the NMO at each time, in offset units a second; None without NMO.
        misfit: As in `Figures`.
        removed_share: As in `Figures`.
        failure: Why the gather's own data could not be filtered.
        warnings: What is doubtful about the column, as sentences.
        unfiltered: After a failure, the stack of the gather as it is passed through.
        fold: How many live traces were stacked.
        place: Its CDP number and coordinates.
        vertical: The unit of `dt` and `t0`, as in `Gather`.
    """

    index: int
    key: float
    dt: float
    t0: float
    before: Floats | None = None
    after: Floats | None = None
    velocity: Floats | None = None
    misfit: float | None = None
    removed_share: float | None = None
    failure: str | None = None
    warnings: tuple[str, ...] = ()
    unfiltered: Floats | None = None
    fold: int = 0
    place: Place = Place()  # noqa: RUF009
    vertical: str = "s"

    @property
    def pair(self) -> tuple[Floats, Floats]:
        """The stack before and after, which are the same for a gather that was passed through."""
        before, after = (self.unfiltered,) * 2 if self.failure else (self.before, self.after)
        assert before is not None and after is not None
        return before, after


def passed_through(recipe: Recipe, data: Dataset, gather: Gather, figures: Figures) -> Stacked:
    """The column of a gather that failed; without NMO, if that is what it cannot take."""
    try:
        return column_of(recipe, data, Result(gather, gather), figures)
    except TaupaintError:
        return column_of(Recipe(()), data, Result(gather, gather), figures)


def column_of(recipe: Recipe, data: Dataset, result: Result, figures: Figures) -> Stacked:
    gather, speeds = result.input, None
    pair = [result.steps[0].input if result.steps else result.filtered, result.filtered]
    if found := recipe.correction(figures.key, gather.unit):
        velocity, settings = found
        settings = settings.replace(stretch_mute=settings.stretch_mute or STRETCH_MUTE)
        shift = settings.shift(gather.geometry, velocity)
        pair = [each.replace(samples=shift.apply(each.live_samples)) for each in pair]
        speeds = velocity(gather.times).astype(np.float32)
    before, after = map(stack_trace, pair)
    failed = figures.failure is not None
    return Stacked(
        figures.index,
        figures.key,
        gather.dt,
        gather.t0,
        None if failed else before,
        None if failed else after,
        None if failed else speeds,
        figures.misfit,
        figures.removed_share,
        figures.failure,
        figures.warnings,
        after if failed else None,
        int(result.filtered.live.sum()),
        place_of(data, figures.index, gather),
        gather.vertical,
    )


def sections(columns: Sequence[Stacked]) -> tuple[Gather, Gather]:
    """The stack before and after, with keys for offsets, on times that hold every column."""
    first, keys = columns[0], [column.key for column in columns]
    start = min(column.t0 for column in columns)
    end = max(column.t0 + column.dt * (len(column.pair[0]) - 1) for column in columns)
    # Gathers of a folder may be hours apart, and then the first one's times have to do.
    length = round((end - start) / first.dt) + 1
    if length > 4 * len(first.pair[0]):
        start, length = first.t0, len(first.pair[0])
    times = start + first.dt * np.arange(length)
    samples = np.empty((2, len(columns), length), np.float32)
    for row, column in enumerate(columns):
        for side, trace in enumerate(column.pair):
            if (column.t0, column.dt, len(trace)) != (start, first.dt, length):
                trace = np.interp(times, column.t0 + column.dt * np.arange(len(trace)), trace, 0, 0)
            samples[side, row] = trace
    before, after = (
        Gather(each, first.dt, keys, start, vertical=first.vertical) for each in samples
    )
    return before, after


def packed_column(column: Stacked) -> bytes:
    values = {field.name: getattr(column, field.name) for field in fields(column)}
    arrays = {name: values[name] for name in _ARRAYS if values[name] is not None}
    return msgspec.msgpack.encode(
        values | {name: array.astype("<f4").tobytes() for name, array in arrays.items()}
    )


def unpacked_column(content: bytes) -> Stacked:
    values = msgspec.msgpack.decode(content)
    values |= {name: np.frombuffer(values[name], "<f4") for name in _ARRAYS if values[name]}
    values |= {"place": Place(**values["place"]), "warnings": tuple(values["warnings"])}
    return Stacked(**values)
