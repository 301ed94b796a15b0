"""What a worker does with one gather."""

import zlib
from dataclasses import dataclass
from typing import Literal

import numpy as np

from taupaint.batch.correction import correction
from taupaint.batch.report import Figures, cause, measured
from taupaint.batch.spool import packed
from taupaint.errors import Stopped
from taupaint.gather import Gather
from taupaint.io import CopyPlan, Dataset
from taupaint.io.dataset import differing
from taupaint.recipe import Recipe, Result

Role = Literal["filtered", "removed", "corrected"]


@dataclass(frozen=True)
class Outcome:
    """For each output, a gather's bytes and their checksum. `source` is the input's checksum."""

    figures: Figures
    source: int
    changed: bool
    contents: tuple[bytes, ...]
    checksums: tuple[int, ...]


@dataclass(frozen=True)
class Job:
    """`outputs` pairs each role with its plan, or with None if the gathers are spooled."""

    recipe: Recipe
    data: Dataset
    outputs: tuple[tuple[Role, CopyPlan | None], ...]

    def __call__(self, index: int) -> Outcome:
        gather, key = self.data[index], self.data.keys[index].item()
        try:
            result, figures = measured(self.recipe, index, key, gather)
            contents = self._contents(index, result, figures)
        except Stopped:
            raise
        except Exception as error:
            result, figures = Result(gather, gather), Figures(index, key, failure=cause(error))
            contents = self._contents(index, result, figures)
        changed = bool(figures.removed_share) or (
            bool(result.passes) and bool(differing(gather.samples, result.filtered.samples).any())
        )
        return Outcome(
            figures, checksum(gather), changed, contents, tuple(map(zlib.crc32, contents))
        )

    def _contents(self, index: int, result: Result, figures: Figures) -> tuple[bytes, ...]:
        contents = []
        for role, plan in self.outputs:
            gather = result.removed if role == "removed" else result.output
            if role == "corrected" and figures.failure is None:
                gather = self._corrected(gather, figures.key)
            if plan is None:
                contents.append(packed(gather))
            else:
                contents.append(b"".join(piece for _, piece in plan.encode(index, gather)))
        return tuple(contents)

    def _corrected(self, gather: Gather, key: float) -> Gather:
        found = correction(self.recipe, key)
        assert found is not None
        velocity, settings = found
        shift = settings.shift(gather.geometry, velocity)
        return gather.replace(samples=shift.apply(gather.samples, gather.live))


def checksum(gather: Gather) -> int:
    value = 0
    for array in (gather.samples, gather.offsets, gather.weights, np.array([gather.dt, gather.t0])):
        value = zlib.crc32(array.data, value)
    return value
