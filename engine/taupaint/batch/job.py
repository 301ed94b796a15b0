"""What a worker does with one gather."""

import zlib
from dataclasses import dataclass
from typing import Literal

import numpy as np

from taupaint.batch.column import Stacked, column_of, packed_column, passed_through
from taupaint.batch.faults import refusal_of_data, stopping_at
from taupaint.batch.report import Figures, measured
from taupaint.batch.spool import packed
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import CopyPlan, Dataset
from taupaint.io.comparing import differing
from taupaint.io.segy.reader import SegyDataset
from taupaint.recipe import Recipe, Result

Role = Literal["filtered", "removed", "corrected", "stack", "report"]

# The outputs that take a gather's column of the stack, and not the gather.
_STACKED = ("stack", "report")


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
        with stopping_at(self.data, index):
            gather, key = self.data[index], self.data.keys[index].item()
            roles = [role for role, _ in self.outputs if role not in _STACKED]
            stacks, column = len(roles) < len(self.outputs), None
            try:
                result, figures = measured(self.recipe, self.data, index, gather)
                made = {role: self._part(role, result, key) for role in roles}
                if stacks:
                    column = column_of(self.recipe, self.data, result, figures)
            except TaupaintError as error:
                result = Result(gather, gather)
                figures = Figures(index, key, failure=refusal_of_data(error))
                made = {role: result.removed if role == "removed" else gather for role in roles}
                if stacks:
                    column = passed_through(self.recipe, self.data, gather, figures)
            # Encoding reads the file again, so its faults are never the gather's.
            contents = tuple(
                _encoded(made.get(role) or column, index, plan) for role, plan in self.outputs
            )
            changed = bool(figures.removed_share) or (
                result.filtered is not gather
                and bool(differing(gather.samples, result.filtered.samples).any())
            )
            source = checksum(self.data, index, gather)
            return Outcome(figures, source, changed, contents, tuple(map(zlib.crc32, contents)))

    def _part(self, role: Role, result: Result, key: float) -> Gather:
        if role == "corrected":
            return self._corrected(result.output, key)
        return result.removed if role == "removed" else result.output

    def _corrected(self, gather: Gather, key: float) -> Gather:
        found = self.recipe.correction(key, gather.unit)
        assert found is not None
        velocity, settings = found
        shift = settings.shift(gather.geometry, velocity)
        return gather.replace(samples=shift.apply(gather.samples, gather.live))


def _encoded(part: Gather | Stacked | None, index: int, plan: CopyPlan | None) -> bytes:
    assert part is not None
    if isinstance(part, Stacked):
        return packed_column(part)
    return packed(part) if plan is None else b"".join(raw for _, raw in plan.encode(index, part))


def checksum(data: Dataset, index: int, gather: Gather) -> int:
    """Of all that a gather's output is made from. For SEG-Y and SU that includes its headers."""
    stored = data.read_traces(data.rows(index)) if isinstance(data, SegyDataset) else gather.samples
    value = 0
    for array in (stored, gather.offsets, gather.weights, np.array([gather.dt, gather.t0])):
        value = zlib.crc32(array.data, value)
    return value
