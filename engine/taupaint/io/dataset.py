"""A dataset: a lazy sequence of gathers, with the account of how they were read."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from taupaint.arrays import Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.options import ReadOptions
from taupaint.units import Vertical
from taupaint.wording import counted

Kind = Literal["cmp", "shot", "section"]
Headers = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Description:
    """What can be shown of a file before it is understood."""

    format: str
    text_header: str
    trace_headers: Headers


class Dataset(ABC):
    """Gathers by position. Picklable and safe to read from any thread; it keeps no file open.

    `notes` lists everything assumed or repaired, and `undecided` names the options that the user
    should be asked about. `complete` is False for a preview of the start of a file.
    `trace_cdps` has the CDP number of every trace, where the keys are not just those numbers.
    `compound` keys have a second header word as their decimals, as 1010.012 has a component.
    """

    name: str
    format: str
    keys: NDArray[Any]
    key_name = "Gather"
    kind: Kind = "section"
    suffix = ".sgy"
    paths: tuple[Path, ...] = ()
    source: tuple[Path, ...] = ()
    options = ReadOptions()
    text_header = ""
    undecided: tuple[str, ...] = ()
    complete = True
    compound = False
    trace_cdps: NDArray[Any] | None = None
    notes: list[str]

    @abstractmethod
    def _read(self, index: int) -> Gather: ...

    @abstractmethod
    def rows(self, index: int) -> Integers:
        """Where the traces of one gather stand among all the traces, counted from 0."""

    @property
    @abstractmethod
    def trace_count(self) -> int: ...

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, index: SupportsIndex) -> Gather:
        return self._read(self.position(index))

    def __iter__(self) -> Iterator[Gather]:
        return map(self._read, range(len(self)))

    def __repr__(self) -> str:
        return f"Dataset({self.name!r}, {self.format}, {counted(len(self), 'gather')})"

    def require_complete(self) -> None:
        """Refuse a preview, for work that needs the whole file."""
        if not self.complete:
            raise TaupaintError(f"Only the start of {self.name} is open. Wait until all of it is.")

    def position(self, index: SupportsIndex) -> int:
        """`index` counted from the start, or an IndexError."""
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"{self.name} has {counted(len(self), 'gather')}: no index {number}.")
        return number % len(self)

    def between(self, low: float, high: float) -> NDArray[np.bool_]:
        """Which gathers have keys from `low` to `high`. CDP 1010 includes all its components."""
        whole = self.compound and float(high).is_integer()
        return np.asarray(
            (self.keys >= low) & (self.keys < high + 1 if whole else self.keys <= high)
        )

    def index_of(self, key: float) -> int:
        """The position of the gather with this CDP, shot or other number, or of its first part."""
        found = np.flatnonzero(self.keys == key)
        if not len(found) and self.compound:
            found = np.flatnonzero(self.between(key, key))
        if not len(found):
            raise TaupaintError(
                f"{self.name} has no {self.key_name} {key}. "
                f"Choose from {self.keys.min():.10g} to {self.keys.max():.10g}."
            )
        return int(found[0])

    def cdps(self, index: int) -> NDArray[Any] | None:
        """The CDP number of each trace of a gather, or None if the data has none.

        It reads no samples. Unlike the gather's key, it is a CDP however the traces are gathered.
        """
        if self.trace_cdps is not None:
            return self.trace_cdps[self.rows(index)].astype(np.int64)
        if self.key_name != "CDP":
            return None
        return np.full(len(self.rows(index)), self.keys[self.position(index)])

    def bins(self, index: int) -> int | None:
        """A gather's 3-D bin, as the inline times a million plus the crossline, if it has one."""
        return None

    def component(self, index: int) -> str:
        """What a gather records, such as "vertical" or "Z", where components are kept apart."""
        return ""

    def trace_headers(self, index: int) -> Headers:
        """Each header word of one gather, with a value for each trace."""
        gather = self[index]
        return {"offset": gather.offsets, "weight": gather.weights}

    def standard_words(self, index: int) -> Headers:
        """The SEG-Y trace header words that another format knows, for each trace of a gather.

        They go by their SU names. Coordinates and elevations are floats in the offset unit.
        """
        return {}

    def facts(self) -> list[tuple[str, str]]:
        """What the data holds, as labels and values."""
        first = self[0]
        times, offsets, axis = first.times, first.offsets, Vertical.of(first)
        keys = f"{self.keys.min():.10g}" + (f" to {self.keys.max():.10g}" if len(self) > 1 else "")
        label = "Frequencies" if axis.name == "Frequency" else f"{axis.name}s"
        return [
            ("Format", self.format),
            *self._storage(),
            ("Gathers", f"{len(self)} ({self.key_name} {keys})"),
            ("Traces", f"{self.trace_count}"),
            ("Samples", f"{len(times)} at {axis.interval(first.dt)}"),
            (label, f"{times[0] * axis.scale:g} to {axis.text(times[-1])}"),
            (
                "Offsets" if len(self) == 1 else "Offsets in the first gather",
                f"{offsets.min():g} to {offsets.max():g} {first.unit}",
            ),
        ]

    def _storage(self) -> list[tuple[str, str]]:
        return []


class MemoryDataset(Dataset):
    """Gathers that are in memory, or that the sequence makes when asked."""

    format = "Synthetic"

    def __init__(
        self,
        gathers: Sequence[Gather],
        name: str,
        keys: ArrayLike | None = None,
        kind: Kind = "cmp",
    ) -> None:
        if keys is None:
            own = [each.key for each in gathers] if isinstance(gathers, list | tuple) else [None]
            distinct = None not in own and len(set(own)) == len(own)
            keys = np.array(own) if distinct else np.arange(1, len(gathers) + 1)
        self.keys = np.array(keys)
        if not len(gathers) or self.keys.shape != (len(gathers),):
            raise TaupaintError("A dataset needs at least one gather, and one key for each.")
        if len(np.unique(self.keys)) < len(self.keys):
            raise TaupaintError("Two gathers have the same key. Give each its own.")
        self.name, self.kind, self.notes = name, kind, []
        self.key_name = {"cmp": "CDP", "shot": "Shot", "section": "Section"}[kind]
        self._gathers = gathers
        self._counts = np.zeros(len(gathers), np.int64)

    def _read(self, index: int) -> Gather:
        gather, key = self._gathers[index], self.keys[index].item()
        self._counts[index] = len(gather.offsets)
        return gather if gather.key == key else gather.replace(key=key)

    def rows(self, index: int) -> Integers:
        index = self.position(index)
        for unseen in np.flatnonzero(self._counts[: index + 1] == 0):
            self._read(int(unseen))
        start = int(self._counts[:index].sum())
        return np.arange(start, start + int(self._counts[index]))

    @property
    def trace_count(self) -> int:
        return int(self.rows(-1)[-1]) + 1
