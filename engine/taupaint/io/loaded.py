"""Datasets that are read whole: record sections and arrays."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from taupaint import blemishes, files
from taupaint.arrays import Floats, Integers
from taupaint.errors import Stopped, TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset, Headers
from taupaint.io.offsets import ASK
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.screening import left_out, usable
from taupaint.io.stamp import Stamp
from taupaint.units import Vertical


class LoadedDataset(Dataset):
    """A reader adds the gathers one by one."""

    suffix = ".npz"

    def __init__(self, paths: Sequence[Path], options: ReadOptions, format: str) -> None:
        self.paths, self.options, self.format = tuple(paths), options, format
        self.name = paths[0].name if len(paths) == 1 else paths[0].parent.name
        self.stamps = [Stamp.of(path) for path in paths]
        self.notes = []
        self._gathers: list[Gather] = []
        self._rows: list[Integers] = []
        self._headers: list[Headers] = []

    def ask(self, option: str, note: str) -> None:
        self.notes.append(note)
        if option not in self.undecided:
            self.undecided += (option,)

    def overridden(self, dt: float | None, t0: float | None, stored: str) -> tuple[float, float]:
        """The interval and the first sample: the options' if they give them, else the file's."""
        options = self.options
        dt = options.dt or dt
        if dt is None or not 1e-12 <= dt <= 1e9:
            unit = "seconds" if stored == "s" else stored
            message = f"{self.paths[0]} gives no sample interval. Give it (dt=, in {unit})."
            raise NeedsDecision(message, "dt")
        shown = Vertical.sampled(dt, stored)
        if options.dt is not None:
            self.notes.append(f"The sample interval is {shown.interval(dt)}, as given.")
        if options.t0 is not None:
            t0 = options.t0
            self.notes.append(f"The first sample is at {shown.text(t0)}, as given.")
        return dt, t0 or 0.0

    def add(self, gather: Gather, rows: Integers, headers: Headers) -> None:
        sound, unusable = usable(gather.samples)
        if unusable:
            where = f" in {self.key_name} {gather.key}" if self._gathers else ""
            self.notes.append(left_out(unusable + where))
        gather = gather.replace(weights=gather.weights * sound)
        self.notes += [note for note in blemishes.find(gather).notes if note not in self.notes]
        if len(rows) > 1 and "offsets" not in self.undecided and _constant(gather.offsets):
            self.ask("offsets", f"Every trace has the offset {gather.offsets[0]:g}. {ASK}")
        counts = np.unique(gather.offsets[gather.live], return_counts=True)[1]
        if len(counts) >= 3 and 2 <= counts.min() == counts.max():
            note = f"Each offset comes {counts[0]} times, so a gather may mix components or shots."
            self.notes += [note] * (note not in self.notes)
        self.keep(gather, rows, headers)

    def keep(self, gather: Gather, rows: Integers, headers: Headers) -> None:
        """As `add`, for a gather that has been looked over already."""
        self._gathers.append(gather)
        self._rows.append(rows)
        self._headers.append({"offset": gather.offsets, **headers})
        self.keys = np.array([each.key for each in self._gathers])

    def _read(self, index: int) -> Gather:
        for stamp in self.stamps:
            if Stamp.of(stamp.path) != stamp:
                raise stamp.changed()
        # A copy, so that a script that scales its gather in place cannot alter the dataset.
        return self._gathers[index].replace(samples=self._gathers[index].samples.copy())

    def rows(self, index: int) -> Integers:
        return self._rows[self.position(index)]

    @property
    def trace_count(self) -> int:
        return sum(map(len, self._rows))

    def trace_headers(self, index: int) -> Headers:
        return dict(self._headers[self.position(index)])


def _constant(values: Floats) -> bool:
    return bool((values == values[0]).all())


@contextmanager
def foreign_reader(path: Path, format: str) -> Iterator[list[warnings.WarningMessage]]:
    """Turn whatever another library raises on a damaged file into a refusal; keep its warnings."""
    try:
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            yield heard
    except (TaupaintError, Stopped):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno and error.filename:
            raise files.refusal("read", path, error) from error
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise TaupaintError(
            f"{path} cannot be read as {format} ({cause}). It may be damaged: get a new copy."
        ) from error
