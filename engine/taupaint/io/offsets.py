"""Offsets that the user supplies, whatever the format."""

import re
from pathlib import Path

import numpy as np

from taupaint import files
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.io.options import Distances, Spaced

ASK = "Give the first offset and the spacing, the values, or the header word that holds them."
_TABLE_BYTES = 16_000_000


def given_offsets(given: tuple[float, ...] | Spaced, rows: Integers, total: int) -> Floats:
    """Offsets for the gather made of `rows` of `total` traces."""
    if isinstance(given, Spaced):
        return given.first + given.spacing * np.arange(len(rows), dtype=np.float64)
    if len(given) == total:
        return np.array([given[row] for row in rows.tolist()])
    if len(given) == len(rows):
        return np.array(given)
    raise TaupaintError(
        f"{len(given)} offsets were given, but a gather has {len(rows)} traces and the data "
        f"{total}. Give one for each trace of either, or Spaced(first, spacing)."
    )


def read_offsets(path: Path) -> Distances | tuple[float, ...]:
    """A text table: a station and its distance on each line, or just a distance."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(_TABLE_BYTES + 1)
    except OSError as error:
        raise files.refusal("read", path, error) from error
    if len(raw) > _TABLE_BYTES:
        raise TaupaintError(f"{path} is too large to be a table of distances. Name the table.")
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    rows: list[tuple[str, float]] = []
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].replace('"', "").strip()
        if not line:
            continue
        cells = re.split(r"\s*[;\t]\s*" if re.search("[;\t]", line) else r"\s*,\s*|\s+", line)
        try:
            *names, value = cells
            distance = float(value.replace(",", "."))
        except ValueError:
            if not rows:
                continue  # A title, or the names of the columns.
            distance = np.nan
        if (
            not np.isfinite(distance)
            or len(names) > 1
            or (rows and bool(rows[0][0]) != bool(names))
        ):
            raise TaupaintError(
                f"Line {number} of {path} is not a station and a distance. Correct it."
            )
        rows.append(("".join(names), distance))
    if not rows:
        raise TaupaintError(
            f"{path} holds no distances. Put a station and a distance on each line."
        )
    return Distances(tuple(rows)) if rows[0][0] else tuple(distance for _, distance in rows)


def along_line(east: Floats, north: Floats) -> Floats:
    """The lengths of steps from source to receiver, signed if the spread is roughly a line."""
    distances: Floats = np.hypot(east, north)
    steps = np.stack([east, north])
    (across, along), axes = np.linalg.eigh(steps @ steps.T)
    line = axes[:, 1] * np.sign(axes[np.abs(axes[:, 1]).argmax(), 1])
    return np.where(line @ steps < 0, -distances, distances) if across < along / 10 else distances
