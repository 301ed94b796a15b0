"""Several files as one dataset, as a seismograph leaves a file for each shot."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from taupaint import limits, progress
from taupaint.errors import TaupaintError
from taupaint.io.dataset import Dataset, Headers
from taupaint.io.loaded import LoadedDataset
from taupaint.io.options import ReadOptions
from taupaint.wording import counted

_NAMED = 3


class ShotFiles(LoadedDataset):
    """The gathers of each file in turn. `options` apply to each file by itself."""

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        open_one: Callable[[Sequence[Path], ReadOptions], Dataset],
    ) -> None:
        super().__init__(sorted(paths, key=_natural), options, "")
        size = sum(stamp.size for stamp in self.stamps) / 4 / len(paths)
        way_out = "Open fewer, or join them into one SEG-Y or SU file."
        limits.require_size("The files together", len(paths), size, limits.GATHER_SAMPLES, way_out)
        parts = []
        for done, path in enumerate(self.paths):
            progress.report("Reading the files", done, len(paths))
            parts.append(open_one([path], options))
        first = parts[0]
        if len({(part.format, part[0].unit, part[0].vertical) for part in parts}) > 1:
            raise TaupaintError("These files differ in format or units. Open them one at a time.")
        self.format, self.suffix, self.text_header = first.format, first.suffix, first.text_header
        self.undecided = tuple(dict.fromkeys(name for part in parts for name in part.undecided))
        self._collect_notes(parts)
        self._words: list[Headers] = []
        self._components: list[str] = []
        self._bins: list[int | None] = []
        cdps = np.zeros(sum(part.trace_count for part in parts))
        for part, keys in zip(parts, self._numbered(parts), strict=True):
            start = self.trace_count
            for index, key in enumerate(keys):
                gather = part[index].replace(key=key)
                self.keep(gather, start + part.rows(index), part.trace_headers(index))
                self._words.append(part.standard_words(index))
                self._components.append(part.component(index))
                self._bins.append(part.bins(index))
                if (own := part.cdps(index)) is not None:
                    cdps[start + part.rows(index)] = own
        if cdps.any() and (self.key_name != "CDP" or self.compound):
            self.trace_cdps = cdps
        _drop_shared_shot_numbers(self._words)

    def standard_words(self, index: int) -> Headers:
        return dict(self._words[self.position(index)])

    def component(self, index: int) -> str:
        return self._components[self.position(index)]

    def bins(self, index: int) -> int | None:
        return self._bins[self.position(index)]

    def _numbered(self, parts: list[Dataset]) -> list[list[float]]:
        """CDPs and bins keep their numbers. A shot takes its file's, or else its place."""
        own = [part.keys.tolist() for part in parts]
        distinct = len({key for keys in own for key in keys}) == sum(map(len, own))
        if distinct and {part.key_name for part in parts} in ({"CDP"}, {"Bin"}):
            self.kind, self.key_name = "cmp", parts[0].key_name
            self.compound = any(part.compound for part in parts)
            return own
        self.kind = "shot" if parts[0][0].vertical == "s" else "section"
        self.key_name, self.compound = "Shot", any(len(part) > 1 for part in parts)
        found = [re.findall("[0-9]{1,9}", path.stem) for path in self.paths]
        numbers = [int(each[-1]) for each in found if each]
        named = len(set(numbers)) == len(parts)
        numbers = numbers if named else list(range(1, len(parts) + 1))
        self.notes.append(
            f"Read {counted(len(parts), 'file')}, numbered "
            + ("as in their names" if named else f"from 1 at {self.paths[0].name}")
            + ", with each one's gathers counted after the point" * self.compound
            + "."
        )
        scale = 10 ** len(str(max(map(len, parts))))
        return [
            [(number * scale + n + 1) / scale for n in range(len(part))]
            if self.compound
            else [number]
            for number, part in zip(numbers, parts, strict=True)
        ]

    def _collect_notes(self, parts: list[Dataset]) -> None:
        """Each note once, with the files that it is true of, unless that is all."""
        said: dict[str, list[str]] = {}
        for part in parts:
            for note in dict.fromkeys(part.notes):
                said.setdefault(note, []).append(part.name)
        for note, names in said.items():
            where = ", ".join(names[:_NAMED]) + ", ..." * (len(names) > _NAMED)
            self.notes.append(note if len(names) == len(parts) else f"{where}: {note}")
        if self.format in ("SEG-Y", "SU"):
            self.notes.append(
                "An export of several files keeps only their traces' numbers, places and dates. "
                "To keep all their headers, join them with cat first."
            )


def _drop_shared_shot_numbers(words: Sequence[Headers]) -> None:
    """Gathers that had one shot number in an export would come back from it as one."""
    numbers = [np.unique(each["fldr"]).tolist() for each in words if "fldr" in each]
    single = len(numbers) == len(words) and all(len(each) == 1 for each in numbers)
    if not (single and len({each[0] for each in numbers}) == len(words)):
        for each in words:
            each.pop("fldr", None)


def _natural(path: Path) -> tuple[Path, list[str]]:
    """Puts 9.dat before 10.dat."""
    parts = re.split("([0-9]+)", path.name.lower())
    return path.parent, [part.zfill(30) if part.isdecimal() else part for part in parts]
