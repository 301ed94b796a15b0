"""Offsets, from the header word or from the coordinates: whichever is the more exact."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taupaint import units
from taupaint.arrays import Flags, Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.io.offsets import ASK, along_line
from taupaint.io.segy.index import Columns
from taupaint.io.segy.meaning import Findings
from taupaint.io.segy.words import SCALARS, WORDS, scaled
from taupaint.wording import counted

_FOOT = units.METRES["ft"]
# Beyond this share of the far offset, a disagreement is a question and not only a note.
_DOUBTFUL = 0.05
# Rounding by this share of the far offset moves an arrival at 5 s by half a millisecond at most.
_NEGLIGIBLE = 1e-4
# Half way round the Earth, in feet.
_FARTHEST = 6.6e7
_COORDINATES = ("sx", "sy", "gx", "gy", "scalco", "counit")
_OTHER = "The coordinates can be chosen instead."


def header_offsets(columns: Columns, live: Flags, found: Findings) -> NDArray[Any]:
    """The offset word, unless the distance between source and receiver is better."""
    offsets = columns[WORDS["offset"]]
    constant = len(offsets) > 1 and bool((offsets == offsets[0]).all())
    if offsets.any() and not any(columns[WORDS[name]].any() for name in ("sx", "sy", "gy")):
        # The offset word is whole, so fractions can only be stored as a coordinate.
        finer = scaled(columns[WORDS["gx"]], columns[WORDS["scalco"]])
        if np.abs(finer - offsets).max() <= 0.5 and (finer != offsets).any():
            found.notes.append("The offsets are rounded. Used their fractions from gx.")
            return finer
    try:
        distances = coordinate_offsets(columns)
    except TaupaintError as cause:
        if not offsets.any():
            found.ask("offsets", f"The offsets are all zero. {cause}")
        elif constant:
            found.ask("offsets", f"Every trace has the offset {offsets[0]}. {ASK}")
        elif (far := np.abs(offsets[live].astype(float)).max(initial=0)) > _FARTHEST:
            found.ask(
                "offsets",
                f"The offset word reaches {far:.3g}, which is no distance on Earth. If it holds "
                "floats, give the offsets as 37:f4.",
            )
        return offsets
    if not offsets.any():
        found.notes.append("The offsets are all zero. Used the source and receiver coordinates.")
        return distances
    if constant and (np.ptp(np.abs(distances)) <= 2 or _one_ended(columns)):
        found.ask("offsets", f"Every trace has the offset {offsets[0]}. {ASK}")
        return offsets
    if constant:
        found.ask("offsets", f"Every trace has the offset {offsets[0]}. Used the coordinates.")
        return distances
    return _reconciled(columns, distances, live, found)


def _reconciled(columns: Columns, distances: Floats, live: Flags, found: Findings) -> NDArray[Any]:
    offsets = columns[WORDS["offset"]]
    ends = [columns[WORDS[name]] != 0 for name in ("sx", "sy", "gx", "gy")]
    placed = live & (np.any(ends, axis=0) | (offsets == 0))
    word, true = np.abs(offsets[placed].astype(np.float64)), np.abs(distances[placed])
    if not word.any() or not true.any():
        return offsets
    # How far a distance may be out because each of its coordinates is rounded.
    slack = 1.5 * float(scaled(np.ones(1), np.unique(columns[WORDS["scalco"]][placed])).max())
    miss = float(np.abs(word - true).max())
    if miss <= slack:
        return offsets

    def signed(scale: float) -> Floats:
        """With the word's signs. Where that is zero, the side is the coordinates'."""
        turned = -1 if offsets @ distances < 0 else 1
        signs = np.where(offsets == 0, turned * np.sign(distances), np.sign(offsets))
        return np.where(placed, signs * np.abs(distances), offsets * scale) + 0.0

    if miss < 1 + slack:
        if slack > 1 or miss < _NEGLIGIBLE * word.max():
            return offsets
        found.notes.append(
            f"The offset word differs from the coordinates by up to {miss:.2g}. Used the "
            "coordinates, which are more exact."
        )
        return signed(1)
    wrong = np.abs(word - true) >= 1 + slack
    if not word[wrong].any() and true[wrong].max() < 2 * word.max() and not _one_ended(columns):
        found.notes.append(
            f"The offset word is zero in {counted(int(wrong.sum()), 'trace')} whose source and "
            "receiver lie apart. Used the coordinates."
        )
        return signed(1)
    for ratio in (10, 100, 1000, 10000):
        if np.abs(word / ratio - true).max() <= 1 / ratio + slack and true.max() > 10 * slack:
            found.ask(
                "offsets",
                f"The offset word is {ratio} times the distance between the coordinates, as if "
                "their scalar applied to it. Used the coordinates.",
            )
            return signed(1 / ratio)
        if np.abs(word - true / ratio).max() <= 1 + slack / ratio and word.max() > 10:
            found.notes.append(
                f"The coordinates are {ratio} times the offset word, as if they lacked their "
                f"scalar. Used the coordinates over {ratio}, which are more exact."
            )
            return signed(ratio) / ratio
    if _one_ended(columns):  # Such coordinates are often station numbers, so this is no question.
        found.notes.append(
            f"The offset word differs from the coordinates by up to {miss:.4g}, but those of the "
            f"source or of the receivers are all zero. Used the offset word. {_OTHER}"
        )
        return offsets
    if any(np.abs(word * ratio - true).max() <= 4 + slack for ratio in (_FOOT, 1 / _FOOT)):
        cause = "One of the offset word and the coordinates is in feet, and the other in metres"
    else:
        cause = f"The offset word differs from the coordinates by up to {miss:.4g}"
    note = f"{cause}. Used the offset word. {_OTHER}"
    found.ask("offsets", note) if miss > _DOUBTFUL * word.max() else found.notes.append(note)
    return offsets


def check_sides(columns: Columns, offsets: NDArray[Any], rows: Integers, found: Findings) -> None:
    """Note a split spread, of traces `rows`, whose offsets have lost their signs."""
    with suppress(TaupaintError):
        own = {WORDS[name]: columns[WORDS[name]][rows] for name in _COORDINATES}
        sides = np.sign(coordinate_offsets(own))
        split = min((sides < 0).sum(), (sides > 0).sum()) > 1
        if split and offsets[rows].min() >= 0:
            found.notes.append(
                "The offset word has no signs, but the receivers lie on both sides of the source. "
                "Take the offsets from the coordinates to keep the sides apart."
            )


def _one_ended(columns: Columns) -> bool:
    sx, sy, gx, gy = (columns[WORDS[name]].any() for name in ("sx", "sy", "gx", "gy"))
    return not ((sx or sy) and (gx or gy))


def coordinate_offsets(columns: Columns) -> Floats:
    """Offsets from the source and receiver coordinates and their scalar."""
    scalars = columns[WORDS["scalco"]]
    sx, sy, gx, gy = (columns[WORDS[name]].astype(float) for name in ("sx", "sy", "gx", "gy"))
    east, north = scaled(gx - sx, scalars), scaled(gy - sy, scalars)
    distances = np.hypot(east, north)
    if not distances.any() or (_one_ended(columns) and distances.min() > 50_000):
        raise TaupaintError(f"Source or receiver coordinates are missing. {ASK}")
    if len(junk := scalars[~np.isin(scalars, (0, *SCALARS))]):
        raise TaupaintError(f"The coordinate scalar {junk[0]} is not a power of ten. {ASK}")
    if np.isin(columns[WORDS["counit"]], (2, 3, 4)).any():
        raise TaupaintError(f"The coordinates are angles, not lengths. {ASK}")
    return along_line(east, north)
