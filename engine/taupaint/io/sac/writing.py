"""A section written back as SAC files, with the headers of those that it was read from."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.comparing import differing
from taupaint.io.records import interpolated
from taupaint.io.sac.dataset import SacDataset
from taupaint.io.sac.file import HEADER, MARKERS, UNSET, column, sac_order, set_headers
from taupaint.io.segy.headers import nearest

_MOVED_NOTE = (
    "The traces are at new distances, so their stations are unset. Their picks and azimuths are "
    "interpolated between those of the recorded traces, and unset where that cannot be done."
)


def _extremes(samples: Floats) -> dict[str, Any]:
    return {"depmin": samples.min(), "depmax": samples.max(), "depmen": samples.mean()}


class SacFolder:
    """A file for each trace, named as its input was. Traces on new offsets are numbered."""

    def __init__(self, folder: Path, like: SacDataset) -> None:
        self.notes: list[str] = []
        self._folder, self._like = folder, like
        self._names = [stamp.path.name for stamp in like.stamps]
        if len({name.lower() for name in self._names}) < len(self._names):
            self._names = [f"{row + 1:04}_{name}" for row, name in enumerate(self._names)]

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        like, old = self._like, self._like[index]
        if moved and _MOVED_NOTE not in self.notes:
            self.notes.append(_MOVED_NOTE)
        near = like.rows(index)[nearest(old.offsets, gather.offsets)]
        for trace, row in enumerate(rows.tolist()):
            if moved:
                name, content = (
                    f"{row + 1:04}.sac",
                    _made_like(like, int(near[trace]), gather, trace),
                )
            else:
                name, content = self._names[row], _rewritten(like, row, old, gather, trace)
            with (self._folder / name).open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())

    def close(self) -> None:
        if not any(self._folder.iterdir()):
            raise TaupaintError("There are no gathers to write. Give at least one.")


def _rewritten(data: SacDataset, row: int, old: Gather, new: Gather, trace: int) -> bytes:
    """File `row` with the samples of a trace of `new`, put back at the file's own times."""
    with data.stamps[row].reading() as stream:
        content = bytearray(stream.read())
    if not differing(old.samples[trace, None], new.samples[trace, None]).any():
        return bytes(content)
    record, samples = data.records[row], new.samples[trace]
    if (place := record.place(old.dt, old.t0)) is not None:
        samples = samples[place]
    else:
        # Only the change is interpolated, so that what the filter left alone is not blurred.
        positions = (record.start + record.dt * np.arange(len(record.samples)) - old.t0) / old.dt
        positions = positions.clip(0, len(samples) - 1)
        if np.isfinite(record.samples).all() and np.std(samples - old.samples[trace]) < np.std(
            samples
        ):
            samples = record.samples + interpolated(samples - old.samples[trace], positions)
        else:
            samples = interpolated(samples, positions)
    body = np.asarray(samples, f"{sac_order(bytes(content[:HEADER]))}f4").tobytes()
    content[HEADER : HEADER + len(body)] = body
    set_headers(content, data.stamps[row].path, _extremes(samples))
    return bytes(content)


def _made_like(data: SacDataset, row: int, gather: Gather, trace: int) -> bytes:
    """A new file for a trace at a distance where nothing was recorded, from file `row`."""
    with data.stamps[row].reading() as stream:
        content = bytearray(stream.read(HEADER))
    record, samples = data.records[row], gather.samples[trace]
    begin = record.headers.get("b", 0.0) - record.start + gather.t0
    name = data.distance_from
    if name in (None, "coordinates"):
        name = {"deg": "gcarc", "km": "dist"}.get(gather.unit, "user9")
    changes = {
        **dict.fromkeys(("stla", "stlo", "stel", "stdp", "gcarc", "dist"), UNSET),
        **_between(data, row, float(gather.offsets[trace])),
        **_extremes(samples),
        "b": begin,
        "e": begin + gather.dt * (len(samples) - 1),
        "delta": gather.dt,
        "npts": len(samples),
        "nvhdr": 6,
        "lcalda": 0,
        str(name): gather.offsets[trace],
    }
    set_headers(content, data.stamps[row].path, changes)
    content[440:448] = f"X{trace + 1:04}".ljust(8).encode()  # kstnm, the first text.
    return bytes(content) + np.asarray(samples, f"{sac_order(bytes(content))}f4").tobytes()


def _between(data: SacDataset, row: int, distance: float) -> dict[str, float]:
    """The headers that change with distance, for a new trace on the clock of file `row`."""
    index = next(n for n in range(len(data)) if row in data.rows(n))
    offsets = data.trace_headers(index)["offset"]
    order = np.argsort(offsets)
    offsets = offsets[order]
    records = [data.records[each] for each in data.rows(index)[order]]
    # A file's marker less this is a time in the section.
    zeros = np.array([each.headers.get("b", 0.0) - each.start for each in records])
    own = data.records[row]
    found = {}
    for name in (*MARKERS, "az", "baz", "gcarc", "dist", *(f"user{n}" for n in range(10))):
        values = column([each.headers for each in records], name)
        found[name] = float(UNSET)
        if values is None:
            continue
        if name in MARKERS:
            values = values - zeros + own.headers.get("b", 0.0) - own.start
        elif name in ("az", "baz"):
            values = np.unwrap(values, period=360)
        if offsets[0] <= distance <= offsets[-1] or np.ptp(values) < 1e-3 * own.dt:
            value = float(np.interp(distance, offsets, values))
            found[name] = value % 360 if name in ("az", "baz") else value
    return found
