"""Keeps a run's outputs and its journal in step, so that it can be cut off at any moment."""

import hashlib
import time
import zlib
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from taupaint import progress
from taupaint.batch import pool
from taupaint.batch.job import Job, Outcome, Role, checksum
from taupaint.batch.journal import FORMAT, Entry, Identity, Journal, Mark, read_identity, seen
from taupaint.batch.outputs import Output, beside
from taupaint.batch.record import write_record
from taupaint.batch.workfile import WorkFile
from taupaint.errors import TaupaintError
from taupaint.io import Dataset
from taupaint.recipe import Recipe

_STAGE = "Filtering gathers"
_SYNC_SECONDS = 30.0
_SPOT_CHECKS = 200


class Ledger:
    """A gather enters the journal only after its bytes are in every output."""

    def __init__(self, data: Dataset, indices: Sequence[int], target: Path) -> None:
        self._data, self._indices, self._target = data, indices, target
        self.journal = Journal(WorkFile(beside(target, ".journal"), target))
        self._outputs: dict[Role, Output] = {}
        self._ours = self._done = False
        self._synced = time.monotonic()

    def open(self, wanted: Identity, resume: bool) -> list[str]:
        """Take up the journal or begin one, and return the notes."""
        found = read_identity(self.journal.file.path)
        if resume and found is not None:
            if found.format != FORMAT:
                raise TaupaintError(
                    f"Cannot resume {self._target}: another version of TauPaint began that run, "
                    "and its results may differ. Run without resuming to start again."
                )
            if difference := found.difference(wanted):
                raise self._cannot_resume(difference)
            self.journal.load()
            self._ours = True
            return []
        self._ours = True
        self.journal.begin(wanted, seen(self._data))
        if resume:
            return ["There was no unfinished run to resume, so this one began at the start."]
        return [] if found is None else ["An unfinished run to the same output was discarded."]

    def add(self, role: Role, output: Output) -> None:
        self._outputs[role] = output
        if not self.journal.entries:
            output.file.truncate(0)
        elif self.journal.sealed:
            output.reopen_sealed()

    def verify(self) -> None:
        """Forget the gathers that are not in the outputs after all.

        Those since the last sync are all read back. Of the older ones a spread is, since reading a
        terabyte would take as long as writing it did, and the rest only if one of those is damaged.
        If the input has another time or inode, every finished gather is compared with it.
        """
        entries = self.journal.entries
        if (now := seen(self._data)) != self.journal.seen:
            for done, index in enumerate(entries):
                progress.report("Comparing the input", done, len(entries))
                self._require_same_source(index)
            self.journal.add(now)
        older = [index for index in entries if index not in self.journal.unsure]
        spots = {*older[:: len(older) // _SPOT_CHECKS + 1], *older[-1:]}
        lost = self._damaged(sorted(spots))
        lost += self._damaged(sorted((set(entries) if lost else self.journal.unsure) - spots))
        for index in lost:
            del entries[index]
        if lost and (named := [output for output in self._outputs.values() if output.named]):
            for output in named:
                output.named = False
            self.verify()

    def fill(self, job: Job, jobs: int | None, scheduler: str | None) -> None:
        """Do the gathers that are not in the journal."""
        entries, total = self.journal.entries, len(self._indices)
        left = [index for index in self._indices if index not in entries]
        # By the output, so that a resumed run replaces what a killed one left on a cluster.
        name = "taupaint-" + hashlib.sha256(bytes(self.journal.file.path)).hexdigest()[:16]
        progress.report(_STAGE, len(entries), total)
        with closing(pool.results(job, left, jobs, scheduler, name)) as outcomes:
            for outcome in outcomes:
                self._store(outcome)
                progress.report(_STAGE, len(entries), total)

    def entries(self) -> list[Entry]:
        return [self.journal.entries[index] for index in self._indices]

    def finish(self, recipe: Recipe, warnings: Sequence[str]) -> list[str]:
        """Give the outputs their names, the main one last, and return the notes."""
        entries, notes = self.entries(), []
        figures = [entry.figures for entry in entries]
        if all(each.failure is not None for each in figures):
            self.journal.entries.clear()
            which = f"{self._data.key_name} {figures[0].key:.10g}"
            lone = all(len(self._data.rows(each.index)) == 1 for each in figures)
            advice = " Every gather is so. Check the gather key." * (lone and len(figures) > 1)
            raise TaupaintError(
                f"No gather could be filtered, so nothing was written. {which}: "
                f"{figures[0].failure}{advice}"
            )
        for output in self._outputs.values():
            output.seal()
        self._mark("sealed")
        ready = []
        for number, (role, output) in enumerate(self._outputs.items()):
            places = [entry.places[number][:2] for entry in entries]
            changed = role != "filtered" or any(entry.changed for entry in entries)
            output.prepare(places, changed)  # All are checked before any replaces an earlier one.
            ready.append((role, output, places, changed))
        for role, output, places, changed in reversed(ready):
            said = output.publish(places, changed)
            if output.recorded:
                write_record(output.target, role, recipe, self._data, figures, said, warnings)
            notes += said
        self._done = True
        return notes

    def close(self) -> None:
        """Leave the work for a later run, unless it is finished or there is none."""
        for output in self._outputs.values():
            output.discard()
        useless = self._done or (self._ours and not self.journal.entries)
        for file in (self.journal.file, *(output.file for output in self._outputs.values())):
            file.remove() if useless else file.close()

    def _store(self, outcome: Outcome) -> None:
        index = outcome.figures.index
        parts = zip(self._outputs.values(), outcome.contents, outcome.checksums, strict=True)
        places = tuple((out.put(index, content), len(content), crc) for out, content, crc in parts)
        self.journal.add(Entry(outcome.figures, outcome.source, outcome.changed, places))
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            self._mark("synced")

    def _mark(self, mark: Mark) -> None:
        for output in self._outputs.values():
            output.file.sync()
        self.journal.add(mark)
        self.journal.file.sync()
        self._synced = time.monotonic()

    def _damaged(self, indices: Sequence[int]) -> list[int]:
        damaged = []
        for done, index in enumerate(indices):
            progress.report("Checking the finished gathers", done, len(indices))
            entry = self.journal.entries[index]
            self._require_same_source(index)
            stored = zip(self._outputs.values(), entry.places, strict=True)
            if any(zlib.crc32(out.get(index, at, size)) != crc for out, (at, size, crc) in stored):
                damaged.append(index)
        return damaged

    def _require_same_source(self, index: int) -> None:
        if checksum(self._data, index, self._data[index]) != self.journal.entries[index].source:
            raise self._cannot_resume("the input has changed")

    def _cannot_resume(self, difference: str) -> TaupaintError:
        return TaupaintError(
            f"Cannot resume {self._target}: {difference} since that run began. Put that back, or "
            "run without resuming to start again."
        )
